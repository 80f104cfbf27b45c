/** Each way of trying to give an observer the current user. The compiler and the start say the same sentence. */
import { Context, Effect, Fiber, Layer } from "effect"
import { TestClock } from "effect/testing"
import { Events, Lazy, Lifetime, Module, Provider, Wiring } from "effect-wiring"
import { describe, expect, test } from "vitest"
import { faultOf, makeJournal, run } from "./support.ts"

class CurrentUser extends Context.Service<CurrentUser, string>()("CurrentUser") {}
class Shop extends Context.Service<Shop, object>()("Shop") {}

const { journal, note } = makeJournal()

const Sold = Events.make<number>()("Sold")
const given = { user: CurrentUser }

const Audit = Provider.sync(
  Sold.observer("audit"),
  given,
  ({ user }) =>
    (id) =>
      note(`${user} sold ${id}`),
)
const Count = Provider.value(Sold.observer("count"), (id) => note(`counted ${id}`))
const ShopLive = Provider.value(Shop, {})
const Request = Lifetime.make("request", { given, wiring: Wiring.make() })

const remedy =
  "list the event and its observers outside the lifetime, and send what they need in the event (docs/recipes.md#an-observer-that-needs-the-current-user)"
const listOnce = "list the event's provider once, in a wiring that holds all who publish the event"

describe("the recipe is named", () => {
  test("for an observer in the application that needs the user", async () => {
    // @ts-expect-error Sold#audit (application) needs CurrentUser (request), which ends sooner; list the event and its observers outside
    const layer = Wiring.toLayer(Wiring.make(Sold.provider, Audit, Request.provider))
    expect(await faultOf(layer)).toBe(
      `Sold#audit (application) needs CurrentUser (request), which ends sooner; ${remedy}`,
    )
  })

  test("for an observer that could do without the user", async () => {
    const Maybe = Provider.sync(
      Sold.observer("audit"),
      { user: Provider.optional(CurrentUser) },
      () => Effect.log,
    )
    // @ts-expect-error Sold#audit (application) needs CurrentUser (request), which ends sooner; list the event and its observers outside
    const layer = Wiring.toLayer(Wiring.make(Sold.provider, Maybe, Request.provider))
    expect(await faultOf(layer)).toBe(
      `Sold#audit (application) needs CurrentUser (request), which ends sooner; ${remedy}`,
    )
  })

  test("for an observer in the lifetime", async () => {
    const Audited = Lifetime.make("request", { given, wiring: Audit })
    // @ts-expect-error Sold#audit (request) ends sooner than its event Sold; list the event and its observers outside
    const layer = Wiring.toLayer(Wiring.make(Sold.provider, Audited.provider))
    expect(await faultOf(layer)).toBe(`Sold#audit (request) ends sooner than its event Sold; ${remedy}`)
  })

  test("for an observer in a module of a nested lifetime", async () => {
    const Audited = Lifetime.make("request", {
      given,
      wiring: Module.make("Audit", { wiring: Audit, exposes: [] }),
    })
    const Session = Lifetime.make("session", { wiring: Audited.provider })
    // @ts-expect-error Sold#audit (request) ends sooner than its event Sold; list the event and its observers outside
    const layer = Wiring.toLayer(Wiring.make(Sold.provider, Session.provider))
    expect(await faultOf(layer)).toBe(`Sold#audit (request) ends sooner than its event Sold; ${remedy}`)
  })

  test("for an event that the application and the lifetime both list", async () => {
    const Again = Lifetime.make("request", { given, wiring: Wiring.make(Sold.provider, Audit) })
    // @ts-expect-error type '"Sold has more than one provider (in request); list the event and its observers outside
    const layer = Wiring.toLayer(Wiring.make(Sold.provider, Again.provider))
    expect(await faultOf(layer)).toBe(`Sold has more than one provider (in request); ${remedy}`)
  })

  test("for an event that the lifetime lists again and overrides", async () => {
    const Again = Lifetime.make("request", {
      given,
      wiring: Wiring.make(Sold.provider, Audit),
      overrides: [Sold],
    })
    // @ts-expect-error type '"Sold has more than one provider (in request); list the event and its observers outside
    const layer = Wiring.toLayer(Wiring.make(Sold.provider, Again.provider))
    expect(await faultOf(layer)).toBe(`Sold has more than one provider (in request); ${remedy}`)
  })

  test("for an event that a module exposes and the lifetime lists again", async () => {
    const Sales = Module.make("Sales", { wiring: Sold.provider, exposes: [Sold] })
    const Again = Lifetime.make("request", { given, wiring: Wiring.make(Sold.provider, Audit) })
    // @ts-expect-error type '"Sold has more than one provider (in request); list the event and its observers outside
    const layer = Wiring.toLayer(Wiring.make(Sales, Again.provider))
    expect(await faultOf(layer)).toBe(`Sold has more than one provider (in request); ${remedy}`)
  })

  test("for an observer that the application and the lifetime both list", async () => {
    const Anonymous = Provider.value(Sold.observer("audit"), Effect.log)
    const Audited = Lifetime.make("request", { given, wiring: Audit })
    // @ts-expect-error Sold#audit (request) ends sooner than its event Sold; list the event and its observers outside
    const layer = Wiring.toLayer(Wiring.make(Sold.provider, Anonymous, Audited.provider))
    expect(await faultOf(layer)).toBe(`Sold#audit (request) ends sooner than its event Sold; ${remedy}`)
  })
})

test("an observer in a private part is told where to go", async () => {
  const Later = Lazy.make(Shop, Wiring.make(ShopLive, Count))
  // @ts-expect-error Sold#count is listed in a private part, where its collection cannot reach it; list the observer beside the event's provider
  const layer = Wiring.toLayer(Wiring.make(Sold.provider, Later.provider))
  expect(await faultOf(layer)).toBe(
    "Sold#count is listed in a private part, where its collection cannot reach it; list the observer beside the event's provider",
  )
})

describe("an event that is listed twice gets one sentence", () => {
  test("in one wiring", async () => {
    // @ts-expect-error type '"Sold has more than one provider; list the event's provider once, in a wiring that holds all who publish the event"'.
    const layer = Wiring.toLayer(Wiring.make(Sold.provider, Count, Sold.provider))
    expect(await faultOf(layer)).toBe(`Sold has more than one provider; ${listOnce}`)
  })

  test("in two modules", async () => {
    const Web = Module.make("Web", { wiring: Sold.provider })
    const Phone = Module.make("Phone", { wiring: Sold.provider })
    // @ts-expect-error type '"Sold has more than one provider; list the event's provider once, in a wiring that holds all who publish the event"'.
    const layer = Wiring.toLayer(Wiring.make(Web, Phone))
    expect(await faultOf(layer)).toBe(`Sold has more than one provider; ${listOnce}`)
  })

  test("in the application and in a private part", async () => {
    const Later = Lazy.make(Shop, Wiring.make(ShopLive, Sold.provider, Count))
    // @ts-expect-error type '"Sold has more than one provider; list the event's provider once, in a wiring that holds all who publish the event"'.
    const layer = Wiring.toLayer(Wiring.make(Sold.provider, Later.provider))
    expect(await faultOf(layer)).toBe(`Sold has more than one provider; ${listOnce}`)
  })

  test("in two modules that the application hides and a lifetime includes", async () => {
    const Web = Module.make("Web", { wiring: Sold.provider })
    const Phone = Module.make("Phone", { wiring: Sold.provider })
    const Both = Lifetime.make("request", { wiring: Wiring.make(Web, Phone) })
    const Site = Module.make("Site", { wiring: Web, exposes: [] })
    const Desk = Module.make("Desk", { wiring: Phone, exposes: [] })
    // @ts-expect-error type '"Sold has more than one provider (in request); list the event and its observers outside
    const layer = Wiring.toLayer(Wiring.make(Site, Desk, Both.provider))
    expect(await faultOf(layer)).toBe(`Sold has more than one provider (in request); ${remedy}`)
  })

  test("as a provider and inside a finished layer", async () => {
    const Finished = Wiring.toLayer(Wiring.make(Sold.provider))
    // @ts-expect-error type '"Sold has more than one provider; list the event's provider once, in a wiring that holds all who publish the event"'.
    const layer = Wiring.toLayer(Wiring.make(Sold.provider, Finished))
    expect(await faultOf(layer)).toBe(`Sold has more than one provider; ${listOnce}`)
  })
})

describe("an event that is not listed is called by its own name", () => {
  test("where a service needs the event", async () => {
    const Selling = Provider.sync(Shop, { sold: Sold }, () => ({}))
    // @ts-expect-error type '"Sold has no provider; Shop needs it"'.
    const layer = Wiring.toLayer(Wiring.make(Selling, Count))
    expect(await faultOf(layer)).toBe("Sold has no provider; Shop needs it")
  })

  test("where the event's provider is an override", async () => {
    const Silent = Provider.value(Sold, { publish: () => Effect.succeed([]) })
    // @ts-expect-error type '"Sold.provider is overridden, but the wiring does not provide it"'.
    const overridden = Wiring.override(Wiring.make(Silent), Sold.provider)
    // @ts-expect-error type '"Sold.provider is overridden, but the wiring does not provide it"'.
    const layer = Wiring.toLayer(overridden)
    expect(await faultOf(layer)).toBe("Sold.provider is overridden, but the wiring does not provide it")
  })
})

test("a default keeps its own sentence beside an event", async () => {
  const App = Wiring.make(Sold.provider, Provider.asDefault(ShopLive), Layer.succeed(Shop, {}))
  // @ts-expect-error Shop has a default, which cannot give way to a plain layer
  const layer = Wiring.toLayer(App)
  expect(await faultOf(layer)).toContain("Shop has a default, which cannot give way to a plain layer")
})

test("a report of the start speaks of the delivery in plain words", async () => {
  const Stuck = Provider.make(Sold.observer("stuck"), {}, () => Effect.never)
  const layer = Wiring.toLayer(Wiring.make(Sold.provider, Stuck), { startTimeout: "1 second" })
  await run(TestClock.layer(), function* () {
    const start = yield* Effect.forkChild(Effect.flip(Layer.build(layer)), { startImmediately: true })
    yield* TestClock.adjust("1 second")
    expect((yield* Fiber.join(start)).message).toContain(
      "Still starting: Sold#stuck; waiting: the delivery of Sold",
    )
  })
})

describe("what is sound still runs", () => {
  test("a lifetime that alone lists the event has its own observers and the application's", () => {
    const Own = Lifetime.make("request", { given, wiring: Wiring.make(Sold.provider, Audit) })
    return run(Wiring.toLayer(Wiring.make(Count, Own.provider)), function* () {
      yield* (yield* Own).run(
        { user: "ada" },
        Sold.use(({ publish }) => publish(1)),
      )
      expect(journal).toEqual(["counted 1", "ada sold 1"])
    })
  })

  test("a finished layer that holds an event is declared with its public tags alone", () => {
    const Finished = Wiring.toLayer(Wiring.make(Sold.provider, Count))
    const Declared = Provider.fromLayer(Finished, { provides: [Sold, Sold.observer("count")], needs: [] })
    return run(Wiring.toLayer(Wiring.make(Declared)), function* () {
      yield* (yield* Sold).publish(1)
      expect(journal).toEqual(["counted 1"])
    })
  })

  test("a lifetime overrides the publisher with another", () => {
    const Muted = Provider.value(Sold, { publish: (id) => Effect.as(note(`muted ${id}`), []) })
    const Quiet = Lifetime.make("request", { wiring: Muted, overrides: [Sold] })
    return run(Wiring.toLayer(Wiring.make(Sold.provider, Count, Quiet.provider)), function* () {
      yield* (yield* Quiet).run(
        {},
        Sold.use(({ publish }) => publish(1)),
      )
      expect(journal).toEqual(["muted 1"])
    })
  })

  test("an observer opens a lifetime that shares the event's module", () => {
    const Sales = Module.make("Sales", { wiring: Sold.provider })
    const Sharing = Lifetime.make("request", { given, wiring: Sales })
    const Opening = Provider.sync(
      Sold.observer("open"),
      { request: Sharing },
      ({ request }) =>
        () =>
          request.run({ user: "system" }, CurrentUser.use(note)),
    )
    return run(Wiring.toLayer(Wiring.make(Sales, Sharing.provider, Opening)), function* () {
      yield* (yield* Sharing).run(
        { user: "ada" },
        Sold.use(({ publish }) => publish(1)),
      )
      expect(journal).toEqual(["system"])
    })
  })
})
