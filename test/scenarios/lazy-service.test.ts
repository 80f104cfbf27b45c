import { Context, Effect, Fiber, Latch, Layer } from "effect"
import { TestClock } from "effect/testing"
import { Lazy, Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { faultOf, makeJournal, run } from "./support.ts"

class Disk extends Context.Service<Disk, object>()("Disk") {}
class Index extends Context.Service<Index, { readonly attempt: number }>()("Index") {}

const { journal, count, resource } = makeJournal()

const DiskLive = Provider.make(Disk, {}, () => resource("Disk", {}))

/** An index whose first build goes through `first`. */
const lazyIndex = <E>(first: Effect.Effect<unknown, E>) =>
  Lazy.make(
    Index,
    Provider.make(Index, { disk: Disk }, () =>
      Effect.gen(function* () {
        yield* resource("Index", {})
        if (count("open Index") === 1) yield* first
        return { attempt: count("open Index") }
      }),
    ),
  )

const LazyIndex = lazyIndex(Effect.yieldNow)
const App = Wiring.make(LazyIndex.provider, DiskLive)

test("it is not built unless it is asked for", async () => {
  await run(Wiring.toLayer(App), function* () {
    yield* LazyIndex
  })
  expect(journal).toEqual(["open Disk", "close Disk"])
})

test("it is built once even if callers race, outlives their scopes, and is released before its needs", async () => {
  await run(Wiring.toLayer(App), function* () {
    const all = yield* Effect.replicateEffect(Effect.scoped(yield* LazyIndex), 20, {
      concurrency: "unbounded",
    })
    expect(new Set(all).size).toBe(1)
    expect(journal).toEqual(["open Disk", "open Index"])
  })
  expect(journal.slice(2)).toEqual(["close Index", "close Disk"])
})

test("a failed first try is released and not cached", () => {
  const Failing = lazyIndex(Effect.fail("disk full" as const))
  return run(Wiring.toLayer(Wiring.make(Failing.provider, DiskLive)), function* () {
    const get = yield* Failing
    const error: "disk full" = yield* Effect.flip(get)
    expect([error, count("close Index")]).toEqual(["disk full", 1])
    expect([yield* get, yield* get]).toEqual([{ attempt: 2 }, { attempt: 2 }])
  })
})

const hanging = () => {
  const started = Latch.makeUnsafe()
  return { started, Hanging: lazyIndex(Effect.andThen(started.open, Effect.never)) }
}

test("when the first caller is interrupted, a second that waits does not hang", () => {
  const { started, Hanging } = hanging()
  const layer = Wiring.toLayer(Wiring.make(Hanging.provider, DiskLive))
  return run(Layer.provideMerge(layer, TestClock.layer()), function* () {
    const first = yield* Effect.forkChild(yield* Hanging)
    yield* started.await
    const second = yield* Effect.forkChild(yield* Hanging, { startImmediately: true })
    yield* Fiber.interrupt(first)
    yield* TestClock.adjust("10 seconds")
    expect(yield* Fiber.join(second)).toEqual({ attempt: 2 })
    expect(journal).toEqual(["open Disk", "open Index", "close Index", "open Index"])
  })
})

test("shutdown during the build releases what it had acquired", async () => {
  const { started, Hanging } = hanging()
  await run(Wiring.toLayer(Wiring.make(Hanging.provider, DiskLive)), function* () {
    yield* Effect.forkDetach(yield* Hanging)
    yield* started.await
  })
  expect(journal).toEqual(["open Disk", "open Index", "close Index", "close Disk"])
})

test("it can be overridden", () =>
  run(Wiring.toLayer(Wiring.override(App, Layer.succeed(Index, { attempt: 0 }))), function* () {
    expect(yield* Effect.flatten(LazyIndex)).toEqual({ attempt: 0 })
  }))

test("its needs are checked up front", async () => {
  // @ts-expect-error Disk has no provider; Index needs it
  const layer = Wiring.toLayer(Wiring.make(LazyIndex.provider))
  expect(await faultOf(layer)).toBe("Disk has no provider; Index needs it")
})
