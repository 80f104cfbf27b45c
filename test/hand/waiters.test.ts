/** A layer that waits for a listed one is always answered, and with the failure that it would get by hand. */
import { Config, Context, Effect, Fiber, Latch, Layer, LayerMap } from "effect"
import { Lifetime, Provider, Wiring, Wrapper } from "effect-wiring"
import { beforeEach, describe, expect, test, vi } from "vitest"
import { version } from "../support/effect.ts"
import { failure, journal, run, settle } from "../support/run.ts"
import { byHand, runWith, unchecked } from "./support.ts"

// A waiter that is never answered shows as a stop that never ends.
vi.setConfig({ testTimeout: 5_000 })

class Db extends Context.Service<Db, string>()("Db") {}
class Migrations extends Context.Service<Migrations, string>()("Migrations") {}
class Mail extends Context.Service<Mail, string>()("Mail") {}

const { lines, hold, write } = journal()
beforeEach(() => void (lines.length = 0))

/** Builds `layer` in the current memo map. `Effect.provide` does that too, but only on Effect 4. */
const buildShared = (layer: Layer.Layer<Db, unknown>) =>
  Effect.gen(function* () {
    const memoMap = yield* Layer.CurrentMemoMap as unknown as Effect.Effect<Layer.MemoMap>
    const sealed = Layer.provide(Layer.effect(Migrations, Db), layer)
    return Context.get(yield* Layer.buildWithMemoMap(sealed, memoMap, yield* Effect.scope), Migrations)
  })

const asks = [
  ["Effect.provide", (DbLive: Layer.Layer<Db, unknown>) => Effect.provide(Db, DbLive)],
  ["the memo map", buildShared],
] as const

describe.each(asks)("a provider that holds a lock, and gets a listed Db through %s", (_, ask) => {
  const locked = <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.andThen(hold("lock", 0), effect)
  const failures = [
    ["a missing setting", Config.String("NO_DB_URL"), { _tag: "ConfigError" }],
    ["an error", Effect.fail({ _tag: "Refused" }), { _tag: "Refused" }],
  ] as const

  describe.each(failures)("that fails with %s", (_, fail, expected) => {
    const timings: Array<[string, Effect.Effect<string, unknown>]> = [
      ["at once", fail],
      ["later", Effect.andThen(settle, fail)],
    ]

    test.each(timings)("%s, releases the lock and gives the caller that failure", async (_, open) => {
      const DbLive = Provider.make(Db, {}, () => open)
      for (const guard of [Effect.interruptible, Effect.uninterruptible]) {
        const Migrate = Provider.make(Migrations, {}, () => guard(locked(ask(DbLive))))
        const Request = Lifetime.make("request", { wiring: Wiring.make(Migrate, DbLive) })
        const opened = Request.use((request) => request.run({}, Effect.void))
        for (const start of [
          Layer.build(byHand(Migrate, DbLive)),
          Layer.build(Wiring.toLayer(Wiring.make(Migrate, DbLive))),
          Effect.provide(opened, Wiring.toLayer(Wiring.make(Request.provider))),
        ]) {
          expect(await failure(start)).toMatchObject(expected)
          expect(lines.splice(0)).toEqual(["+lock", "-lock"])
        }
      }
    })
  })

  // On Effect 3 the provider yields before it asks, and the failed start interrupts it there.
  test.runIf(version === 4)(
    "gets the ConfigError itself, if Db has lacked a setting before it asks",
    async () => {
      const DbLive = Provider.make(Db, {}, () => Config.String("NO_DB_URL"))
      const noted = Effect.tapError(ask(DbLive), (error) => write(Reflect.get(Object(error), "_tag")))
      const Migrate = Provider.make(Migrations, {}, () => locked(noted))
      const error = await failure(Layer.build(Wiring.toLayer(Wiring.make(DbLive, Migrate))))
      expect(error).toMatchObject({ _tag: "ConfigError" })
      expect(lines).toEqual(["+lock", "ConfigError", "-lock"])
    },
  )
})

describe("a provider that cannot be interrupted while it waits for a Db that never starts", () => {
  const DbLive = Provider.make(Db, {}, () => Effect.never)
  const Migrate = Provider.make(Migrations, {}, () =>
    Effect.acquireUseRelease(
      write("+lock"),
      () => Effect.uninterruptible(buildShared(DbLive)),
      () => write("-lock"),
    ),
  )

  test("lets go when a third provider fails", async () => {
    const MailLive = Provider.make(Mail, {}, () => Effect.andThen(settle, Effect.fail("refused")))
    expect(await failure(Layer.build(Wiring.toLayer(Wiring.make(Migrate, DbLive, MailLive))))).toBe("refused")
    expect(lines).toEqual(["+lock", "-lock"])
  })

  test("lets go when the start is interrupted", async () => {
    const start = Effect.scoped(Layer.build(Wiring.toLayer(Wiring.make(Migrate, DbLive))))
    await run(
      Effect.flatMap(
        Effect.tap(Effect.forkChild(start), () => settle),
        Fiber.interrupt,
      ),
    )
    expect(lines).toEqual(["+lock", "-lock"])
  })
})

describe("after the start, a wrapped layer that the roots have left out", () => {
  class Tenants extends Context.Service<Tenants, LayerMap.LayerMap<string, Migrations, unknown>>()(
    "Tenants",
  ) {}
  class Url extends Context.Service<Url, string>()("Url") {}

  const tenantsOf = (lookup: (key: string) => Layer.Layer<Migrations, unknown>) =>
    Provider.make(Tenants, {}, () => LayerMap.make(lookup))
  const lookUp = (key: string) =>
    Effect.match(
      Tenants.use((tenants) => Effect.provide(Migrations, tenants.get(key))),
      { onSuccess: (service) => service, onFailure: (error) => `failed: ${error}` },
    )
  const started = <A>(wiring: unknown, program: Effect.Effect<A, never, Tenants>) =>
    runWith(unchecked(wiring, { roots: [Tenants] }) as Layer.Layer<Tenants>, program)
  const DbLive = Provider.value(Db, "db")
  const OnDb = Layer.provide(Layer.effect(Migrations, Db), DbLive)

  /** Fails the first time, when `gate` has been passed. */
  const failingOnce = (name: string, gate: Effect.Effect<void>) => {
    let attempts = 0
    return Effect.suspend(() =>
      ++attempts > 1 ? Effect.succeed(name) : Effect.andThen(gate, Effect.fail(name)),
    )
  }

  test("is tried again, although a second need has failed after the first was reported", async () => {
    const [first, second] = [Latch.makeUnsafe(), Latch.makeUnsafe()]
    const [url, mail] = [failingOnce("url", first.await), failingOnce("mail", second.await)]
    const App = Wiring.make(
      DbLive,
      Provider.make(Url, {}, () => url),
      Provider.make(Mail, {}, () => mail),
      Wrapper.sync(Db, { url: Url, mail: Mail }, (db) => `wrapped ${db}`),
      tenantsOf(() => OnDb),
    )
    const program = Effect.gen(function* () {
      const failed = yield* Effect.forkChild(lookUp("a"))
      yield* Effect.all([settle, first.open, settle, second.open, settle])
      return [yield* Fiber.join(failed), yield* lookUp("b")]
    })
    expect(await started(App, program)).toEqual(["failed: url", "wrapped db"])
  })

  test("does not get the failure of another that was asked for at the same time", async () => {
    const [first, second] = [Latch.makeUnsafe(), Latch.makeUnsafe()]
    const MailLive = Provider.value(Mail, "mail")
    const OnMail = Layer.provide(Layer.effect(Migrations, Mail), MailLive)
    const App = Wiring.make(
      DbLive,
      MailLive,
      Wrapper.make(Db, {}, () => Effect.andThen(first.await, Effect.fail("db"))),
      Wrapper.make(Mail, {}, (mail) => Effect.as(second.await, `wrapped ${mail}`)),
      tenantsOf((key) => (key === "db" ? OnDb : OnMail)),
    )
    const program = Effect.gen(function* () {
      const both = yield* Effect.forkChild(Effect.all([lookUp("db"), lookUp("mail")], { concurrency: 2 }))
      yield* Effect.all([settle, first.open, settle, second.open])
      return yield* Fiber.join(both)
    })
    expect(await started(App, program)).toEqual(["failed: db", "wrapped mail"])
  })
})
