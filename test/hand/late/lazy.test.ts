import { Context, Effect, Layer } from "effect"
import { Lazy, Wiring } from "effect-wiring"
import { expect, test, vi } from "vitest"
import { never } from "../../support/run.ts"
import { unchecked } from "../support.ts"
import { Db, makeStage, nameOfDb, pass, Tenant } from "./support.ts"

const { lines, logs, dbThat, start, write } = makeStage()

const lazily = async (connects: Array<Effect.Effect<unknown, string>>, startTimeout?: number) => {
  const LazyDb = Lazy.make(Db, dbThat(...connects))
  const app = await start(Wiring.toLayer(Wiring.make(LazyDb.provider), { startTimeout }))
  return { ...app, get: Effect.flatMap(Effect.flatten(LazyDb), (db) => db.name) }
}

const failsAfter = (seconds: number) => Effect.andThen(Effect.sleep(seconds * 1000), Effect.fail("refused"))

test("of 50 callers that race for a build which fails, those that waited share one more try", async () => {
  const { ask, get } = await lazily([failsAfter(2)])
  const calls = Array.from({ length: 50 }, () => ask(get))
  await pass(200)
  expect(new Set(calls.map(({ outcome }) => outcome))).toEqual(new Set(["refused"]))
  expect(calls.map(({ took }) => took)).toEqual([2, ...Array(49).fill(4)])
  expect([lines, logs]).toEqual([["+db 1", "-db 1", "+db 2", "-db 2"], []])
})

test("they share it even if it fails at once", async () => {
  const { ask, get } = await lazily([failsAfter(2), Effect.fail("still refused")])
  const calls = Array.from({ length: 5 }, () => ask(get))
  await pass(3)
  expect(calls.map(({ outcome }) => outcome)).toEqual(["refused", ...Array(4).fill("still refused")])
  expect(lines).toHaveLength(4)
})

test("if that try succeeds, they all get the service", async () => {
  const { ask, get } = await lazily([failsAfter(2), Effect.sleep(1000)])
  const calls = [ask(get), ask(get), ask(get)]
  await pass(4)
  expect(calls.map(({ outcome }) => outcome)).toEqual(["refused", "db 2", "db 2"])
})

test("the build goes on for the others when the caller that began it gives up", async () => {
  const { ask, askFor, get } = await lazily([Effect.sleep("3 seconds")])
  const first = askFor(1, get)
  await pass(0)
  const second = ask(get)
  await pass(4)
  expect([first.outcome, second.outcome, second.took, lines]).toEqual(["gave up", "db 1", 3, ["+db 1"]])
})

test("a build that every caller has given up is released, and the next caller tries again", async () => {
  const { askFor, get } = await lazily([never, Effect.void])
  askFor(1, get)
  await pass(2)
  expect(lines).toEqual(["+db 1", "-db 1"])
  const next = askFor(1, get)
  await pass(0)
  expect([next.outcome, logs]).toEqual(["db 2", []])
})

test.each([
  ["ten seconds", undefined, 10],
  ["a shorter startTimeout", 4000, 4],
])(
  "a hung build whose first caller has given up holds the others up for %s",
  async (_, startTimeout, took) => {
    const { ask, askFor, get } = await lazily([never, Effect.void], startTimeout)
    askFor(1, get)
    await pass(0)
    const second = ask(get)
    await pass(20)
    expect(second).toMatchObject({ outcome: "db 2", took })
    expect(lines).toEqual(["+db 1", "-db 1", "+db 2"])
    expect(logs).toContain("The lazy Db has been building for too long, and begins again")
  },
)

test("a slow build is logged, and succeeds whatever the startTimeout", async () => {
  const { ask, askFor, get } = await lazily([Effect.sleep("1 minute")], 1000)
  const patient = ask(get)
  await pass(0)
  askFor(2, get)
  await pass(9)
  expect(logs).toEqual([])
  await pass(60)
  expect([patient.outcome, patient.took, lines]).toEqual(["db 1", 60, ["+db 1"]])
  expect(logs).toEqual(["The lazy Db has been building for 10 seconds, and waits for Db"])
})

test("a slow build succeeds in the end although no caller waits for long", async () => {
  const { askFor, get } = await lazily([Effect.sleep("15 seconds")])
  const calls = []
  for (let second = 0; second < 30; second++) {
    calls.push(askFor(2, get))
    await pass(1)
  }
  expect([calls.at(-1)!.outcome, lines]).toEqual(["db 2", ["+db 1", "-db 1", "+db 2"]])
})

test("a first caller that waits without a limit does not keep a hung build for ever", async () => {
  const { ask, askFor, get } = await lazily([never, Effect.void])
  const patient = ask(get)
  await pass(0)
  askFor(2, get)
  await pass(600)
  expect(patient).toMatchObject({ outcome: "db 2", took: 300 })
})

test("a new try waits for the release of the one that was given up", async () => {
  const slowToStop = Effect.onInterrupt(never, () => Effect.andThen(Effect.sleep(3000), write("unlocked")))
  const { ask, askFor, get } = await lazily([slowToStop, Effect.void])
  askFor(1, get)
  await pass(1)
  ask(get)
  await pass(5)
  expect([lines, logs]).toEqual([["+db 1", "unlocked", "-db 1", "+db 2"], []])
})

test("a build that cannot be interrupted holds up neither its caller nor, for long, the next try", async () => {
  const { ask, askFor, get } = await lazily([Effect.uninterruptible(Effect.sleep("1 hour")), Effect.void])
  const first = askFor(1, get)
  await pass(1)
  const second = ask(get)
  await pass(11)
  expect([first.took, second.took, second.outcome]).toEqual([1, 10, "db 2"])
  expect(logs).toContain("The lazy Db has been stopping for 10 seconds")
  await pass(3600)
  expect(lines).toEqual(["+db 1", "+db 2", "-db 1"])
})

test("a failure whose first caller has gone is logged", async () => {
  const { ask, askFor, get } = await lazily([failsAfter(2), Effect.void])
  askFor(1, get)
  await pass(0)
  const second = ask(get)
  await pass(3)
  expect([second.outcome, logs]).toEqual(["db 2", ["The lazy Db could not be built: refused"]])
})

test("a build goes on when another lazy service, which was building a layer that both seal, is given up", async () => {
  const DbLive = dbThat(Effect.sleep("3 seconds"))
  const lazyOf = (key: string) => {
    const tag = Context.Service<string>(key)
    return Lazy.make(tag, Layer.provide(Layer.effect(tag, nameOfDb), DbLive))
  }
  const [Orders, Users] = [lazyOf("Orders"), lazyOf("Users")]
  const { ask, askFor } = await start(unchecked(Wiring.make(Orders.provider, Users.provider)))
  askFor(1, Effect.flatten(Orders) as Effect.Effect<string>)
  await pass(0)
  const users = ask(Effect.flatten(Users) as Effect.Effect<string>)
  await pass(5)
  expect([users.outcome, lines]).toEqual(["db 2", ["+db 1", "-db 1", "+db 2"]])
})

test("a new try does not wait for a sealed layer in which the one before it is stuck", async () => {
  const DbLive = dbThat(Effect.uninterruptible(never), Effect.void)
  const Name = Lazy.make(Tenant, Layer.provide(Layer.effect(Tenant, nameOfDb), DbLive))
  const { ask, askFor } = await start(Wiring.toLayer(Wiring.make(Name.provider)))
  askFor(1, Effect.flatten(Name))
  await pass(1)
  const next = ask(Effect.flatten(Name))
  await pass(11)
  expect(next.outcome).toBe("db 2")
})

test("shutdown during a build leaves no timer", async () => {
  const { ask, askFor, get, stop } = await lazily([never])
  askFor(1, get)
  await pass(0)
  const second = ask(get)
  await pass(2)
  expect([(await stop()).outcome, second.outcome, vi.getTimerCount()]).toEqual(["done", "interrupted", 0])
  expect([lines, logs]).toEqual([["+db 1", "-db 1"], []])
})
