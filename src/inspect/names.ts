import { liveKeys } from "../internal/node.ts"
import type { Plan, Step } from "../internal/step.ts"

/** What each step of a level goes by: its services, or for want of any, its name or its place in the list. */
export const namesOf = (plan: Plan): Map<Step, ReadonlyArray<string>> => {
  let plain = 0
  let tasks = 0
  return new Map(
    plan.steps.map((step) => {
      const { node } = step
      if (node.kind === "plain") return [step, [`plain layer ${++plain}`]]
      const keys = liveKeys(node)
      return [step, keys.length > 0 ? keys : [node.name ?? `task ${++tasks}`]]
    }),
  )
}
