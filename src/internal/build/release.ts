/** Stops what is still starting, then closes every scope, even when some of their finalizers fail. */
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Scope from "effect/Scope"
import * as Adapter from "../adapter/effect.ts"
import { typed } from "../model/cast.ts"
import { none } from "../model/node.ts"
import type { Step } from "../plan/step.ts"
import { asProgress, withinDeadline } from "./deadline.ts"
import { nameOf } from "./names.ts"
import { releaseOrder, waitingFor } from "./releaseOrder.ts"
import { type Build, type Run, starting } from "./state.ts"

/** `onClose` is told each time that the release of a step begins. */
export const release = (
  build: Build,
  exit: Exit.Exit<unknown, unknown>,
  onClose?: () => void,
): Effect.Effect<void> => {
  build.failure ??= Effect.interrupt
  if (build.releasing || !build.runs.some(Boolean)) return Effect.void
  build.releasing = true
  const { stopping } = build.host
  const [early, late] = releaseOrder(build)
  if (build.running > 0) {
    const unfinished = starting(build)
    early.unshift(...unfinished.map(({ step }) => step))
    for (const { fiber } of unfinished) Adapter.interrupt(fiber!)
  }

  let last: Run | undefined
  const close = (step: Step): Effect.Effect<void> => {
    const run = build.runs[step.at]
    if (!run) return Effect.void
    let closing = Scope.close(run.scope, exit)
    if (run.fiber && !Adapter.hasExited(run.fiber))
      closing = Effect.andThen(Fiber.interrupt(run.fiber), closing)
    if (stopping?.timeout || build.home)
      closing = withinDeadline(build, () => nameOf(build, step), closing, run)
    if (last) last.closing = false
    run.closing = true
    onClose?.()
    if (stopping?.concurrently) return Effect.onExit(closing, () => Effect.sync(() => (run.closing = false)))
    last = run
    return closing
  }
  const all = stopping?.concurrently
    ? everyOne([early, late], (steps) => sideBySide(steps, waitingFor(build, steps), close))
    : everyOne(
        (late.length > 0 ? [...early, ...late] : early).filter((step) => build.runs[step.at]),
        close,
      )
  const released = Adapter.releasing(stopping?.timeout ? asProgress(build.parent, all) : all)
  if (!build.hasLocals || build.home) return released
  const locals = build.ended.flatMap(({ at }) => build.runs[at]?.locals ?? none)
  return Effect.ensuring(released, Adapter.unsetLocals(locals))
}

const combined = (failed: Cause.Cause<never> | undefined, cause: Cause.Cause<never>): Cause.Cause<never> =>
  failed ? Adapter.combine(failed, cause) : cause

/** Runs `close` on every item in turn, and only then fails with whatever went wrong. */
export const everyOne = <A>(
  items: ReadonlyArray<A>,
  close: (item: A) => Effect.Effect<void>,
): Effect.Effect<void> => {
  const from = (index: number, failed?: Cause.Cause<never>): Effect.Effect<void> =>
    index < items.length
      ? Effect.matchCauseEffect(close(items[index]!), {
          onSuccess: () => from(index + 1, failed),
          onFailure: (cause) => from(index + 1, combined(failed, cause)),
        })
      : failed
        ? Effect.failCause(failed)
        : Effect.void
  return Effect.suspend(() => from(0))
}

/** Like `everyOne`, but each item is closed as soon as all that it is `waiting` for have been. */
export const sideBySide = <A>(
  items: ReadonlyArray<A>,
  waiting: ReadonlyMap<A, ReadonlySet<A>>,
  close: (item: A) => Effect.Effect<void>,
): Effect.Effect<void> =>
  Adapter.withFork(undefined, (fork, context) =>
    Adapter.callback((resume) => {
      const pending = new Map<A, number>()
      for (const next of waiting.values())
        for (const item of next) pending.set(item, (pending.get(item) ?? 0) + 1)
      const ready = items.filter((item) => !pending.has(item))
      const set: Array<Adapter.Locals> = []
      let [next, closed, busy] = [0, 0, false]
      let failed: Cause.Cause<never> | undefined
      // A release that ends at once adds to `ready` from inside the loop, so the stack stays flat.
      const proceed = (): void => {
        if (busy) return
        for (busy = true; next < ready.length;) {
          const item = ready[next++]!
          fork(Effect.uninterruptible(close(item)), context, none, (exit, locals) => {
            closed++
            if (locals) set.push(locals)
            if (exit._tag === "Failure") failed = combined(failed, typed(exit.cause))
            for (const each of waiting.get(item) ?? none)
              if (pending.set(each, pending.get(each)! - 1).get(each) === 0) ready.push(each)
            proceed()
          })
        }
        busy = false
        if (closed === items.length)
          resume(Effect.andThen(Adapter.setLocals(set), failed ? Exit.failCause(failed) : Exit.void))
      }
      proceed()
    }),
  )
