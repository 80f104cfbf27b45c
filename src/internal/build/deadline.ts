/** Runs one piece of a release in a fiber of its own, so that it can be left behind. */
import * as Effect from "effect/Effect"
import * as Adapter from "../adapter/effect.ts"
import { typed } from "../model/cast.ts"
import { none } from "../model/node.ts"
import { reported } from "./reports.ts"
import type { Build, Run } from "./state.ts"

/** Counts `effect` as progress of each step that holds `holder`, so that none of them is taken for stuck meanwhile. */
export const asProgress = (holder: Build["parent"], effect: Effect.Effect<void>): Effect.Effect<void> =>
  Effect.suspend(() => {
    const runs: Array<Run> = []
    for (let each = holder; each; each = each[0].parent) runs.push(each[0].runs[each[1].at]!)
    for (const run of runs) run.releasing++
    return Effect.ensuring(
      effect,
      Effect.sync(() => runs.forEach((run) => (run.releasing--, run.released++))),
    )
  })

/**
 * Waits for `effect` until the application's `stopTimeout` has passed with no progress of `run`.
 * `own` is how many of its releases under way are the caller's own.
 */
export const withinDeadline = (
  build: Build,
  name: () => string,
  effect: Effect.Effect<void>,
  run: Run,
  own: number = 0,
): Effect.Effect<void> =>
  Adapter.withFork(build.home, (fork, context) =>
    Adapter.callback((resume) => {
      const { home } = build
      const { timeout, millis } = build.host.stopping ?? {}
      let over = false
      let timer: Adapter.Running | undefined
      fork(Effect.uninterruptible(effect), context, none, (exit, locals) => {
        if (over) {
          if (exit._tag === "Failure")
            fork(
              reported(build, Effect.logError(`${name()} failed to stop`, exit.cause)),
              context,
              none,
              () => {},
            )
          return
        }
        over = true
        if (timer) Adapter.interrupt(timer)
        resume(
          Effect.andThen(
            Adapter.setLocals(locals && !home ? [locals] : none),
            typed<Effect.Effect<void>>(exit),
          ),
        )
      })
      if (over || !timeout) return
      const stuck: Effect.Effect<void> = Effect.suspend(() => {
        const released = run.released
        return Effect.flatMap(timeout, () =>
          run.releasing > own || run.released !== released ? stuck : Effect.void,
        )
      })
      timer = fork(stuck, context, none, () => {
        if (over) return
        over = true
        resume(
          reported(build, Effect.logError(`${name()} did not stop within ${millis} ms, and is left behind`)),
        )
      })
    }),
  )
