import { Context, Effect } from "effect"
import { Lifetime, Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { failureOf, run } from "./support.ts"

class Bank extends Context.Service<Bank, string>()("Bank") {}
class Cents extends Context.Service<Cents, number>()("Cents") {}
class Payee extends Context.Service<Payee, string>()("Payee") {}
class Payment extends Context.Service<Payment, string>()("Payment") {}

/** Yields between its arguments, so that concurrent calls interleave. */
const PaymentLive = Provider.make(
  Payment,
  { bank: Bank, cents: Cents, payee: Payee },
  ({ bank, cents, payee }) => Effect.map(Effect.yieldNow, () => `${cents} to ${payee} through ${bank}`),
)
const Payments = Lifetime.make("payment", { given: { cents: Cents, payee: Payee }, wiring: PaymentLive })
const BankLive = Provider.value(Bank, "the bank")
const App = Wiring.toLayer(Wiring.make(Payments.provider, BankLive))

test("concurrent calls keep their own arguments, and the rest is injected", () =>
  run(App, function* () {
    const payments = yield* Payments
    const calls = ["ada", "bob", "eve"].map((payee, cents) => payments.run({ cents, payee }, Payment))
    expect(yield* Effect.all(calls, { concurrency: "unbounded" })).toEqual([
      "0 to ada through the bank",
      "1 to bob through the bank",
      "2 to eve through the bank",
    ])
  }))

test("an argument that is left out or has the wrong type is rejected", () =>
  run(App, function* () {
    const payments = yield* Payments
    // @ts-expect-error Type 'string' is not assignable to type 'number'
    payments.run({ cents: "ten", payee: "ada" }, Payment)
    // @ts-expect-error Property 'payee' is missing
    const incomplete = payments.run({ cents: 10 }, Payment)
    expect(yield* failureOf(incomplete)).toMatchObject({
      message: "The payment lifetime was opened without `payee`",
    })
  }))

test("when nothing else needs the arguments, the factory is a service that is a function", () => {
  class MakePayment extends Context.Service<MakePayment, (cents: number) => string>()("MakePayment") {}
  const Factory = Provider.sync(
    MakePayment,
    { bank: Bank },
    ({ bank }) =>
      (cents) =>
        `${cents} through ${bank}`,
  )
  return run(Wiring.toLayer(Wiring.make(Factory, BankLive)), function* () {
    expect((yield* MakePayment)(5)).toBe("5 through the bank")
  })
})
