import type { Plan, Step } from "../../internal/plan/step.ts"

/** What each step of a level goes by: its services, or for want of any, its name or its place in the list. */
export const namesOf = (
  plan: Plan,
  variableOf: (step: Step) => string | undefined = () => undefined,
): Map<Step, ReadonlyArray<string>> => {
  let plain = 0
  let tasks = 0
  return new Map(
    plan.steps.map((step) => {
      const { node, listed, outputs } = step
      if (outputs.length > 0) return [step, outputs.map(({ key }) => key)]
      const name = node.name ?? variableOf(step)
      return [step, [name ?? (listed.opaque ? `plain layer ${++plain}` : `task ${++tasks}`)]]
    }),
  )
}
