/** What the scenarios use to run a program and to watch what happens. */
import { Cause, Effect, Exit, Layer, Logger, type Scope } from "effect"
import { Wiring } from "effect-wiring"
import { beforeEach } from "vitest"

/** Starts `layer`, runs `program` with its services, and shuts it down. */
export const run = <Services, E, A>(
  layer: Layer.Layer<Services, E>,
  program: () => Effect.gen.Return<A, unknown, NoInfer<Services> | Scope.Scope>,
): Promise<A> => Effect.runPromise(Effect.provide(Effect.scoped(Effect.gen(program)), layer))

/** The error or defect that `effect` ends in. */
export const failureOf = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<unknown, never, R> =>
  Effect.flatMap(Effect.exit(effect), (exit) =>
    Exit.isFailure(exit) ? Effect.succeed(Cause.squash(exit.cause)) : Effect.die("Expected a failure"),
  )

/** The error or defect that starting `layer` ends in. */
export const startFailure = <E>(layer: Layer.Layer<never, E>): Promise<unknown> =>
  Effect.runPromise(failureOf(Effect.scoped(Layer.build(layer))))

/** What the planner says of a wiring that the compiler has rejected. */
export const faultOf = async <E>(layer: Layer.Layer<never, E>): Promise<string> => {
  const error = await startFailure(layer)
  if (error instanceof Wiring.WiringError) return error.message
  throw error
}

/** A list of what has happened, emptied before each test. */
export const makeJournal = () => {
  const journal: Array<string> = []
  beforeEach(() => void (journal.length = 0))
  const note = (line: string) => Effect.sync(() => void journal.push(line))
  return {
    journal,
    note,
    count: (line: string) => journal.filter((each) => each === line).length,
    /** Gives `service`, noting `open name` now and `close name` when it is released. */
    resource: <A>(name: string, service: A) =>
      Effect.acquireRelease(Effect.as(note(`open ${name}`), service), () => note(`close ${name}`)),
  }
}

/** A logger that hands over each message, followed by its cause's. */
export const logTo = (write: (line: string) => unknown): Layer.Layer<never> =>
  Logger.layer([
    Logger.make(({ message, cause }) =>
      write([message, ...Cause.prettyErrors(cause).map((error) => error.message)].flat().join(": ")),
    ),
  ])

/** Collects garbage. A `WeakRef` holds its target until the current task ends, so this waits for the next. */
export const collect: Effect.Effect<void> = Effect.promise(async () => {
  await new Promise(setImmediate)
  globalThis.gc!()
})

/** How many megabytes more are in use after `work` than before. */
export const heapGrowth = Effect.fnUntraced(function* <E, R>(work: Effect.Effect<unknown, E, R>) {
  yield* collect
  const before = process.memoryUsage().heapUsed
  yield* work
  yield* collect
  return (process.memoryUsage().heapUsed - before) / 2 ** 20
})
