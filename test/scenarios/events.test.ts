import { Cause, Context, Effect, Latch, Layer } from "effect"
import { Events, Provider, Reloadable, Wiring, Wrapper } from "effect-wiring"
import { expect, expectTypeOf, test } from "vitest"
import { faultOf, logTo, makeJournal, run } from "./support.ts"

interface Order {
  readonly id: number
}

const OrderPlaced = Events.make<Order, "web" | "phone">()("OrderPlaced")

class Shop extends Context.Service<Shop, { readonly name: string; place(id: number): Effect.Effect<void> }>()(
  "Shop",
) {}

const { journal, note, resource } = makeJournal()

const Mail = Provider.value(OrderPlaced.observer("mail"), (order) => {
  expectTypeOf(order).toEqualTypeOf<Order>()
  return note(`mail ${order.id}`)
})
const Stock = Provider.value(OrderPlaced.observer("stock"), ({ id }) => note(`stock ${id}`))
const ShopLive = Provider.sync(Shop, { placed: OrderPlaced }, ({ placed }) => ({
  name: "the shop",
  place: (id) => Effect.asVoid(placed.publish({ id })),
}))

test("publishing awaits the observers of other modules, also when only the publisher is a root", () => {
  const App = Wiring.make(Wiring.make(OrderPlaced.provider, ShopLive), Wiring.make(Mail), Wiring.make(Stock))
  return run(Wiring.toLayer(App, { roots: [Shop] }), function* () {
    yield* (yield* Shop).place(1)
    expect(journal).toEqual(["mail 1", "stock 1"])
  })
})

test("an observer with a qualifier gets only the events published with it", () => {
  const CallBack = Provider.value(OrderPlaced.observer("call", { qualifier: "phone", order: -1 }), ({ id }) =>
    note(`call ${id}`),
  )
  return run(Wiring.toLayer(Wiring.make(OrderPlaced.provider, Mail, CallBack)), function* () {
    const { publish } = yield* OrderPlaced
    yield* publish({ id: 1 }, { qualifier: "web" })
    yield* publish({ id: 2 }, { qualifier: "phone" })
    yield* publish({ id: 3 })
    expect(journal).toEqual(["mail 1", "call 2", "mail 2", "mail 3"])
  })
})

const observerBehind = (gate: Latch.Latch) =>
  Provider.make(OrderPlaced.observer("slow"), {}, () =>
    resource("observer", () => gate.whenOpen(note("observed"))),
  )

test("with `wait: false` publishing returns at once, and shutdown waits for the delivery", async () => {
  const gate = Latch.makeUnsafe()
  // The shop is released first, so the gate opens only once shutdown has begun.
  const Closing = Provider.make(Shop, { placed: OrderPlaced }, ({ placed }) =>
    Effect.acquireRelease(
      Effect.succeed({
        name: "",
        place: (id: number) => Effect.asVoid(placed.publish({ id }, { wait: false })),
      }),
      () => Effect.andThen(note("shutting down"), gate.open),
    ),
  )
  await run(Wiring.toLayer(Wiring.make(OrderPlaced.provider, observerBehind(gate), Closing)), function* () {
    yield* (yield* Shop).place(1)
    yield* note("returned")
  })
  expect(journal).toEqual(["open observer", "returned", "shutting down", "observed", "close observer"])
})

test("shutdown also waits for a delivery that its publisher awaits", async () => {
  const gate = Latch.makeUnsafe()
  const Opening = Layer.effectDiscard(Effect.addFinalizer(() => gate.open))
  await run(Wiring.toLayer(Wiring.make(OrderPlaced.provider, observerBehind(gate), Opening)), function* () {
    yield* Effect.forkDetach((yield* OrderPlaced).publish({ id: 1 }), { startImmediately: true })
  })
  expect(journal).toEqual(["open observer", "observed", "close observer"])
})

const Failing = Wiring.make(
  OrderPlaced.provider,
  Provider.value(OrderPlaced.observer("fails"), () => Effect.fail(new Error("no paper"))),
  Provider.value(OrderPlaced.observer("throws"), () => {
    throw new Error("no ink")
  }),
  Mail,
)
const FailingLogged = Wiring.toLayer(Failing).pipe(Layer.provideMerge(logTo((line) => journal.push(line))))
const failuresThenMail = [
  "The observer fails of OrderPlaced failed: no paper",
  "The observer throws of OrderPlaced failed: no ink",
  "mail 1",
]

test("a failing observer does not stop the others, and is both logged and returned", () =>
  run(FailingLogged, function* () {
    const failures = yield* (yield* OrderPlaced).publish({ id: 1 })
    expect(failures.map(({ observer, cause }) => [observer, Cause.squash(cause)])).toEqual([
      ["fails", new Error("no paper")],
      ["throws", new Error("no ink")],
    ])
    expect(journal).toEqual(failuresThenMail)
  }))

test("a failure is logged when nobody waits for it", async () => {
  await run(FailingLogged, function* () {
    yield* (yield* OrderPlaced).publish({ id: 1 }, { wait: false })
  })
  expect(journal).toEqual(failuresThenMail)
})

test("an event published during start-up arrives once, at an observer that needs its publisher", () => {
  const Opening = Provider.make(Shop, { placed: OrderPlaced }, ({ placed }) =>
    Effect.as(placed.publish({ id: 0 }), { name: "the shop", place: () => Effect.void }),
  )
  const Receipt = Provider.sync(
    OrderPlaced.observer("receipt"),
    { shop: Shop },
    ({ shop }) =>
      ({ id }) =>
        note(`receipt ${id} from ${shop.name}`),
  )
  return run(Wiring.toLayer(Wiring.make(Receipt, Opening, OrderPlaced.provider)), function* () {
    yield* (yield* OrderPlaced).publish({ id: 1 })
    expect(journal).toEqual(["receipt 0 from the shop", "receipt 1 from the shop"])
  })
})

test("an event published by a finalizer is still observed", async () => {
  const LastOrder = Provider.make(Shop, { placed: OrderPlaced }, ({ placed }) =>
    Effect.acquireRelease(Effect.succeed({ name: "", place: () => Effect.void }), () =>
      placed.publish({ id: 9 }),
    ),
  )
  await run(Wiring.toLayer(Wiring.make(OrderPlaced.provider, LastOrder, Mail)), function* () {})
  expect(journal).toEqual(["mail 9"])
})

test("a publisher can be wrapped like any service", () => {
  const Announcing = Wrapper.sync(OrderPlaced, {}, ({ publish }) => ({
    publish: (order, options) => Effect.andThen(note("publishing"), publish(order, options)),
  }))
  return run(Wiring.toLayer(Wiring.make(OrderPlaced.provider, Announcing, Mail)), function* () {
    yield* (yield* OrderPlaced).publish({ id: 1 })
    expect(journal).toEqual(["publishing", "mail 1"])
  })
})

test("an observer that its event cannot reach is rejected", async () => {
  const Part = Reloadable.make("Part", { wiring: Mail, exposes: [] })
  // @ts-expect-error OrderPlaced#mail is listed in a private part, where its collection cannot reach it
  const layer = Wiring.toLayer(Wiring.make(OrderPlaced.provider, Part.provider))
  expect(await faultOf(layer)).toContain("OrderPlaced#mail is listed in a private part")
})

test("two observers of one name are rejected", async () => {
  // @ts-expect-error OrderPlaced#mail has more than one provider
  const layer = Wiring.toLayer(Wiring.make(OrderPlaced.provider, Mail, Mail))
  expect(await faultOf(layer)).toContain("OrderPlaced#mail has more than one provider")
})
