/** What the Mermaid and DOT formats share: the nodes, the edges and the subgraphs. */
import { linksOf } from "../../links.ts"
import type { Graph, Need, Service, WiringGraph } from "../../model.ts"
import { byModule, withoutModule } from "../byModule.ts"
import { factsOf, hintsOf, isOpaque, originOf, placeOf } from "../descriptions.ts"
import { printable } from "../printable.ts"

export type NodeStyle = "normal" | "opaque" | "unused" | "fault" | "note"

/** How a language writes each part. Ids are made here and are safe; labels are the user's text. */
export interface Syntax {
  readonly node: (id: string, label: ReadonlyArray<string>, style: NodeStyle) => string
  readonly edge: (from: string, to: string, kind: Need["kind"]) => string
  readonly subgraph: (id: string, label: string) => readonly [open: string, close: string]
}

export const nodeStyleOf = (service: Service): NodeStyle =>
  service.faults.length > 0
    ? "fault"
    : service.use === "unused"
      ? "unused"
      : isOpaque(service) || service.kind === "undeclared" || service.kind === "absent"
        ? "opaque"
        : "normal"

/** The statements of a diagram, indented. Several environments stand side by side, each in a subgraph. */
export const statements = ({ wirings }: Graph, syntax: Syntax): Array<string> => {
  const inSubgraph = (id: string, label: string, lines: ReadonlyArray<string>) => {
    const [open, close] = syntax.subgraph(id, printable(label))
    return [open, ...indent(lines), close]
  }
  const statementsOf = (wiring: WiringGraph, prefix: string): Array<string> => {
    const links = linksOf(wiring)
    const nodes = (services: ReadonlyArray<Service>, subgraph: string): Array<string> => {
      const lifetimes = new Map<string, Array<string>>()
      for (const service of services) {
        const facts = factsOf(withoutModule(service)).filter(({ text }) => text !== `per ${service.lifetime}`)
        const label = [service.name].concat(
          originOf(service) ?? [],
          placeOf(service) ?? [],
          facts.map(({ text }) => text),
        )
        if (!lifetimes.has(service.lifetime)) lifetimes.set(service.lifetime, [])
        lifetimes
          .get(service.lifetime)!
          .push(
            syntax.node(`${prefix}s${links.indexOf(service)}`, label.map(printable), nodeStyleOf(service)),
          )
      }
      return [...lifetimes].flatMap(([lifetime, lines], index) =>
        lifetime === "application" ? lines : inSubgraph(`${subgraph}l${index}`, `per ${lifetime}`, lines),
      )
    }
    const note = (id: string, lines: ReadonlyArray<string>, style: NodeStyle) =>
      lines.length > 0 ? [syntax.node(prefix + id, lines.map(printable), style)] : []
    return [
      ...[...byModule(wiring.services, (service) => service)].flatMap(([module, services], index) => {
        const id = `${prefix}m${index}`
        return module === undefined
          ? nodes(services, prefix)
          : inSubgraph(id, `module ${module}`, nodes(services, id))
      }),
      ...note(
        "faults",
        wiring.faults.map(({ message }) => message),
        "fault",
      ),
      ...note(
        "hints",
        hintsOf(wiring.services).flatMap((hint) => hint.split(/(?<=\.) /)),
        "note",
      ),
      ...links.edges.map(({ from, to, kind }) => syntax.edge(`${prefix}s${from}`, `${prefix}s${to}`, kind)),
    ]
  }
  return indent(
    wirings.flatMap((wiring, index) =>
      wirings.length > 1
        ? inSubgraph(`e${index}`, wiring.environment ?? "", statementsOf(wiring, `e${index}`))
        : statementsOf(wiring, ""),
    ),
  )
}

const indent = (lines: ReadonlyArray<string>): Array<string> => lines.map((line) => `  ${line}`)
