import type * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { add, extend, updateContext, withLocals } from "../../adapter/effect.ts"
import type { Build } from "../../runtime/build.ts"

/** Runs `effect` with the services of a child's build added to its context. */
export const provide = <A, E>(build: Build, effect: Effect.Effect<A, E>): Effect.Effect<A, E> => {
  const { setup, results, services, progress } = build
  // A build that has started in its caller's fiber has left its settings there already.
  const withSettings = setup.parent?.captured
    ? withLocals(effect, results.localsOf(setup.plan.steps))
    : effect
  // As under `Effect.provide`, a layer that `effect` builds shares what the opening has built.
  const last = progress.ended.findLast((step) => results.of(step)?.output && step.node.kind !== "context")
  const memoMap = last && build.listedLayers.sharingOf(last).memoMap
  return updateContext(withSettings, (context) => {
    const extended = extend(context, services.visibleIn())
    return memoMap ? add(extended, Layer.CurrentMemoMap.key, memoMap) : extended
  })
}
