/** Adds each of a plan's faults to the services that it is about, and finds the entries that caused it. */
import type { Fault } from "../../internal/model/fault.ts"
import type { Listed } from "../../internal/plan/listed.ts"
import type { Planned } from "../../internal/plan/plan.ts"
import type { DraftService } from "./graphBuilder.ts"
import type { FaultyEntry } from "./inspection.ts"
import type { PlanWalker } from "./planWalker.ts"

export const attachFaults = (
  { faults }: Planned,
  about: ReadonlyMap<Fault, ReadonlyArray<Listed>>,
  walker: PlanWalker,
  all: ReadonlyArray<DraftService>,
): Map<Fault, Array<FaultyEntry>> => {
  const byName = new Map<string, Array<DraftService>>()
  for (const service of all) byName.set(service.name, [...(byName.get(service.name) ?? []), service])
  return new Map(
    faults.map((fault) => {
      const keys = new Set(fault.services)
      const faultyEntries = [...new Set(about.get(fault))].map((listed) => {
        const services = walker.servicesOf.get(listed) ?? []
        const service = services.find(({ name }) => keys.has(name)) ?? services[0]
        return { provider: walker.sourceOf(listed.source, listed.node.name), service }
      })
      const named = [...keys].flatMap((key) => byName.get(key) ?? [])
      const own = faultyEntries.flatMap(({ service }) => service ?? [])
      for (const service of new Set(servicesAtFault(fault, named, own)))
        service.faults.push(truncate(fault.message))
      return [fault, faultyEntries]
    }),
  )
}

/** A fault names keys, and a module or a private part may have a correct service under the same key. */
const servicesAtFault = (
  { kind }: Fault,
  named: Array<DraftService>,
  own: Array<DraftService>,
): Array<DraftService> => {
  const unmet = named.filter((service) => service.kind === "missing")
  if (kind === "captive") return named
  if (kind === "missing") return unmet.length > 0 ? unmet : own
  if (kind === "order") return own.slice(0, 1)
  return own.length > 0 ? own : named
}

/** A cycle's message names every member, so repeating it in full for each would take quadratic space. */
const truncate = (message: string): string => (message.length > 300 ? `${message.slice(0, 300)}…` : message)
