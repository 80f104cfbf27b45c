import type { Plan, Step } from "../../internal/plan/step.ts"

/** Names each step of a level by its services. A step without services gets its own name, or else a number. */
export const stepNamesOf = (
  plan: Plan,
  variableOf: (step: Step) => string | undefined = () => undefined,
): Map<Step, ReadonlyArray<string>> => {
  const counts = { "plain layer": 0, task: 0 }
  return new Map(
    plan.steps.map((step) => {
      const { node, listed, outputs } = step
      if (outputs.length > 0) return [step, outputs.map(({ key }) => key)]
      const name = node.name ?? variableOf(step)
      if (name !== undefined) return [step, [name]]
      const kind = listed.opaque ? "plain layer" : "task"
      counts[kind] += 1
      return [step, [`${kind} ${counts[kind]}`]]
    }),
  )
}
