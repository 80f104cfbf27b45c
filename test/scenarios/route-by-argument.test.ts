import { Context, Effect } from "effect"
import { Collection, Keyed, Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { run } from "./support.ts"

interface Payment {
  readonly method: "card" | "invoice"
  readonly cents: number
}
type Pay = (payment: Payment) => Effect.Effect<string>

class Payments extends Context.Service<Payments, { readonly pay: Pay }>()("Payments") {}

/** The caller knows one service, and nothing of who stands behind it. */
function* shopping() {
  const { pay } = yield* Payments
  return [yield* pay({ method: "card", cents: 500 }), yield* pay({ method: "invoice", cents: 90_000 })]
}

const handledBy = (name: string) => (payment: Payment) => Effect.succeed(`${name} took ${payment.cents}`)

test("a field of the argument names the handler", async () => {
  const Methods = Keyed.make<Record<Payment["method"], Pay>>()("Methods", ["card", "invoice"])
  const App = Wiring.make(
    Provider.sync(Payments, { methods: Methods }, ({ methods }) => ({
      pay: Keyed.dispatch(methods, "method"),
    })),
    Methods.provider,
    Provider.value(Methods.at("card"), handledBy("the terminal")),
    Provider.value(Methods.at("invoice"), handledBy("the ledger")),
  )
  expect(await run(Wiring.toLayer(App, { roots: [Payments] }), shopping)).toEqual([
    "the terminal took 500",
    "the ledger took 90000",
  ])
})

test("the first handler that accepts the argument takes it", async () => {
  const Desks = Collection.make<{ accepts(payment: Payment): boolean; readonly pay: Pay }>()("Desks")
  const App = Wiring.make(
    Provider.sync(Payments, { desks: Desks }, ({ desks }) => ({
      pay: (payment) =>
        (desks.find((desk) => desk.accepts(payment))?.pay ?? handledBy("the manager"))(payment),
    })),
    Desks.provider,
    Provider.value(Desks.member("small"), {
      accepts: ({ cents }) => cents < 1000,
      pay: handledBy("the till"),
    }),
  )
  expect(await run(Wiring.toLayer(App, { roots: [Payments] }), shopping)).toEqual([
    "the till took 500",
    "the manager took 90000",
  ])
})
