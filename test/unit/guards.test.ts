/** Faults that get past the compiler, through a cast or from JavaScript. */
import { Effect, Layer } from "effect"
import { Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { logTo } from "../support/effect.ts"
import { failure } from "../support/run.ts"
import { Db, DbPlain, fakeDb, Settings, SettingsLocal } from "../support/services.ts"

test("of two plain layers of one service, which only the compiler can tell from a reference, the later wins as by hand", async () => {
  const [first, second] = [{ ...fakeDb }, { ...fakeDb }]
  const layers: Array<Layer.Layer<never>> = [Layer.succeed(Db, first), Layer.succeed(Db, second)]
  const App = Wiring.toLayer(Wiring.make(layers[0]!, layers[1]!)) as Layer.Layer<Db>
  expect(await Effect.runPromise(Effect.provide(Db, Layer.provide(App, logTo([]))))).toBe(second)
})

test("a provider hidden by an annotation is caught when it is built", async () => {
  const hidden: Layer.Layer<never> = Layer.succeed(Db, fakeDb)
  const layer = Wiring.toLayer(Wiring.make(hidden, Provider.value(Db, { ...fakeDb })))
  expect(await failure(Effect.provide(Db, layer))).toMatchObject({
    faults: [{ kind: "duplicate", services: ["Db"] }],
  })
})

test("a plain override with needs is caught when it is built", async () => {
  const hidden = DbPlain as Layer.Layer<Db>
  const layer = Wiring.toLayer(
    Wiring.override(Wiring.make(SettingsLocal, Provider.value(Db, fakeDb)), hidden),
  )
  expect(await failure(Effect.provide(Db, layer))).toMatchObject({
    _tag: "WiringError",
    message: expect.stringContaining("an override is a plain layer with needs of its own (Settings)"),
  })
})

test("a layer that lacks a service it was declared with is caught", async () => {
  const liar = Provider.fromLayer(Layer.empty as Layer.Layer<Db>, { provides: [Db], needs: [] })
  expect(await failure(Effect.provide(Db, Wiring.toLayer(Wiring.make(liar))))).toMatchObject({
    faults: [{ kind: "missing" }],
  })
})

test.each([
  ["a record", { settings: Settings }],
  ["a set", new Set([Settings])],
])("a declared layer waits for needs that are given as %s", async (_, needs) => {
  const declared = Provider.fromLayer(DbPlain, {
    provides: [Db],
    needs: needs as unknown as [typeof Settings],
  })
  const App = Wiring.make(declared, SettingsLocal)
  expect(Wiring.describe(App, { roots: [Db] })).toHaveLength(2)
  expect(await Effect.runPromise(Effect.provide(Db, Wiring.toLayer(App)))).toHaveProperty("query")
})

test.each([undefined, null])("needs that are %s are none", async (value) => {
  const needs = value as unknown as []
  const App = Wiring.make(Provider.fromLayer(Layer.succeed(Db, fakeDb), { provides: [Db], needs }))
  expect(Wiring.describe(App, { needs })).toHaveLength(1)
  expect(await Effect.runPromise(Effect.provide(Db, Wiring.toLayer(App, { needs })))).toBe(fakeDb)
})

test("what an import cycle leaves undefined is named at the call", () => {
  const lost = undefined as never
  expect(() => Wiring.make(SettingsLocal, lost)).toThrow(
    "at index 1, got undefined; is there an import cycle?",
  )
  expect(() => Provider.sync(Db, { lost }, () => fakeDb)).toThrow("Expected a service tag, got undefined")
  expect(() => Provider.value(lost, fakeDb)).toThrow("Expected a service tag, got undefined")
  expect(() => Provider.make(Db, {}, lost)).toThrow(
    "The provider of Db takes a record of needs and a function",
  )
  expect(() => Provider.fromLayer(Layer.empty, { provides: lost as [], needs: [] })).toThrow(
    "takes a list of tags as provides, got undefined",
  )
  expect(() => Provider.asDefault(Layer.empty as never)).toThrow(
    "declare a plain layer with Provider.fromLayer",
  )
})
