/** Lets the command plan a wiring with what the types of its plain layers say. */
import { outOfOrder } from "../model/fault.ts"
import { labelOf, makeNeed, type Node, type UntypedLayer, withFeature } from "../model/node.ts"
import type { Feature } from "../plan/level.ts"
import { report } from "../plan/listed.ts"
import { closure } from "../plan/order.ts"
import type { PlanOptions } from "../plan/plan.ts"
import type { Step } from "../plan/step.ts"

export interface LayerType {
  readonly name: string | undefined
  readonly provides: ReadonlyArray<string>
  readonly needs: ReadonlyArray<string>
}

type TypeOf = (layer: UntypedLayer) => LayerType | undefined

/** The planner's options for the command, which reports every fault at once. They serve for one plan. */
export const optionsForTypes = (typeOf: TypeOf): PlanOptions => {
  const inCycles = new Set<object>()
  const isNewCycle = (members: ReadonlyArray<object>): boolean => {
    if (members.some((member) => inCycles.has(member))) return false
    for (const member of members) inCycles.add(member)
    return true
  }
  return { withTypes: withTypesFrom(typeOf), isNewCycle }
}

const withTypesFrom =
  (typeOf: TypeOf) =>
  (node: Node): Node => {
    const type = node.kind === "plain" ? typeOf(node.layer!) : undefined
    if (!type) return node
    return {
      ...withFeature(node, listedOrder),
      name: type.name ?? node.name,
      tags: type.provides.map((key) => ({ key })),
      provides: type.provides,
      needs: type.needs.map((key) => makeNeed(key, { key })),
    }
  }

const isPlain = (step: Step): boolean => step.node.kind === "plain" && !step.node.ambient

/** A plain layer whose type is known must come after the plain layers that it needs, directly or not. */
const listedOrder: Feature = (level) => ({
  check() {
    for (const step of level.steps.filter(isPlain)) {
      for (const { key, step: provider } of step.waits) {
        const reached = provider ? [...closure(provider, isPlain)] : []
        const late = reached.find((each) => isPlain(each) && each.at > step.at)
        if (late && key) report(level.notes, outOfOrder(labelOf(step.node), key), step.listed, late.listed)
      }
    }
  },
})
