/** The builder's own log lines. They go to the application's logger, if it has an ambient one. */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import { updateContext, withLocals } from "../adapter/effect.ts"
import { typed } from "../model/cast.ts"
import { nameOf } from "./names.ts"
import type { Build } from "./state.ts"
import { addAmbient, localsOf } from "./contexts.ts"

export const reported = (build: Build, line: Effect.Effect<void>): Effect.Effect<void> => {
  const ambient = withLocals(
    updateContext(line, (context) => addAmbient(build, context)),
    localsOf(build, build.plan.ambient),
  )
  return build.parent ? reported(build.parent[0], ambient) : ambient
}

/**
 * A service may be a promise or an Effect, so `Provider.sync` cannot refuse a body that returns one. From JavaScript
 * that slip shows as a `TypeError` somewhere else, and this names its likely cause.
 */
export const hintAtSyncBodies = (build: Build, exit: Exit.Exit<unknown, unknown>): Effect.Effect<void> => {
  if (exit._tag === "Success" || !(Cause.squash(exit.cause) instanceof TypeError)) return Effect.void
  const lines = build.ended.flatMap((step) => {
    const service = step.node.kind === "sync" && build.values[step.outputs[0]!.index]
    const what = service instanceof Promise ? "a promise" : Effect.isEffect(typed(service)) && "an Effect"
    return what
      ? `${nameOf(build, step)} is ${what}, since Provider.sync does not run what its body returns; if its result was meant, use Provider.make`
      : []
  })
  return reported(
    build,
    Effect.forEach(lines, (line) => Effect.logError(line), { discard: true }),
  )
}
