/** Holds `docs/starting-and-stopping.md` to what its application does when its `Db` fails or hangs. */
import { Cause, ConfigProvider, type Context, Effect, Layer, Logger } from "effect"
import { TestClock } from "effect/testing"
import { Lifetime, Provider, Wiring } from "effect-wiring"
import { afterEach, beforeEach, expect, test, vi } from "vitest"
import { causeOf, failure, run, settle } from "../support/run.ts"
import { importSample, textOf } from "./page.ts"

const page = "docs/starting-and-stopping.md"
const [failed, unconfigured, timedOut, logged, ...others] = [
  ...textOf(page).matchAll(/^```text\n([^]*?)\n```/gm),
].map(([, text]) => text)

const { App, AppLayer, Db, Mail } = await importSample<{
  App: Wiring.Wiring<[Provider.Provider<"Db">, Provider.Provider<"Mail">]>
  AppLayer: Layer.Layer<never, unknown>
  Db: Context.Service<"Db", string>
  Mail: Context.Service<"Mail", string>
}>(page, "app.ts")

const deadlines = { startTimeout: "30 seconds", stopTimeout: "5 seconds" } as const

const lines: Array<string> = []
const surroundings = Layer.mergeAll(
  TestClock.layer({ warningDelay: "1 day" }),
  ConfigProvider.layer(ConfigProvider.fromUnknown({})),
  Logger.layer([Logger.make(({ logLevel, message }) => lines.push(`${logLevel.toUpperCase()} ${message}`))]),
)

// The warnings after ten seconds use the platform's timer, and the deadlines Effect's clock.
beforeEach(() => void ((lines.length = 0), vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] })))
afterEach(() => void vi.useRealTimers())

const hanging = Effect.never
const stuck = Effect.acquireRelease(Effect.succeed(""), () => Effect.never)
type Body = typeof stuck | Effect.Effect<string, Error>

const withDb = (db: Body, mail: Body = Effect.succeed("")) =>
  Wiring.override(
    App,
    Provider.make(Db, {}, (): Effect.Effect<string, Error, Effect.Services<Body>> => db),
    Provider.make(Mail, {}, (): Effect.Effect<string, Error, Effect.Services<Body>> => mail),
  )

const startAndStop = (layer: Layer.Layer<never, unknown>) => Effect.provide(Effect.void, layer)

/** How many seconds `effect` takes, up to a minute, and how it ends. */
const timed = (effect: Effect.Effect<unknown, unknown>) =>
  Effect.gen(function* () {
    const fiber = yield* Effect.forkDetach(effect)
    let seconds = 0
    for (yield* settle; !fiber.pollUnsafe() && seconds < 60; seconds++) {
      vi.advanceTimersByTime(1000)
      yield* Effect.andThen(TestClock.adjust("1 second"), settle)
    }
    return { seconds, exit: fiber.pollUnsafe() }
  }).pipe(Effect.provide(surroundings), run)

/** Leaves out the stack's own frames and the nested cause. */
const reportOf = async (layer: Layer.Layer<never, unknown>) =>
  Cause.pretty(await causeOf((await timed(startAndStop(layer))).exit!))
    .replace(/ \{\n *\[cause\][^]*/, "")
    .replace(/\n +at .*(:\d+\)?|<anonymous>\))$/gm, "")

test("a failed start is reported as shown, and a promise rejects with the bare error", async () => {
  const Failing = Wiring.toLayer(withDb(Effect.fail(new Error("connection refused"))))
  expect(await reportOf(Failing)).toBe(failed)
  const rejection = await Effect.runPromise(startAndStop(Failing)).catch((error: Error) => error.stack)
  expect(rejection).toContain("connection refused")
  expect(rejection).not.toContain("provider of")
})

test("missing settings are reported as shown", async () => {
  expect(await reportOf(AppLayer)).toBe(unconfigured)
})

test("a start that times out is reported as shown", async () => {
  expect(await reportOf(Wiring.toLayer(withDb(hanging), deadlines))).toBe(timedOut)
})

test("the log lines are as shown, and the page has no other report", async () => {
  await timed(startAndStop(Wiring.toLayer(Wiring.make(Logger.layer([]), withDb(Effect.succeed(""))))))
  await timed(Effect.timeout(startAndStop(Wiring.toLayer(withDb(hanging))), "15 seconds"))
  const refused = Effect.andThen(Effect.sleep(1000), Effect.fail(new Error("connection refused")))
  const breaksOff = Effect.onInterrupt(hanging, () => Effect.die(new Error("cut off")))
  await timed(startAndStop(Wiring.toLayer(withDb(refused, breaksOff))))
  await timed(startAndStop(Wiring.toLayer(withDb(stuck))))
  await timed(startAndStop(Wiring.toLayer(withDb(stuck), deadlines)))
  expect(lines.join("\n")).toBe(logged)
  expect(others).toEqual([])
})

test("a start that hangs while it acquires ends only with both timeouts", async () => {
  const Acquiring = withDb(Effect.acquireRelease(hanging, () => Effect.void))
  const alone = await timed(startAndStop(Wiring.toLayer(Acquiring, { startTimeout: "30 seconds" })))
  expect(alone.exit).toBeUndefined()
  const both = await timed(startAndStop(Wiring.toLayer(Acquiring, deadlines)))
  expect([both.seconds, await failure(both.exit!)]).toMatchObject([35, { _tag: "StartTimeout" }])
})

test("a stop takes the timeout for each stuck release in a row, and at most one more for a lifetime", async () => {
  const Stuck = withDb(stuck, stuck)
  const secondsOf = async (effect: Effect.Effect<unknown, unknown>) => (await timed(effect)).seconds
  expect(await secondsOf(startAndStop(Wiring.toLayer(Stuck, deadlines)))).toBe(10)
  expect(await secondsOf(startAndStop(Wiring.toLayer(Stuck, { ...deadlines, stopConcurrently: true })))).toBe(
    5,
  )

  const Job = Lifetime.make("job", { wiring: Stuck })
  const leftRunning = Job.use((job) => Effect.andThen(Effect.forkDetach(job.run({}, hanging)), settle))
  const seconds = await secondsOf(
    Effect.provide(leftRunning, Wiring.toLayer(Wiring.make(Job.provider), deadlines)),
  )
  expect(seconds).toBeGreaterThanOrEqual(10)
  expect(seconds).toBeLessThanOrEqual(15)
})
