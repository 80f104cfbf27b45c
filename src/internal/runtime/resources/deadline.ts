/** Runs one piece of a release in a fiber of its own, so that it can be left behind. */
import * as Effect from "effect/Effect"
import * as Adapter from "../../adapter/effect.ts"
import { typed } from "../../model/cast.ts"
import { none } from "../../model/node.ts"
import type { Reports } from "../reports.ts"
import type { Setup } from "../setup.ts"

/** Counts the releases of a step's children. Each has a deadline of its own, so while they go on the step is not stuck. */
export interface Activity {
  underWay: number
  ended: number
}

export interface Piece {
  readonly name: () => string
  readonly effect: Effect.Effect<void>
  readonly activity: Activity
  /** How many of the releases under way are this piece itself. */
  readonly own: number
}

/** Waits for a piece until the application's `stopTimeout` has passed with no activity. */
export const withinDeadline = (
  { application, parent }: Setup,
  reports: Reports,
  { name, effect, activity, own }: Piece,
): Effect.Effect<void> =>
  Adapter.withFork(parent?.captured, (fork, context) =>
    Adapter.callback((resume) => {
      const { timeout, millis } = application.stopping ?? {}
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
      if (isOver || !timeout) return
      const stuck: Effect.Effect<void> = Effect.suspend(() => {
        const { ended } = activity
        return Effect.flatMap(timeout, () =>
          activity.underWay > own || activity.ended !== ended ? stuck : Effect.void,
        )
      })
      timer = fork(stuck, context, none, () => {
        if (isOver) return
        isOver = true
        resume(
          reports.report(Effect.logError(`${name()} did not stop within ${millis} ms, and is left behind`)),
        )
      })
    }),
  )
