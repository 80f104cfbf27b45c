/** Runs one piece of a release in a fiber of its own, so that it can be left behind. */
import * as Effect from "effect/Effect"
import * as Adapter from "../../adapter/effect.ts"
import { typed } from "../../model/cast.ts"
import { none } from "../../model/node.ts"
import type { Reports } from "../reports.ts"
import type { Setup } from "../setup.ts"

/** Waits for `effect` until `deadline` has ended, if there is one. */
export const withinDeadline = (
  { application, parent }: Setup,
  reports: Reports,
  name: () => string,
  effect: Effect.Effect<void>,
  deadline: Effect.Effect<void> | undefined,
): Effect.Effect<void> =>
  Adapter.withFork(parent?.captured, (fork, context) =>
    Adapter.callback((resume) => {
      const millis = application.stopping?.millis
      let isOver = false
      let timer: Adapter.Running | undefined
      fork(Effect.uninterruptible(effect), context, none, (exit, locals) => {
        if (!isOver) {
          isOver = true
          if (timer) Adapter.interrupt(timer)
          const restore = Adapter.setLocals(locals && !parent?.captured ? [locals] : none)
          resume(Effect.andThen(restore, typed<Effect.Effect<void>>(exit)))
        } else if (exit._tag === "Failure") {
          fork(
            reports.report(Effect.logError(`${name()} failed to stop`, exit.cause)),
            context,
            none,
            () => {},
          )
        }
      })
      if (isOver || !deadline) return
      timer = fork(deadline, context, none, () => {
        if (isOver) return
        isOver = true
        resume(
          reports.report(Effect.logError(`${name()} did not stop within ${millis} ms, and is left behind`)),
        )
      })
    }),
  )
