import type { Graph } from "../../model.ts"
import { needWords } from "../descriptions.ts"
import { statements, type Syntax } from "./statements.ts"

/**
 * Mermaid finds markup, directives and even `direction LR` inside quotes, so little is left as it is. It reads
 * `\n`, `$$` and `fa:fa-icon` after decoding entities, so an invisible word joiner has to part those.
 */
const escape = (text: string): string =>
  text
    .replace(/\\(?=n)|\$(?=\$)|:(?=fa-)/g, "$&\u2060")
    .replace(/[^\p{L}\p{N} .,/()=-]|(?<=direction) /gu, (char) => `#${char.codePointAt(0)};`) || " "

const syntax: Syntax = {
  node: (id, label, style) =>
    `${id}["${label.map(escape).join("<br>")}"]${style === "normal" ? "" : `:::${style}`}`,
  edge: (from, to, kind) => `${from} ${kind === "required" ? "-->" : `-.->|${needWords[kind]}|`} ${to}`,
  subgraph: (id, label) => [`subgraph ${id}["${escape(label)}"]`, "end"],
}

/** A Mermaid flowchart, with an arrow from each service to what it needs. */
export const toMermaid = (graph: Graph): string =>
  [
    "flowchart LR",
    ...statements(graph, syntax),
    "  classDef opaque stroke-dasharray:4 3",
    "  classDef unused opacity:0.5",
    "  classDef fault stroke:#d1242f,stroke-width:3px",
    "  classDef note fill:none,stroke:none",
  ].join("\n")
