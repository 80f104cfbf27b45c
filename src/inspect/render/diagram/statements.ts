/** What the Mermaid and DOT formats share: which boxes and arrows there are, and in which frames. */
import { linksOf } from "../../links.ts"
import type { Graph, Need, Service, WiringGraph } from "../../model.ts"
import { byModule, withoutModule } from "../byModule.ts"
import { factsOf, hintsOf, isOpaque, originOf, placeOf, printable } from "../descriptions.ts"

export type Look = "normal" | "opaque" | "unused" | "fault" | "note"

/** How a language writes each part. Ids are made here and are safe; labels are the user's text. */
export interface Syntax {
  readonly box: (id: string, label: ReadonlyArray<string>, look: Look) => string
  readonly arrow: (from: string, to: string, kind: Need["kind"]) => string
  readonly frame: (id: string, label: string) => readonly [open: string, close: string]
}

export const lookOf = (service: Service): Look =>
  service.faults.length > 0
    ? "fault"
    : service.use === "unused"
      ? "unused"
      : isOpaque(service) || service.kind === "undeclared" || service.kind === "absent"
        ? "opaque"
        : "normal"

/** The statements of a diagram, indented. Several environments stand side by side, each in a frame. */
export const statements = ({ wirings }: Graph, syntax: Syntax): Array<string> => {
  const framed = (id: string, label: string, lines: ReadonlyArray<string>) => {
    const [open, close] = syntax.frame(id, printable(label))
    return [open, ...indent(lines), close]
  }
  const draw = (wiring: WiringGraph, prefix: string): Array<string> => {
    const links = linksOf(wiring)
    const boxes = (services: ReadonlyArray<Service>, frame: string): Array<string> => {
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
          .push(syntax.box(`${prefix}s${links.indexOf(service)}`, label.map(printable), lookOf(service)))
      }
      return [...lifetimes].flatMap(([lifetime, lines], index) =>
        lifetime === "application" ? lines : framed(`${frame}l${index}`, `per ${lifetime}`, lines),
      )
    }
    const note = (id: string, lines: ReadonlyArray<string>, look: Look) =>
      lines.length > 0 ? [syntax.box(prefix + id, lines.map(printable), look)] : []
    return [
      ...[...byModule(wiring.services, (service) => service)].flatMap(([module, services], index) => {
        const id = `${prefix}m${index}`
        return module === undefined
          ? boxes(services, prefix)
          : framed(id, `module ${module}`, boxes(services, id))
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
      ...links.arrows.map(({ from, to, kind }) => syntax.arrow(`${prefix}s${from}`, `${prefix}s${to}`, kind)),
    ]
  }
  return indent(
    wirings.flatMap((wiring, index) =>
      wirings.length > 1
        ? framed(`e${index}`, wiring.environment ?? "", draw(wiring, `e${index}`))
        : draw(wiring, ""),
    ),
  )
}

const indent = (lines: ReadonlyArray<string>): Array<string> => lines.map((line) => `  ${line}`)
