import { Cause, Context, Effect, Fiber, Latch, Layer } from "effect"
import { TestClock } from "effect/testing"
import { Lifetime, Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { makeJournal, run } from "./support.ts"

class Store extends Context.Service<Store, object>()("Store") {}
class SessionId extends Context.Service<SessionId, string>()("SessionId") {}
class Basket extends Context.Service<Basket, Array<string>>()("Basket") {}

const { journal, note, count, resource } = makeJournal()

/** Yields while it builds, so that requests can race. The basket of "unlucky" fails the first time. */
const BasketLive = Provider.make(Basket, { id: SessionId, store: Store }, ({ id }) =>
  Effect.gen(function* () {
    const basket = yield* resource(id, [])
    yield* Effect.yieldNow
    return id === "unlucky" && count("open unlucky") === 1 ? yield* Effect.fail("no basket") : basket
  }),
)

const Session = Lifetime.keyed("session", {
  key: SessionId,
  wiring: BasketLive,
  idleTimeToLive: "30 minutes",
  capacity: 2,
})

const App = Wiring.toLayer(
  Wiring.make(
    Session.provider,
    Provider.make(Store, {}, () => resource("Store", {})),
  ),
).pipe(Layer.provideMerge(TestClock.layer()))

const add = (id: string, item: string) =>
  Session.use((session) =>
    session.run(
      id,
      Basket.useSync((basket) => basket.push(item)),
    ),
  )
const logOut = (id: string) => Session.use((session) => session.close(id))

/** Starts a request in the session `id`, and gives an Effect that lets it finish. */
const startRequest = Effect.fnUntraced(function* (id: string) {
  const [started, gate] = [Latch.makeUnsafe(), Latch.makeUnsafe()]
  const request = Effect.andThen(started.open, gate.whenOpen(note("answered")))
  const fiber = yield* Effect.forkDetach((yield* Session).run(id, request))
  yield* started.await
  return Effect.andThen(gate.open, Fiber.join(fiber))
})

test("a session is made on first use, keeps its state, and shares none", () =>
  run(App, function* () {
    expect(journal).toEqual(["open Store"])
    expect([yield* add("ada", "tea"), yield* add("ada", "milk"), yield* add("bob", "jam")]).toEqual([1, 2, 1])
    expect(journal).toEqual(["open Store", "open ada", "open bob"])
  }))

test("it is made once even if requests race", () =>
  run(App, function* () {
    const sizes = yield* Effect.replicateEffect(add("ada", "tea"), 20, { concurrency: "unbounded" })
    expect([Math.max(...sizes), count("open ada")]).toEqual([20, 1])
  }))

test("logout releases it, and the next login starts afresh", () =>
  run(App, function* () {
    yield* add("ada", "tea")
    yield* logOut("ada")
    yield* logOut("ada")
    expect(count("close ada")).toBe(1)
    expect(yield* add("ada", "milk")).toBe(1)
  }))

test("it is released after its idle time, which each use starts again", () =>
  run(App, function* () {
    yield* add("ada", "tea")
    yield* TestClock.adjust("29 minutes")
    yield* add("ada", "milk")
    yield* TestClock.adjust("29 minutes")
    expect(count("close ada")).toBe(0)
    yield* TestClock.adjust("1 minute")
    expect(count("close ada")).toBe(1)
  }))

test("neither idle time nor logout releases it under a running request", () =>
  run(App, function* () {
    yield* add("ada", "tea")
    const finish = yield* startRequest("ada")
    yield* TestClock.adjust("2 hours")
    yield* logOut("ada")
    yield* finish
    expect(journal).toEqual(["open Store", "open ada", "answered", "close ada"])
  }))

test("shutdown stops a running request, then releases the sessions, then the application", async () => {
  await run(App, function* () {
    yield* add("ada", "tea")
    const started = Latch.makeUnsafe()
    const hanging = Effect.ensuring(Effect.andThen(started.open, Effect.never), note("stopped"))
    yield* Effect.forkDetach((yield* Session).run("bob", hanging))
    yield* started.await
    journal.length = 0
  })
  expect([journal[0], journal.slice(1, -1).toSorted(), journal.at(-1)]).toEqual([
    "stopped",
    ["close ada", "close bob"],
    "close Store",
  ])
})

test("a session beyond the capacity is refused until another ends", () =>
  run(App, function* () {
    yield* add("ada", "tea")
    yield* add("bob", "jam")
    expect(yield* Effect.flip(add("eve", "fig"))).toBeInstanceOf(Cause.ExceededCapacityError)
    expect(yield* add("bob", "bread")).toBe(2)
    yield* logOut("ada")
    expect(yield* add("eve", "fig")).toBe(1)
  }))

test("a session that fails to open is released and not remembered", () =>
  run(App, function* () {
    expect(yield* Effect.flip(add("unlucky", "tea"))).toBe("no basket")
    expect(count("close unlucky")).toBe(1)
    expect(yield* add("unlucky", "tea")).toBe(1)
  }))

test("a request lifetime nests in a session", () => {
  class Size extends Context.Service<Size, number>()("Size") {}
  const Request = Lifetime.make("request", {
    wiring: Provider.sync(Size, { basket: Basket }, ({ basket }) => basket.push("an item")),
  })
  const Nesting = Lifetime.keyed("session", {
    key: SessionId,
    wiring: Wiring.make(BasketLive, Request.provider),
    idleTimeToLive: "1 hour",
    capacity: 10,
  })
  return run(Wiring.toLayer(Wiring.make(Nesting.provider, Provider.value(Store, {}))), function* () {
    const session = yield* Nesting
    const visit = Request.use((request) => request.run({}, Size))
    expect(yield* Effect.forEach(["ada", "bob", "ada"], (id) => session.run(id, visit))).toEqual([1, 1, 2])
  })
})
