/** Starts and stops the top level of an application: with its deadlines, and never in silence. */
import * as Cause from "effect/Cause"
import * as Deferred from "effect/Deferred"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import * as Adapter from "../adapter/effect.ts"
import { typed } from "../model/cast.ts"
import { StartTimeout } from "../model/fault.ts"
import { none } from "../model/node.ts"
import type { Deadlines } from "../model/options.ts"
import type { Step } from "../plan/step.ts"
import type { Build } from "./build.ts"
import type { Stopping } from "./setup.ts"
import { makeWatchdog, patience } from "./watchdog.ts"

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

export const listOf = (names: ReadonlyArray<string>): string =>
  names.length > 10 ? `${names.slice(0, 10).join(", ")} and ${names.length - 10} more` : names.join(", ")

const namesOf = ({ reports }: Build, steps: ReadonlyArray<Step>): Array<string> =>
  steps.map((step) => reports.nameOf(step))

export const startingIn = (build: Build): Array<string> =>
  namesOf(
    build,
    build.setup.plan.steps.filter((step) => build.progress.running.has(step)),
  )

const slowWarning = ({ reports }: Build, step: Step, doing: string): Effect.Effect<void> =>
  reports.report(Effect.logWarning(`${reports.nameOf(step)} has been ${doing} for ${patience} seconds`))

export const startApplication = (build: Build, { startTimeout }: Deadlines): Effect.Effect<void, unknown> => {
  const { setup, progress, failures, reports } = build
  const watchdog = makeWatchdog(progress.running, (step) =>
    setup.fibers.fork(slowWarning(build, step, "starting")),
  )
  let timer: Adapter.Running | undefined
  const onWait = (): void => {
    watchdog.watch()
    if (startTimeout === undefined) return
    timer ??= setup.fibers.fork(Effect.sleep(startTimeout), (exit) => {
      if (exit._tag === "Failure") return
      failures.add(Effect.fail(timedOut(build, Adapter.toMillis(startTimeout))))
      progress.notify()
    })
  }
  return Effect.onExit(build.start(onWait), (exit) => {
    watchdog.stop()
    if (timer) Adapter.interrupt(timer)
    if (exit._tag === "Success" || failures.first || progress.running.size === 0) return Effect.void
    return reports.report(
      Effect.logWarning(`The start was interrupted while it waited for ${listOf(startingIn(build))}`),
    )
  })
}

const timedOut = (build: Build, millis: number): StartTimeout => {
  const { order, sequence } = build.setup.plan
  const starting = startingIn(build)
  const waiting = namesOf(
    build,
    [...order, ...sequence].filter((step) => !build.progress.hasStarted(step)),
  )
  const rest = waiting.length > 0 ? `; waiting: ${listOf(waiting)}` : ""
  const message = `The start took more than ${millis} ms. Still starting: ${listOf(starting)}${rest}`
  return new StartTimeout({ message, starting, waiting })
}

export const stopApplication = (build: Build, exit: Exit.Exit<unknown, unknown>): Effect.Effect<void> =>
  Adapter.withFork(undefined, (fork, context) => {
    const watchdog = makeWatchdog(build.resources.closing, (step) =>
      fork(slowWarning(build, step, "stopping"), context, none, () => {}),
    )
    const begun = Effect.andThen(
      build.reports.report(Effect.suspend(() => hintAtSyncBodies(build, exit))),
      build.setup.application.stopping?.begin ?? Effect.void,
    )
    return Effect.ensuring(
      Effect.flatMap(begun, () => build.release(exit, watchdog.watch)),
      Effect.sync(watchdog.stop),
    )
  })

/**
 * A service may be a promise or an Effect, so `Provider.sync` cannot refuse a body that returns one. From JavaScript
 * that slip shows as a `TypeError` somewhere else, and this names its likely cause.
 */
const hintAtSyncBodies = (
  { progress, services, reports }: Build,
  exit: Exit.Exit<unknown, unknown>,
): Effect.Effect<void> => {
  if (exit._tag === "Success" || !(Cause.squash(exit.cause) instanceof TypeError)) return Effect.void
  const lines = progress.ended.flatMap((step) => {
    const service = step.node.kind === "sync" && services.in(step.outputs[0]!)
    const what = service instanceof Promise ? "a promise" : Effect.isEffect(typed(service)) && "an Effect"
    return what
      ? `${reports.nameOf(step)} is ${what}, since Provider.sync does not run what its body returns; if its result was meant, use Provider.make`
      : []
  })
  return Effect.forEach(lines, (line) => Effect.logError(line), { discard: true })
}
