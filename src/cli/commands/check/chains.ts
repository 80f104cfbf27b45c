import { linksOf } from "../../../inspect/links.ts"
import type { Service, WiringGraph } from "../../../inspect/model.ts"

/** The names on a shortest path to a service: from a root, or else from something that nothing needs. */
export type Chains = (service: Service) => Array<string>

export const chainsOf = (wiring: WiringGraph): Chains => {
  const links = linksOf(wiring)
  const { services } = wiring
  const parents = new Map<Service, Service | undefined>()
  const spread = (starts: ReadonlyArray<Service>): void => {
    const queue = starts.filter((service) => !parents.has(service))
    for (const start of queue) parents.set(start, undefined)
    for (const parent of queue) {
      for (const { service } of links.needs(parent)) {
        if (parents.has(service)) continue
        parents.set(service, parent)
        queue.push(service)
      }
    }
  }
  const tops = services.filter((service) => links.dependents(service).length === 0)
  // What a hand-wired layer puts out is all a root, and the chain says most from those that nothing needs.
  spread(tops.filter(({ use }) => use === "root"))
  spread(services.filter(({ use }) => use === "root"))
  spread(tops)
  return (service) => {
    const names: Array<string> = []
    for (let each: Service | undefined = service; each; each = parents.get(each)) names.push(each.name)
    return names.toReversed()
  }
}

/** The line for a chain, unless it has no link. A long one keeps its two ends. */
export const chainLine = (names: ReadonlyArray<string>): Array<string> => {
  const shown =
    names.length > 12 ? [...names.slice(0, 5), `(${names.length - 10} more)`, ...names.slice(-5)] : names
  return names.length > 1 ? [`chain: ${shown.join(" -> ")}`] : []
}
