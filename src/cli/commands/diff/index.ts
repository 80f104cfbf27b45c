/** The `diff` command prints what differs between two environments, or between two exports of a file. */
import { diff } from "../../../inspect/render/text/diff.ts"
import { graphOptionsOf } from "../../arguments.ts"
import { graphOfTarget } from "../../target/graphOfTarget.ts"
import type { Command } from "../command.ts"

export const command: Command = async (target, operands, flags) => {
  const { graph, notes } = await graphOfTarget(target, graphOptionsOf(flags), operands)
  return { text: diff(graph, operands[0]!, operands[1]!), notes }
}
