/** The `graph` command prints every service of a target, with its provider and its needs. */
import type { Graph } from "../../../inspect/model.ts"
import { toDot } from "../../../inspect/render/diagram/dot.ts"
import { toMermaid } from "../../../inspect/render/diagram/mermaid.ts"
import { toTree } from "../../../inspect/render/text/tree.ts"
import { notOneOf } from "../../../internal/model/pick.ts"
import { graphOptionsOf, usageError } from "../../arguments.ts"
import { graphOfTarget } from "../../target/graphOfTarget.ts"
import type { Command } from "../command.ts"

/** The HTML format is imported on demand, as it includes a layout library. */
const toHtml = async (graph: Graph): Promise<string> => {
  const html = await import("../../../inspect/render/html/html.ts")
  return html.toHtml(graph)
}

const formats = new Map<string, (graph: Graph) => string | Promise<string>>([
  ["tree", toTree],
  ["mermaid", toMermaid],
  ["dot", toDot],
  ["json", (graph) => JSON.stringify(graph, undefined, 2)],
  ["html", toHtml],
])

export const command: Command = async (target, _, flags) => {
  const { format = "tree" } = flags
  const render = formats.get(format)
  if (!render) throw usageError(`The format is ${notOneOf([...formats.keys()], format)}`)
  const { graph, notes } = await graphOfTarget(target, graphOptionsOf(flags))
  return { text: await render(graph), notes }
}
