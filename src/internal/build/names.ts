/** How reports of a slow start or stop speak of a step. */
import { labelOf } from "../model/node.ts"
import type { Step } from "../plan/step.ts"
import type { Build } from "./state.ts"

/** `Db`, `Db (Postgres)`, or for a plain layer what it has put out, or else its place. */
export const nameOf = ({ runs, plan }: Build, step: Step): string => {
  const { node, module } = step
  const label = labelOf(node)
  if (node.kind !== "plain" || node.name)
    return node.name && node.name !== label ? `${label} (${node.name})` : label
  const [key] = runs[step.at]?.output?.keys() ?? []
  const plain = plan.steps.filter((each) => each.node.kind === "plain" && each.module === module)
  return key ?? `plain layer number ${plain.indexOf(step) + 1}${module ? ` of ${module}` : ""}`
}

export const listOf = (names: ReadonlyArray<string>): string =>
  names.length > 10 ? `${names.slice(0, 10).join(", ")} and ${names.length - 10} more` : names.join(", ")
