import type * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { add, extend, updateContext, withLocals } from "../../adapter/effect.ts"
import type { Build } from "../../runtime/build.ts"

/** Runs `effect` with the services of a child's build added to its context. */
export const provide = <A, E>(
  { setup, results, services, steps }: Build,
  effect: Effect.Effect<A, E>,
): Effect.Effect<A, E> => {
  // A build that has started in its caller's fiber has left its settings there already.
  const withSettings = setup.parent?.captured
    ? withLocals(effect, results.localsOf(setup.plan.steps))
    : effect
  return updateContext(withSettings, (context) => {
    const extended = extend(context, services.visibleIn())
    // As under `Effect.provide`, a layer that `effect` builds shares what the opening has built.
    return steps.lastMemoMap ? add(extended, Layer.CurrentMemoMap.key, steps.lastMemoMap) : extended
  })
}
