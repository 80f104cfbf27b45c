import { Effect, Layer } from "effect"
import { Collection, Keyed, Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { run } from "../../support/run.ts"

test("a collection gathers a member that is left to the outside", async () => {
  const Steps = Collection.make<string>()("Steps")
  const First = Steps.member("first", { order: -1 })
  const layer = Wiring.toLayer(Wiring.make(Steps.provider, Provider.value(Steps.member("last"), "z")), {
    needs: [First],
  })
  expect(await run(Effect.provide(Steps, Layer.provide(layer, Layer.succeed(First, "a"))))).toEqual([
    "a",
    "z",
  ])
})

test("collections keep their order under an override, and keyed ones have no inherited keys", async () => {
  const Steps = Collection.make<string>()("Steps")
  const Texts = Keyed.make<Record<"short", string>>()("Texts", ["short"])
  const First = Steps.member("first", { order: -1 })
  const App = Wiring.make(
    Provider.value(Steps.member("last"), "z"),
    Steps.provider,
    Provider.value(First, "a"),
    Texts.provider,
    Provider.value(Texts.at("short"), "hi"),
  )
  const [steps, texts] = await run(
    Effect.provide(
      Effect.all([Steps, Texts]),
      Wiring.toLayer(Wiring.override(App, Layer.succeed(First, "mock"))),
    ),
  )
  expect([steps, texts.short, "constructor" in texts]).toEqual([["mock", "z"], "hi", false])
})
