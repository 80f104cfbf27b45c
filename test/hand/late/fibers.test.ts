/** Whose fibers they are, who may stop the application, and what a diagnostic may do. */
import { Context, Effect, Layer, Logger, ManagedRuntime, Option, Stream } from "effect"
import { Events, Lazy, Lifetime, Module, Provider, Reloadable, Wiring } from "effect-wiring"
import { afterEach, describe, expect, test, vi } from "vitest"
import { never } from "../../support/run.ts"
import { configuredAs } from "../support.ts"
import { call, Db, makeStage, nameOfDb, pass, Tenant } from "./support.ts"

const { lines, logs, hold, write, dbThat, start } = makeStage()
afterEach(() => void vi.restoreAllMocks())

class Pool extends Context.Service<Pool, string>()("Pool") {}

const Sent = Events.make<Effect.Effect<unknown, unknown>>()("Sent")
const Observer = Provider.value(Sent.observer("run"), (effect) => effect)
const keyed = { key: Tenant, idleTimeToLive: "1 hour", capacity: 5 } as const

describe("a fiber that a shared provider forks", () => {
  const ticks = Effect.onInterrupt(
    Effect.andThen(Effect.sleep(5000), Effect.andThen(write("tick"), never)),
    () => write("stopped"),
  )
  const wiring = Provider.make(Db, {}, () =>
    Effect.tap(hold("db", { name: Effect.succeed("db") }), () => Effect.forkChild(ticks)),
  )
  const LazyDb = Lazy.make(Db, wiring)
  const Tenants = Lifetime.keyed("tenant", { ...keyed, wiring })
  const Storage = Reloadable.make("Storage", { wiring, exposes: [Db] })

  test.each<[string, Layer.Layer<never>, Effect.Effect<unknown, unknown, unknown>]>([
    ["Lazy", Wiring.toLayer(Wiring.make(LazyDb.provider)), Effect.flatten(LazyDb)],
    ["a key", Wiring.toLayer(Wiring.make(Tenants.provider)), Tenants.use(({ run }) => run("acme", Db))],
    ["a reload", Wiring.toLayer(Wiring.make(Storage.provider)), Storage.use(({ reload }) => reload)],
  ])("outlives the caller, and stops with its service: %s", async (_, App, use) => {
    const { ask, stop } = await start(App)
    ask(use as Effect.Effect<unknown>)
    await pass(6)
    await stop()
    expect(lines.slice(lines.lastIndexOf("+db")).slice(-3)).toEqual(["tick", "stopped", "-db"])
  })
})

test("a delivery that nobody waits for outlives its publisher, with a timeout of its own too", async () => {
  const { ask } = await start(Wiring.toLayer(Wiring.make(Sent.provider, Observer)))
  const send = Effect.timeout(Effect.andThen(Effect.sleep(2000), write("mail sent")), "5 seconds")
  ask(
    Effect.andThen(
      Sent.use(({ publish }) => publish(send, { wait: false })),
      Effect.sleep(1000),
    ),
  )
  await pass(3)
  expect([lines, logs]).toEqual([["mail sent"], []])
})

test("a late build is released before an ambient service that started after its provider", async () => {
  const LazyDb = Lazy.make(
    Db,
    Provider.make(Db, {}, () =>
      Effect.flatMap(Effect.serviceOption(Pool), (pool) =>
        hold(`db on ${Option.getOrElse(pool, () => "nothing")}`, { name: Effect.succeed("db") }),
      ),
    ),
  )
  const Ambient = Provider.ambient(Provider.make(Pool, {}, () => hold("pool", "pool")))
  const Base = Module.make("Base", { wiring: Wiring.make(Layer.succeed(Tenant, "plain"), Ambient) })
  const { ask, stop } = await start(Wiring.toLayer(Wiring.make(LazyDb.provider, Base)))
  ask(Effect.flatten(LazyDb))
  await pass(0)
  await stop()
  expect(lines).toEqual(["+pool", "+db on pool", "-db on pool", "-pool"])
})

describe("a caller that disposes of the runtime ends, as by hand", () => {
  const PoolLive = Provider.make(Pool, {}, () => hold("pool", "pool"))
  const Request = Lifetime.make("request", { wiring: Provider.sync(Tenant, { pool: Pool }, () => "") })
  const Job = Lifetime.make("job", { wiring: Wiring.make() })
  const Tenants = Lifetime.keyed("tenant", { ...keyed, wiring: Job.provider })
  const Storage = Reloadable.make("Storage", { wiring: dbThat(Effect.void), exposes: [Db] })
  const App = Wiring.make(
    PoolLive,
    Request.provider,
    Tenants.provider,
    Storage.provider,
    Sent.provider,
    Observer,
  )

  type Place = (effect: Effect.Effect<unknown, unknown>) => Effect.Effect<unknown, unknown, unknown>
  const inRequest: Place = (effect) => Request.use(({ run }) => run({}, effect))
  const inJob = (effect: Effect.Effect<unknown, unknown>) => Job.use(({ run }) => run({}, effect))
  const places: Array<[string, Place]> = [
    ["a request", inRequest],
    [
      "a child fiber of a request",
      (effect) => inRequest(Effect.all([effect, Effect.void], { concurrency: 2 })),
    ],
    ["a tenant", (effect) => Tenants.use(({ run }) => run("acme", effect))],
    ["a lifetime inside a tenant", (effect) => Tenants.use(({ run }) => run("acme", inJob(effect)))],
    ["a reloadable part", (effect) => Storage.use(({ run }) => run(effect))],
    ["an observer", (effect) => Sent.use(({ publish }) => publish(effect))],
    [
      "an observer that nobody waits for",
      (effect) => Sent.use(({ publish }) => publish(effect, { wait: false })),
    ],
  ]

  describe.each([
    ["alone", Wiring.toLayer(App)],
    [
      "inside Layer.mergeAll",
      Layer.mergeAll(Wiring.toLayer(App), Layer.effectDiscard(hold("other", "other"))),
    ],
    ["with stopConcurrently", Wiring.toLayer(App, { stopConcurrently: true })],
    ["with stopTimeout", Wiring.toLayer(App, { stopTimeout: "1 minute" })],
  ])("with the wiring %s", (_, layer: Layer.Layer<never, unknown>) => {
    test.each(places)("in %s", async (_name, place) => {
      const { runtime, ask } = await start(layer)
      const other = ask(
        inRequest(Effect.onInterrupt(never, () => write("interrupted"))) as Effect.Effect<void>,
      )
      await pass(0)
      ask(place(Effect.andThen(runtime.disposeEffect, write("disposed"))) as Effect.Effect<void>)
      await pass(1)
      expect(lines.filter((line) => /pool|^[id]/.test(line))).toEqual([
        "+pool",
        "interrupted",
        "-pool",
        "disposed",
      ])
      expect([other.outcome, logs]).toEqual(["interrupted", []])
    })
  })

  test("a request that has started and stopped an application of its own is still interrupted", async () => {
    const Inner = Wiring.toLayer(Wiring.make(Job.provider))
    const runtime = ManagedRuntime.make(Wiring.toLayer(App))
    const handler = inRequest(
      Effect.andThen(Effect.provide(Effect.void, Inner), never),
    ) as Effect.Effect<void>
    const request = call(Effect.runFork(Effect.provide(handler, await startedContext(runtime))))
    Effect.runFork(runtime.disposeEffect)
    await pass(0)
    expect(request.outcome).toBe("interrupted")
  })
})

const startedContext = async <R>(runtime: ManagedRuntime.ManagedRuntime<R, unknown>) => {
  const context = runtime.context()
  await pass(0)
  return context
}

describe("a diagnostic never causes a failure", () => {
  const Slow = Provider.make(Pool, {}, () => Effect.promise(() => Promise.resolve("pool")))
  const LazyPool = Lazy.make(Pool, Slow)

  test("a runtime that refuses timers, as workerd does at the top level, still starts", async () => {
    vi.useRealTimers()
    const refusals = vi.spyOn(globalThis, "setTimeout").mockImplementation(() => {
      throw new Error("Disallowed operation called within global scope")
    })
    const App = Wiring.toLayer(Wiring.make(Slow), { startTimeout: "1 minute" })
    const Late = Wiring.toLayer(Wiring.make(LazyPool.provider))
    const both = Effect.all([Effect.provide(Pool, App), Effect.provide(Effect.flatten(LazyPool), Late)])
    const result = await Effect.runPromise(both).catch(String)
    const refused = refusals.mock.calls.length
    refusals.mockRestore()
    expect([result, refused > 0]).toEqual([["pool", "pool"], true])
  })

  const throwing = Logger.layer([
    Logger.make(({ message }) => {
      logs.push(String(message))
      throw new Error("the log is full")
    }),
  ])
  const outcomeWith = async (
    App: Layer.Layer<never, unknown>,
    program: Effect.Effect<unknown, unknown, unknown>,
  ) => {
    const all = Effect.provide(Effect.provide(program as Effect.Effect<unknown>, App), throwing)
    const ended = call(Effect.runFork(all))
    await pass(5)
    expect(logs).not.toEqual([])
    return ended.outcome
  }

  test("a logger that throws does not fail a start that warns", async () => {
    const App = Wiring.make(configuredAs("late"), Slow)
    expect(await outcomeWith(Wiring.toLayer(App), Pool)).toBe("pool")
  })

  test("nor a stop that leaves something behind", async () => {
    const Stuck = Provider.make(Pool, {}, () => Effect.acquireRelease(Effect.succeed("pool"), () => never))
    expect(await outcomeWith(Wiring.toLayer(Wiring.make(Stuck), { stopTimeout: 1000 }), Pool)).toBe("pool")
  })

  test("nor a publisher whose observer fails", async () => {
    const publish = Sent.use((sent) => sent.publish(Effect.fail("no mail")))
    const failed = await outcomeWith(Wiring.toLayer(Wiring.make(Sent.provider, Observer)), publish)
    expect(failed).toMatchObject([{ observer: "run" }])
  })

  test("the search for the cause of a TypeError does not keep anything from being released", async () => {
    const { proxy, revoke } = Proxy.revocable({ name: Effect.succeed("db") }, {})
    const App = Wiring.make(
      Provider.sync(Db, {}, () => proxy),
      Provider.make(Pool, {}, () => hold("pool", "pool")),
    )
    const error = new TypeError("the program's own")
    const ended = call(
      Effect.runFork(
        Effect.provide(Effect.andThen(Effect.sync(revoke), Effect.die(error)), Wiring.toLayer(App)),
      ),
    )
    await pass(0)
    expect([ended.outcome, lines]).toEqual([error, ["+pool", "-pool"]])
  })
})

describe("under runSync", () => {
  const featuresOf = (wiring: ReturnType<typeof dbThat>) => {
    const LazyDb = Lazy.make(Db, wiring)
    const Tenants = Lifetime.keyed("tenant", { ...keyed, wiring, overrides: [Db] })
    const on = () => Stream.merge(Stream.fromEffect(never), Stream.fromEffect(never))
    const Storage = Reloadable.make("Storage", { wiring, exposes: [Db], on })
    const App = Wiring.make(LazyDb.provider, Tenants.provider, Storage.provider)
    const uses = [
      nameOfDb,
      Effect.flatMap(Effect.flatten(LazyDb), (db) => db.name),
      Tenants.use(({ run }) => run("acme", nameOfDb)),
      Storage.use(({ reload }) => Effect.andThen(reload, nameOfDb)),
      Tenants.use(({ run, close }) => Effect.andThen(close("acme"), run("acme", nameOfDb))),
    ] as const
    return { layer: Wiring.toLayer(App, { startTimeout: 1000, stopTimeout: 1000 }), uses }
  }
  const names = ["db 1", "db 2", "db 3", "db 4", "db 5"]

  test("late builds end, even those that yield, and leave no timer", () => {
    const { layer, uses } = featuresOf(dbThat(Effect.yieldNow))
    expect(Effect.runSync(Effect.provide(Effect.all(uses), layer))).toEqual(names)
    expect([lines.length, vi.getTimerCount()]).toEqual([10, 0])
  })

  test("a ManagedRuntime starts, although a trigger listens", async () => {
    const { layer, uses } = featuresOf(dbThat(Effect.void))
    const runtime = ManagedRuntime.make(layer)
    expect(uses.map((use) => runtime.runSync<string, unknown>(use))).toEqual(names)
    Effect.runFork(runtime.disposeEffect)
    await pass(0)
    expect(lines).toHaveLength(10)
  })
})
