import type { Graph } from "../../model.ts"
import { needWords } from "../descriptions.ts"
import { type NodeStyle, statements, type Syntax } from "./statements.ts"

// Graphviz reads HTML entities in every label.
const escape = (text: string): string => text.replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;")

const styles: Record<NodeStyle, string> = {
  normal: "",
  opaque: ', style="rounded,dashed"',
  unused: ", color=gray60, fontcolor=gray50",
  fault: ', color="#d1242f", penwidth=2',
  note: ", shape=plaintext",
}

const syntax: Syntax = {
  node: (id, label, style) => `${id} [label="${label.map(escape).join("\\n")}"${styles[style]}]`,
  edge: (from, to, kind) =>
    `${from} -> ${to}${kind === "required" ? "" : ` [style=dashed, label="${needWords[kind]}"]`}`,
  subgraph: (id, label) => [`subgraph cluster_${id} { label="${escape(label)}"`, "}"],
}

/** A Graphviz graph, with an arrow from each service to what it needs. */
export const toDot = (graph: Graph): string =>
  [
    "digraph wiring {",
    '  graph [rankdir=LR, fontname="Helvetica", color=gray60]',
    '  node [shape=box, style=rounded, fontname="Helvetica", fontsize=11]',
    '  edge [color=gray40, fontname="Helvetica", fontsize=9]',
    ...statements(graph, syntax),
    "}",
  ].join("\n")
