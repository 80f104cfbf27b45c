import { Context, Effect, Latch, Layer, Option } from "effect"
import { Events, Lifetime, Provider, Wiring } from "effect-wiring"
import { describe, expect, expectTypeOf, test } from "vitest"
import { makeJournal, run } from "./support.ts"

class CurrentUser extends Context.Service<CurrentUser, string>()("CurrentUser") {}
class AuditLog extends Context.Service<AuditLog, { write(line: string): Effect.Effect<void> }>()(
  "AuditLog",
) {}

const { journal, note, resource } = makeJournal()

const AuditLogLive = Layer.effect(
  AuditLog,
  CurrentUser.use((user) => resource(`log of ${user}`, { write: (line: string) => note(`${user} ${line}`) })),
)
const Request = Lifetime.make("request", { given: { user: CurrentUser }, wiring: AuditLogLive })
const as = <A, R>(user: string, effect: Effect.Effect<A, never, R>) =>
  Request.use((request) => request.run({ user }, effect))

const Sold = Events.make<{ readonly item: string; readonly user: string }>()("Sold")

const sell = Effect.fnUntraced(function* (item: string, options?: { readonly wait: boolean }) {
  const sold = yield* Sold
  yield* sold.publish({ item, user: yield* CurrentUser }, options)
})

const Thank = Provider.value(Sold.observer("thank"), ({ user }) => note(`thanks, ${user}`))
const Audit = Provider.sync(
  Sold.observer("audit"),
  { request: Request },
  ({ request }) =>
    ({ item, user }) =>
      request.run(
        { user },
        AuditLog.use((log) => log.write(`bought ${item}`)),
      ),
)

const Thanking = Wiring.toLayer(Wiring.make(Request.provider, Sold.provider, Thank))
const Auditing = Wiring.toLayer(Wiring.make(Request.provider, Sold.provider, Audit))

/** An observer that holds up those after it until `gate` opens. */
const heldBy = (gate: Latch.Latch) => Provider.value(Sold.observer("hold", { order: -1 }), () => gate.await)

test("an observer gets the user of the request that published", () =>
  run(Thanking, function* () {
    yield* as("ada", sell("tea"))
    expect(journal).toEqual(["open log of ada", "thanks, ada", "close log of ada"])
  }))

test("an observer that opens the lifetime has an opening of its own, for the event's user", () =>
  run(Auditing, function* () {
    yield* as(
      "ada",
      Sold.use(({ publish }) => publish({ item: "tea", user: "bob" })),
    )
    expect(journal).toEqual([
      "open log of ada",
      "open log of bob",
      "bob bought tea",
      "close log of bob",
      "close log of ada",
    ])
  }))

test("with `wait: false` each observer has its user after the request has ended, also during shutdown", async () => {
  const gate = Latch.makeUnsafe()
  const AtShutdown = Layer.effectDiscard(
    Effect.addFinalizer(() => Effect.andThen(note("shutting down"), gate.open)),
  )
  await run(
    Wiring.toLayer(Wiring.make(Request.provider, Sold.provider, heldBy(gate), Audit, AtShutdown)),
    function* () {
      yield* as("ada", sell("tea", { wait: false }))
      yield* as("bob", sell("jam", { wait: false }))
    },
  )
  expect(journal.slice(0, 5)).toEqual([
    "open log of ada",
    "close log of ada",
    "open log of bob",
    "close log of bob",
    "shutting down",
  ])
  for (const [user, item] of [
    ["ada", "tea"],
    ["bob", "jam"],
  ] as const)
    expect(journal.slice(5).filter((line) => line.includes(user))).toEqual([
      `open log of ${user}`,
      `${user} bought ${item}`,
      `close log of ${user}`,
    ])
})

describe("outside any request", () => {
  test("the compiler asks for a user", () => {
    expectTypeOf(Effect.provide(sell("tea"), Thanking)).toEqualTypeOf<
      Effect.Effect<void, never, CurrentUser>
    >()
    expectTypeOf(Effect.provide(as("ada", sell("tea")), Thanking)).toEqualTypeOf<Effect.Effect<void>>()
    // @ts-expect-error Property 'user' is missing in type '{ item: string; }'
    Sold.use(({ publish }) => publish({ item: "tea" }))
  })

  test("a timer names its user", () =>
    run(Auditing, function* () {
      yield* (yield* Sold).publish({ item: "tea", user: "system" })
      expect(journal).toEqual(["open log of system", "system bought tea", "close log of system"])
    }))

  test("an event that is published during start-up keeps its user", () => {
    const Seed = Layer.effectDiscard(Sold.use(({ publish }) => publish({ item: "tea", user: "system" })))
    return run(Wiring.toLayer(Wiring.make(Sold.provider, Seed, Request.provider, Audit)), function* () {
      expect(journal).toEqual(["open log of system", "system bought tea", "close log of system"])
    })
  })
})

test("an observer that looks for the user in its context finds none, unless a request awaits the delivery", async () => {
  const Peek = Provider.value(Sold.observer("peek"), ({ item }) =>
    Effect.flatMap(Effect.serviceOption(CurrentUser), (user) =>
      note(`${item}: ${Option.getOrElse(user, () => "nobody")}`),
    ),
  )
  await run(Wiring.toLayer(Wiring.make(Request.provider, Sold.provider, Peek)), function* () {
    yield* as("ada", sell("awaited"))
    yield* (yield* Sold).publish({ item: "outside", user: "system" })
    yield* as("ada", sell("not awaited", { wait: false }))
  })
  expect(journal.filter((line) => line.includes(":"))).toEqual([
    "awaited: ada",
    "outside: nobody",
    "not awaited: nobody",
  ])
})

describe("an event that only the lifetime lists", () => {
  const Viewed = Events.make<string>()("Viewed")
  const Record = Provider.sync(
    Viewed.observer("record"),
    { log: AuditLog },
    ({ log }) =>
      (item) =>
        Effect.andThen(Effect.replicateEffect(Effect.yieldNow, 20), log.write(`viewed ${item}`)),
  )
  const Visit = Lifetime.make("visit", {
    given: { user: CurrentUser },
    wiring: Wiring.make(AuditLogLive, Viewed.provider, Record),
  })
  const App = Wiring.toLayer(Wiring.make(Visit.provider))
  const view = Viewed.use(({ publish }) => Effect.asVoid(publish("tea", { wait: false })))

  test("has observers that share the request's services, and the request's end waits for them", () =>
    run(App, function* () {
      yield* (yield* Visit).run({ user: "ada" }, Effect.andThen(view, note("published")))
      expect(journal).toEqual(["open log of ada", "published", "ada viewed tea", "close log of ada"])
    }))

  test("cannot be published outside a request", () => {
    expectTypeOf(Effect.provide(view, App)).toEqualTypeOf<
      Effect.Effect<void, never, (typeof Viewed)["Identifier"]>
    >()
  })
})
