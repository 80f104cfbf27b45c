/** Starts and stops the top level of an application: with its deadlines, and never in silence. */
import * as Deferred from "effect/Deferred"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Adapter from "../adapter/effect.ts"
import { StartTimeout } from "../model/fault.ts"
import { none } from "../model/node.ts"
import type { Deadlines } from "../model/options.ts"
import { listOf, nameOf } from "./names.ts"
import { release } from "./release.ts"
import { hintAtSyncBodies, reported } from "./reports.ts"
import { start } from "./start.ts"
import { type Build, type Run, starting, type Stopping, wake } from "./state.ts"
import { patience, Watchdog } from "./watchdog.ts"

/** Throws while the caller is on the stack. A deadline from an unset variable would otherwise be none, or zero. */
export const checkDeadlines = (options: Deadlines): void => {
  for (const name of ["startTimeout", "stopTimeout"] as const) {
    const value = options[name]
    if (
      value !== undefined &&
      (Number.isNaN(value) || !Adapter.isDuration(value) || Adapter.toMillis(value) <= 0)
    )
      throw new RangeError(`${name} is ${String(value)}, which is not a duration above zero`)
  }
}

export const stoppingOf = ({ stopTimeout, stopConcurrently = false }: Deadlines): Effect.Effect<Stopping> =>
  Effect.clockWith((clock) =>
    Effect.map(Deferred.make<void>(), (begun) => {
      const millis = stopTimeout === undefined ? undefined : Adapter.toMillis(stopTimeout)
      return {
        concurrently: stopConcurrently,
        millis,
        timeout:
          millis === undefined
            ? undefined
            : Effect.andThen(Deferred.await(begun), clock.sleep(Duration.millis(millis))),
        begin: Deferred.succeed(begun, undefined),
      }
    }),
  )

const ignore = (): void => {}

const startingNames = (build: Build): Array<string> => starting(build).map(({ step }) => nameOf(build, step))

export const startApplication = (build: Build, { startTimeout }: Deadlines): Effect.Effect<void, unknown> => {
  let watchdog: Watchdog<Run> | undefined
  let timer: Adapter.Running | undefined
  const onWait = (fork: Adapter.Fork): void => {
    if (startTimeout !== undefined) {
      timer ??= fork(Effect.sleep(startTimeout), build.context, none, (exit) => {
        if (exit._tag === "Failure") return
        build.failure ??= Effect.fail(timedOut(build, Adapter.toMillis(startTimeout)))
        wake(build, Exit.void)
      })
    }
    watchdog ??= new Watchdog(
      () => starting(build),
      ({ step }) => {
        const line = `${nameOf(build, step)} has been starting for ${patience} seconds`
        fork(reported(build, Effect.logWarning(line)), build.context, none, ignore)
      },
    )
    watchdog.watch()
  }
  return Effect.onExit(start(build, onWait), (exit) => {
    watchdog?.stop()
    if (timer) Adapter.interrupt(timer)
    return exit._tag === "Failure" && !build.failure && build.running > 0
      ? reported(
          build,
          Effect.logWarning(`The start was interrupted while it waited for ${listOf(startingNames(build))}`),
        )
      : Effect.void
  })
}

const timedOut = (build: Build, millis: number): StartTimeout => {
  const { order, sequence } = build.plan
  const names = startingNames(build)
  const waiting = [...order, ...sequence]
    .filter(({ at }) => build.runs[at] === undefined)
    .map((step) => nameOf(build, step))
  const rest = waiting.length > 0 ? `; waiting: ${listOf(waiting)}` : ""
  const message = `The start took more than ${millis} ms. Still starting: ${listOf(names)}${rest}`
  return new StartTimeout({ message, starting: names, waiting })
}

export const stopApplication = (build: Build, exit: Exit.Exit<unknown, unknown>): Effect.Effect<void> =>
  Adapter.withFork(undefined, (fork, context) => {
    const watchdog = new Watchdog(
      () => build.runs.filter((run): run is Run => run?.closing === true),
      ({ step }) => {
        const line = `${nameOf(build, step)} has been stopping for ${patience} seconds`
        fork(reported(build, Effect.logWarning(line)), context, none, ignore)
      },
    )
    const stop = () => release(build, exit, () => watchdog.watch())
    return Effect.onExit(
      Effect.flatMap(
        Effect.andThen(hintAtSyncBodies(build, exit), build.host.stopping?.begin ?? Effect.void),
        stop,
      ),
      () => (watchdog.stop(), Effect.void),
    )
  })
