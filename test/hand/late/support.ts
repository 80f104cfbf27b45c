/** Runs an application on fake timers, which drive both Effect's clock and the watchdog. */
import { Cause, Context, Effect, type Exit, type Fiber, Layer, Logger, ManagedRuntime } from "effect"
import { Provider } from "effect-wiring"
import { afterEach, beforeEach, vi } from "vitest"
import { journal } from "../../support/run.ts"

export class Db extends Context.Service<Db, { readonly name: Effect.Effect<string> }>()("Db") {}
export class Tenant extends Context.Service<Tenant, string>()("Tenant") {}

export const nameOfDb = Db.use((db) => db.name)

/** Lets `seconds` go by, and the few milliseconds that fake timers count for the turns of fibers. */
export const pass = (seconds: number) => vi.advanceTimersByTimeAsync(seconds * 1000 + 20)

export interface Call {
  readonly fiber: Fiber.Fiber<unknown, unknown>
  /** Its value, its error or "interrupted", once it has ended. */
  outcome?: unknown
  /** How many seconds it took. */
  took?: number
}

const outcomeOf = (exit: Exit.Exit<unknown, unknown>) => {
  if (exit._tag === "Success") return exit.value ?? "done"
  return Cause.hasInterrupts(exit.cause) ? "interrupted" : Cause.squash(exit.cause)
}

export const call = (fiber: Fiber.Fiber<unknown, unknown>): Call => {
  const made: Call = { fiber }
  const began = Date.now()
  fiber.addObserver((exit) => {
    made.outcome = outcomeOf(exit)
    made.took = Math.round((Date.now() - began) / 1000)
  })
  return made
}

/** Call it once in a test file. */
export const makeStage = () => {
  const { lines, hold, write } = journal()
  const logs: Array<string> = []
  const logger = Logger.layer([
    Logger.make(({ message, cause }) => {
      logs.push([message, ...Cause.prettyErrors(cause).map((error) => error.message)].flat().join(": "))
    }),
  ])
  beforeEach(() => {
    lines.length = logs.length = 0
    vi.useFakeTimers()
  })
  afterEach(() => void vi.useRealTimers())

  /** A `Db` whose builds go through each of `connects` in turn, and through the last from then on. */
  const dbThat = (...connects: Array<Effect.Effect<unknown, string>>) => {
    let builds = 0
    return Provider.make(Db, {}, () => {
      const name = `db ${++builds}`
      const connect = connects[Math.min(builds, connects.length) - 1]!
      return Effect.tap(hold(name, { name: Effect.succeed(name) }), () => connect)
    })
  }

  const start = async <Services>(App: Layer.Layer<Services, unknown>) => {
    const runtime = ManagedRuntime.make(Layer.provideMerge(App, logger))
    const ask = (effect: Effect.Effect<unknown, unknown, Services>) => call(runtime.runFork(effect))
    ask(Effect.void)
    await pass(0)
    return {
      runtime,
      ask,
      /** Asks as a caller that gives up after `seconds`. */
      askFor: (seconds: number, effect: Effect.Effect<unknown, unknown, Services>) =>
        ask(Effect.raceFirst(effect, Effect.as(Effect.sleep(seconds * 1000), "gave up"))),
      stop: async () => {
        const stopped = call(Effect.runFork(runtime.disposeEffect))
        await pass(0)
        return stopped
      },
    }
  }
  return { lines, hold, write, logs, dbThat, start }
}
