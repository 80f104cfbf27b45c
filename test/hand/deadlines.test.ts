/** No start or stop hangs in silence. */
import { inspect } from "node:util"
import { Config, Context, Effect, Fiber, Layer } from "effect"
import { Choice, Environment, Lifetime, Provider, Wiring } from "effect-wiring"
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest"
import { failure, journal, never } from "../support/run.ts"
import { recordedLogs } from "./support.ts"

class Db extends Context.Service<Db, string>()("Db") {}
class Repo extends Context.Service<Repo, string>()("Repo") {}
class Mail extends Context.Service<Mail, string>()("Mail") {}
class Journal extends Context.Service<Journal, string>()("Journal") {}

const { lines, hold } = journal()
const logs = recordedLogs()
beforeEach(() => {
  lines.length = logs.lines.length = 0
  vi.useFakeTimers()
})
afterEach(() => void vi.useRealTimers())

const stuckAtStop = Effect.acquireRelease(Effect.succeed("stuck"), () => never)
const JournalLive = Provider.make(Journal, {}, () => hold("Journal", "journal"))
const DbHanging = Provider.make(Db, {}, () => never).pipe(Provider.named("Postgres"))
const RepoLive = Provider.make(Repo, { db: Db }, () => hold("Repo", "repo"))

/** Starts and stops `App`, and lets `seconds` pass. Gives how that has ended, if it has, and after how long. */
const within = async (
  seconds: number,
  App: Layer.Layer<never, unknown>,
  program: Effect.Effect<unknown, unknown> = Effect.void,
) => {
  const began = Date.now()
  let ended: { error: unknown; millis: number } | undefined
  const outcome = Effect.match(Effect.provide(program, App), {
    onFailure: (error) => error,
    onSuccess: () => undefined,
  })
  const fiber = Effect.runFork(
    Effect.provide(
      Effect.map(outcome, (error) => (ended = { error, millis: Date.now() - began })),
      logs.layer,
    ),
  )
  await vi.advanceTimersByTimeAsync(seconds * 1000)
  return { ...ended, fiber }
}

describe("past startTimeout", () => {
  const App = Wiring.make(JournalLive, DbHanging, RepoLive)

  test.each([
    ["Wiring.toLayer", Wiring.toLayer(App, { startTimeout: "3 seconds" })],
    [
      "Environment.toLayer",
      Environment.toLayer(Environment.make({ App }), { name: "App" }, { startTimeout: "3 seconds" }),
    ],
  ])("the start fails, names what held it and releases the rest: %s", async (_, layer) => {
    const { error, millis } = await within(5, layer)
    expect(error).toBeInstanceOf(Wiring.StartTimeout)
    expect(error).toMatchObject({ starting: ["Db (Postgres)"], waiting: ["Repo"] })
    expect(millis).toBeCloseTo(3000, -2)
    expect(lines).toEqual(["+Journal", "-Journal"])
  })

  test("a plain layer is named by its place", async () => {
    const Plain = Wiring.make(Layer.succeed(Mail, "mail"), Layer.effect(Db, never))
    const { error } = await within(5, Wiring.toLayer(Plain, { startTimeout: 1000 }))
    expect(error).toMatchObject({ starting: ["plain layer number 2"] })
  })

  test("a start that cannot be interrupted is left behind, with stopTimeout", async () => {
    const Stubborn = Provider.make(Db, {}, () => Effect.uninterruptible(never))
    const layer = Wiring.toLayer(Wiring.make(JournalLive, Stubborn), {
      startTimeout: 1000,
      stopTimeout: 2000,
    })
    expect((await within(5, layer)).millis).toBeCloseTo(3000, -2)
    expect(lines).toEqual(["+Journal", "-Journal"])
    expect(logs.lines).toEqual(["Db did not stop within 2000 ms, and is left behind"])
  })

  test("a start that is in time leaves no timer", async () => {
    const Slow = Provider.make(Db, {}, () => Effect.as(Effect.sleep(500), "db"))
    expect(await within(1, Wiring.toLayer(Wiring.make(Slow), { startTimeout: "1 minute" }))).toMatchObject({
      error: undefined,
    })
    expect(vi.getTimerCount()).toBe(0)
  })
})

describe("past stopTimeout", () => {
  const Stuck = Provider.make(Db, { journal: Journal }, () => stuckAtStop)

  test("what is stuck is named, and every other finalizer gets its turn", async () => {
    const { millis } = await within(
      5,
      Wiring.toLayer(Wiring.make(JournalLive, Stuck, RepoLive), { stopTimeout: 2000 }),
    )
    expect(millis).toBeCloseTo(2000, -2)
    expect(lines).toEqual(["+Journal", "+Repo", "-Repo", "-Journal"])
    expect(logs.lines).toEqual(["Db did not stop within 2000 ms, and is left behind"])
  })

  test("inside a private part too", async () => {
    const part = Wiring.make(
      Provider.make(Mail, {}, () => hold("Mail", "mail")),
      Provider.make(Db, { mail: Mail }, () => stuckAtStop),
    )
    const Chosen = Choice.make(Db, { journal: Journal }, () => Effect.succeed("only" as const), {
      only: part,
    })
    await within(9, Wiring.toLayer(Wiring.make(JournalLive, Chosen), { stopTimeout: 2000 }))
    expect(lines).toEqual(["+Journal", "+Mail", "-Mail", "-Journal"])
    expect(logs.lines).toHaveLength(1)
  })

  test("a wiring that is the last to hold another's services waits until those have had their turns", async () => {
    const Shared = Layer.effect(Repo, Effect.andThen(Db, hold("Repo", "repo")))
    const user = Layer.provide(Layer.effect(Mail, Repo), Shared)
    const slowJournal = Effect.acquireRelease(hold("Journal", "journal"), () => Effect.sleep(1000))
    const options = { stopTimeout: 2000 }
    const First = Wiring.toLayer(
      Wiring.make(
        Provider.make(Journal, {}, () => slowJournal),
        Stuck,
        user,
      ),
      options,
    )
    const Second = Wiring.toLayer(
      Wiring.make(Provider.value(Db, "own"), Layer.provide(Layer.effect(Mail, Repo), Shared)),
      options,
    )
    const overlapping = Effect.scopedWith((outer) =>
      Effect.flatMap(Layer.makeMemoMap, (memoMap) =>
        Effect.scopedWith((inner) =>
          Effect.andThen(
            Layer.buildWithMemoMap(First, memoMap, inner),
            Layer.buildWithMemoMap(Second, memoMap, outer),
          ),
        ),
      ),
    )
    expect((await within(9, Layer.empty, overlapping)).millis).toBeCloseTo(3000, -2)
    expect(logs.lines).toEqual(["Db did not stop within 2000 ms, and is left behind"])
  })

  test("the report goes to the ambient logger", async () => {
    const own = recordedLogs()
    await within(
      5,
      Wiring.toLayer(Wiring.make(JournalLive, Stuck, Provider.ambient(own.layer)), { stopTimeout: 2000 }),
    )
    expect(own.lines).toEqual(["Db did not stop within 2000 ms, and is left behind"])
  })

  test("a request's slow release is not cut short while the application runs", async () => {
    const slow = Effect.acquireRelease(hold("Db", "db"), () => Effect.sleep("5 seconds"))
    const Request = Lifetime.make("request", { wiring: Provider.make(Db, {}, () => slow) })
    const program = Request.use((request) => request.run({}, Effect.void)) as Effect.Effect<void>
    const { millis } = await within(
      9,
      Wiring.toLayer(Wiring.make(Request.provider), { stopTimeout: 1000 }),
      program,
    )
    expect(millis).toBeCloseTo(5000, -2)
    expect([lines, logs.lines]).toEqual([["+Db", "-Db"], []])
  })
})

describe("five unrelated drains of 200 ms", () => {
  const drain = (name: string) =>
    Provider.make(Context.Service<string>(name), { journal: Journal }, () =>
      Effect.acquireRelease(hold(name, name), () => Effect.sleep(200)),
    )
  const App = Wiring.make(JournalLive, ...(["a", "b", "c", "d", "e"].map(drain) as unknown as []))

  test.each([
    ["take 200 ms with stopConcurrently", true, 200],
    ["take a second without", false, 1000],
  ])("%s, and end before what they need", async (_, stopConcurrently, expected) => {
    expect((await within(2, Wiring.toLayer(App, { stopConcurrently }))).millis).toBeCloseTo(expected, -2)
    expect([lines.length, lines.at(-1)]).toEqual([12, "-Journal"])
  })
})

describe("with no option set", () => {
  test("a start that waits ten seconds logs the provider once, and again if it is interrupted", async () => {
    const { fiber } = await within(9.5, Wiring.toLayer(Wiring.make(DbHanging, RepoLive)))
    expect(logs.lines).toEqual([])
    await vi.advanceTimersByTimeAsync(60_000)
    expect(logs.lines).toEqual(["Db (Postgres) has been starting for 10 seconds"])
    Effect.runFork(Fiber.interrupt(fiber))
    await vi.advanceTimersByTimeAsync(100)
    expect(logs.lines.slice(1)).toEqual(["The start was interrupted while it waited for Db (Postgres)"])
  })

  test("a stop that waits ten seconds logs the provider once", async () => {
    await within(60, Wiring.toLayer(Wiring.make(Provider.make(Db, {}, () => stuckAtStop))))
    expect(logs.lines).toEqual(["Db has been stopping for 10 seconds"])
  })

  test("a start that never waits sets no timer", async () => {
    const timers = vi.spyOn(globalThis, "setTimeout")
    const count = Effect.sync(() => timers.mock.calls.length)
    expect(Effect.runSync(Effect.provide(count, Wiring.toLayer(Wiring.make(JournalLive))))).toBe(0)
    timers.mockRestore()
  })

  test("the timer keeps no process alive", async () => {
    vi.useRealTimers()
    const timers = vi.spyOn(globalThis, "setTimeout")
    const fiber = Effect.runFork(
      Effect.provide(Effect.provide(Effect.void, Wiring.toLayer(Wiring.make(DbHanging))), logs.layer),
    )
    await vi.waitFor(() => expect(timers.mock.calls.some(([, millis]) => millis === 1000)).toBe(true))
    const index = timers.mock.calls.findIndex(([, millis]) => millis === 1000)
    expect(timers.mock.results[index]!.value.hasRef()).toBe(false)
    timers.mockRestore()
    await Effect.runPromise(Fiber.interrupt(fiber))
  })
})

test("one start names every setting that independent providers lack", async () => {
  vi.useRealTimers()
  const App = Wiring.make(
    Provider.make(Db, {}, () => Config.String("NO_DB_URL")),
    JournalLive,
    Provider.make(Mail, { journal: Journal }, () => Config.String("NO_SMTP_URL")),
    RepoLive,
  )
  const error = await failure(Layer.build(Wiring.toLayer(App)))
  expect(error).toMatchObject({
    _tag: "ConfigError",
    message: expect.stringMatching(/NO_DB_URL.*NO_SMTP_URL/s),
  })
  expect(lines).toEqual(["+Journal", "-Journal"])
  const rejection = await Effect.runPromise(Effect.provide(Effect.void, Wiring.toLayer(App))).catch(inspect)
  expect(rejection).toMatch(/NO_DB_URL.*NO_SMTP_URL/s)
})

test.each([NaN, 0, -1, "soon"])("%s is refused as a deadline", (value) => {
  const App = Wiring.make(JournalLive)
  expect(() => Wiring.toLayer(App, { startTimeout: value as number })).toThrow(`startTimeout is ${value}`)
  expect(() => Wiring.toLayer(App, { stopTimeout: value as number })).toThrow(`stopTimeout is ${value}`)
})
