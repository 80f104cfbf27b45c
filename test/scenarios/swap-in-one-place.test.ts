import { Context } from "effect"
import { Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { faultOf, run } from "./support.ts"

class Calculator extends Context.Service<Calculator, { divide(a: number, b: number): number }>()(
  "Calculator",
) {}
class Invoice extends Context.Service<Invoice, { readonly share: number }>()("Invoice") {}
class Report extends Context.Service<Report, { readonly mean: number }>()("Report") {}

const Mini = Provider.value(Calculator, { divide: (a, b) => Math.trunc(a / b) }).pipe(Provider.named("Mini"))
const Scientific = Provider.value(Calculator, { divide: (a, b) => a / b }).pipe(Provider.named("Scientific"))
const Mock = Provider.value(Calculator, { divide: () => 42 })

const InvoiceLive = Provider.sync(Invoice, { calculator: Calculator }, ({ calculator }) => ({
  share: calculator.divide(7, 2),
}))
const ReportLive = Provider.sync(Report, { calculator: Calculator }, ({ calculator }) => ({
  mean: calculator.divide(9, 4),
}))
const Office = Wiring.make(InvoiceLive, ReportLive)

function* figures() {
  return [(yield* Invoice).share, (yield* Report).mean]
}

test("one changed entry swaps the calculator for every consumer", async () => {
  expect(await run(Wiring.toLayer(Wiring.make(Office, Mini)), figures)).toEqual([3, 2])
  expect(await run(Wiring.toLayer(Wiring.make(Office, Scientific)), figures)).toEqual([3.5, 2.25])
  expect(await run(Wiring.toLayer(Wiring.make(Office, Mock)), figures)).toEqual([42, 42])
})

test("listing two is rejected, with their names", async () => {
  // @ts-expect-error Calculator has more than one provider; remove one, or use Wiring.override (Mini, Scientific)
  const layer = Wiring.toLayer(Wiring.make(Office, Mini, Scientific))
  expect(await faultOf(layer)).toMatch(/^Calculator has more than one provider.*\(Mini, Scientific\)$/)
})

test("listing none is rejected, naming everyone who needs it", async () => {
  // @ts-expect-error Calculator has no provider; Invoice needs it
  const layer = Wiring.toLayer(Office)
  expect((await faultOf(layer)).split("\n")).toEqual([
    "Calculator has no provider; Invoice needs it",
    "Calculator has no provider; Report needs it",
  ])
})
