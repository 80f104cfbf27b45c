/** Puts each of a plan's faults on the services that it is about. */
import type { Fault } from "../../internal/model/fault.ts"
import type { Planned } from "../../internal/plan/plan.ts"
import type { Culprit } from "./inspection.ts"
import type { Services } from "./planWalker.ts"
import type { Draft } from "./graphBuilder.ts"

export const blame = (
  { faults, about }: Planned,
  drawn: Services,
  all: ReadonlyArray<Draft>,
): Map<Fault, Array<Culprit>> => {
  const byName = new Map<string, Array<Draft>>()
  for (const service of all) byName.set(service.name, [...(byName.get(service.name) ?? []), service])
  return new Map(
    faults.map((fault) => {
      const keys = new Set(fault.services)
      const culprits = [...new Set(about.get(fault))].map((listed) => {
        const boxes = drawn.boxesOf.get(listed) ?? []
        const service = boxes.find(({ name }) => keys.has(name)) ?? boxes[0]
        return { provider: drawn.sourceOf(listed.source, listed.node.name), service }
      })
      const named = [...keys].flatMap((key) => byName.get(key) ?? [])
      const own = culprits.flatMap(({ service }) => service ?? [])
      for (const service of new Set(marked(fault, named, own))) service.faults.push(shortened(fault.message))
      return [fault, culprits]
    }),
  )
}

/** A fault names keys, and a module or a private part may have a sound service under the same key. */
const marked = ({ kind }: Fault, named: Array<Draft>, own: Array<Draft>): Array<Draft> => {
  const unmet = named.filter((service) => service.kind === "missing")
  if (kind === "captive") return named
  if (kind === "missing") return unmet.length > 0 ? unmet : own
  if (kind === "order") return own.slice(0, 1)
  return own.length > 0 ? own : named
}

/** A cycle's message names every member, so repeating it in full for each would grow as a square. */
const shortened = (message: string): string => (message.length > 300 ? `${message.slice(0, 300)}…` : message)
