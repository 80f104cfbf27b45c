/** Runs the application as a process: starts it, says what it got, and waits for a signal. */
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import { Cause, Console, Duration, Effect, Exit, Layer } from "effect"
import { Environment, Wiring } from "effect-wiring"
import { realpathSync } from "node:fs"
import { createRequire } from "node:module"
import { fileURLToPath } from "node:url"
import { stopTimeout } from "./config.ts"
import { ServerUrl } from "./http/server.ts"
import { Login } from "./login/Login.ts"

/** Whether Node was started with this module, and did not import it for a test or a drawing. */
export const isEntry = (moduleUrl: string): boolean => {
  try {
    const entry = createRequire(moduleUrl).resolve(process.argv[1] ?? "")
    return realpathSync(entry) === realpathSync(fileURLToPath(moduleUrl))
  } catch {
    return false
  }
}

const announce = Effect.gen(function* () {
  const { name, wiring } = yield* Environment.Current
  const { exampleHeader } = yield* Login
  const url = yield* ServerUrl
  const named = Wiring.describe(wiring).filter(({ provider }) => provider !== undefined)
  const width = Math.max(...named.map(({ service }) => service.length))
  const rows = named.map(
    ({ service, provider, lifetime }) =>
      `  ${service.padEnd(width)}  ${provider}${lifetime === "application" ? "" : ` (per ${lifetime})`}`,
  )
  const body = '{"kind":"running","distanceKm":5,"minutes":30}'
  const curl = `curl ${url}/activities -H '${exampleHeader}' -H 'content-type: application/json' -d '${body}'`
  yield* Console.log(
    [`Environment: ${name}`, ...rows.toSorted(), `Listening on ${url}. Try:`, `  ${curl}`].join("\n"),
  )
})

/** Several services can be stuck in turn, each for `STOP_TIMEOUT`, so the stop as a whole has a deadline too. */
const exitIfLate = Effect.gen(function* () {
  yield* Effect.sleep(Duration.times(yield* stopTimeout, 2))
  yield* Effect.logFatal("The stop has taken twice STOP_TIMEOUT, so the process exits")
  process.exit(1)
})

/** Serves until SIGTERM or SIGINT, and exits with 0. If it cannot start, it says why and exits with 1. */
export const start = (
  application: (
    stopTimeout: Duration.Duration,
  ) => Layer.Layer<Environment.Current | Login | ServerUrl, { readonly message: string }>,
): void =>
  Effect.andThen(announce, Effect.never).pipe(
    Effect.onInterrupt(() => Effect.forkDetach(exitIfLate)),
    Effect.provide(Layer.unwrap(Effect.map(stopTimeout, application))),
    Effect.tapError((error) => Console.error(error.message.replace(/^/gm, "Cannot start: "))),
    Effect.tapDefect((defect) => Effect.logFatal(defect)),
    NodeRuntime.runMain({
      disableErrorReporting: true,
      teardown: (exit, onExit) =>
        onExit(Exit.isFailure(exit) && !Cause.hasInterruptsOnly(exit.cause) ? 1 : 0),
    }),
  )
