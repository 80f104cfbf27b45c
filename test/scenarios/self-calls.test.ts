import { Context, Effect } from "effect"
import { Provider, Wiring, Wrapper } from "effect-wiring"
import { expect, test } from "vitest"
import { makeJournal, run, startFailure } from "./support.ts"

class Prices extends Context.Service<
  Prices,
  {
    readonly of: (item: string) => Effect.Effect<number>
    readonly total: (items: ReadonlyArray<string>) => Effect.Effect<number>
  }
>()("Prices") {}

const { count, note } = makeJournal()

const of = (item: string) => Effect.as(note("lookup"), item.length)
const sum = (prices: Array<Effect.Effect<number>>) =>
  Effect.map(Effect.all(prices), (all) => all.reduce((a, b) => a + b, 0))

const Cache = Wrapper.sync(Prices, {}, (prices) => {
  const known = new Map<string, number>()
  return Wrapper.extend(prices, {
    of: Effect.fnUntraced(function* (item) {
      if (!known.has(item)) known.set(item, yield* prices.of(item))
      return known.get(item)!
    }),
  })
})

function* threeTeas() {
  return yield* (yield* Prices).total(["tea", "tea", "tea"])
}

test("a call to a sibling through `this` bypasses the wrappers", async () => {
  const Direct = Provider.value(
    Prices,
    Prices.of({
      of,
      total(items) {
        return sum(items.map((item) => this.of(item)))
      },
    }),
  )
  expect(await run(Wiring.toLayer(Wiring.make(Direct, Cache)), threeTeas)).toBe(9)
  expect(count("lookup")).toBe(3)
})

const ThroughSelf = Provider.sync(Prices, {}, (_, self) => ({
  of,
  total: (items) => sum(items.map((item) => self().of(item))),
}))

test("a call through `self()` goes through them", async () => {
  expect(await run(Wiring.toLayer(Wiring.make(ThroughSelf, Cache)), threeTeas)).toBe(9)
  expect(count("lookup")).toBe(1)
})

test("with no wrapper, `self()` is the service, also outside a wiring", async () => {
  expect(await run(ThroughSelf, threeTeas)).toBe(9)
  expect(count("lookup")).toBe(3)
})

test("`self()` while the service is being built is a clear error", async () => {
  const TooSoon = Provider.sync(Prices, {}, (_, self) => self())
  expect(await startFailure(Wiring.toLayer(Wiring.make(TooSoon)))).toMatchObject({
    message: "Prices called self() while it was being built; call it inside a method",
  })
})
