import { Context, Effect, Layer, Option } from "effect"
import { Provider, Wiring } from "effect-wiring"
import { expect, expectTypeOf, test } from "vitest"
import { makeJournal, run } from "./support.ts"

class Metrics extends Context.Service<Metrics, { readonly sink: string }>()("Metrics") {}
class Checkout extends Context.Service<Checkout, { readonly sink: Option.Option<string> }>()("Checkout") {}

const { journal, resource } = makeJournal()

const CheckoutLive = Provider.make(Checkout, { metrics: Provider.optional(Metrics) }, ({ metrics }) => {
  expectTypeOf(metrics).toEqualTypeOf<Option.Option<{ readonly sink: string }>>()
  return resource("Checkout", { sink: Option.map(metrics, ({ sink }) => sink) })
})
const slowMetrics = Effect.andThen(Effect.yieldNow, resource("Metrics", { sink: "statsd" }))

function* sink() {
  return (yield* Checkout).sink
}

test("with no provider it is None, and nothing is missing", async () => {
  expect(await run(Wiring.toLayer(Wiring.make(CheckoutLive)), sink)).toEqual(Option.none())
})

test("with a provider it is Some, built after it and released before it", async () => {
  const App = Wiring.make(
    CheckoutLive,
    Provider.make(Metrics, {}, () => slowMetrics),
  )
  expect(await run(Wiring.toLayer(App, { roots: [Checkout] }), sink)).toEqual(Option.some("statsd"))
  expect(journal).toEqual(["open Metrics", "open Checkout", "close Checkout", "close Metrics"])
})

test("a plain layer that is listed earlier meets it too", async () => {
  const App = Wiring.make(Layer.effect(Metrics, slowMetrics), CheckoutLive)
  expect(await run(Wiring.toLayer(App), sink)).toEqual(Option.some("statsd"))
})
