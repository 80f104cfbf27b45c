/** The `why` command prints the provider that a service got, and the services that need it. */
import { why } from "../../../inspect/render/text/why.ts"
import { graphOptionsOf } from "../../arguments.ts"
import { graphOfTarget } from "../../target/graphOfTarget.ts"
import type { Command } from "../command.ts"

export const command: Command = async (target, [service], flags) => {
  const { graph, notes } = await graphOfTarget(target, graphOptionsOf(flags))
  return { text: why(graph, service!), notes }
}
