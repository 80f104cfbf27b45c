/** What a level's children add to that level's own build. */
import { makeReachable } from "../../adapter/memo/effect.ts"
import { outOfOrder } from "../../model/fault.ts"
import { isLayerNode, labelOf } from "../../model/node.ts"
import type { Plan, Step } from "../../plan/step.ts"
import type { MakeHooks } from "../../runtime/build.ts"
import { stopperHooks } from "./stoppers.ts"
import { PartRequests } from "./partRequests.ts"

export const childHooks = (steps: ReadonlyArray<Step>): MakeHooks => {
  const picks = steps.some((step) => step.children.some(picksAmongListed))
  return (build) => {
    // A layer that the roots have left out has no parts to reuse, so a child must be asked for that one in any case.
    for (const { node, isPruned } of steps)
      if (isLayerNode(node) && (picks || isPruned)) makeReachable(node.layer!)
    // Only the application's build is ever asked for these, so an opening makes none.
    let requests: PartRequests | undefined
    return {
      ...stopperHooks(),
      partRequests: () => {
        requests ??= new PartRequests()
        return requests
      },
      checkTurn: (step) => {
        const late = step.node.children && build.scheduler.awaitedBy(step)
        // A slot without a key is a plain layer of a shared module. For that the step can wait past its turn.
        return late?.key ? outOfOrder(labelOf(step.node), late.key) : undefined
      },
    }
  }
}

/** Whether a child may treat a listed layer otherwise than that layer's parts. It must then be asked for the layer itself. */
const picksAmongListed = ({ child, overrides, steps }: Plan): boolean =>
  !child!.lifetime ||
  overrides.size > 0 ||
  steps.some(
    ({ node, children, modulesInSight }) =>
      node.role === "wrapper" || modulesInSight.length > 0 || children.some(picksAmongListed),
  )
