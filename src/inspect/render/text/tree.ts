import { linksOf } from "../../links.ts"
import type { Graph, Service, WiringGraph } from "../../model.ts"
import { byModule, withoutModule } from "../byModule.ts"
import { countsOf, hintsOf, summary } from "../descriptions.ts"
import { toText } from "../printable.ts"
import { differences } from "./diff.ts"
import { outline } from "./outline.ts"

/**
 * Text for a terminal: each service with its needs under it, module by module. Of several environments, the first is printed
 * in full and each other as what differs from it.
 */
export const toTree = ({ wirings: [first, ...others] }: Graph): string =>
  first
    ? toText([...treeOf(first), ...others.flatMap((other) => ["", ...differences(first, other)])])
    : "No environments"

const treeOf = (wiring: WiringGraph): Array<string> => {
  const { environment, services, faults } = wiring
  const links = linksOf(wiring)
  const groups = byModule(services, (service) => service)
  // What nothing provides is in no module, and is shown wherever it is needed.
  const isLoose = (service: Service) =>
    service.module === undefined && !service.provider && service.needs.length === 0
  const section = (module: string | undefined, members: ReadonlyArray<Service>): Array<string> => {
    const own = members.filter(
      (each) =>
        groups.size === 1 || !isLoose(each) || each.use === "root" || links.dependents(each).length === 0,
    )
    const roots = own.filter(({ use }) => use === "root")
    const tops = own.filter((each) =>
      links.dependents(each).every(({ service }) => service.module !== module),
    )
    const elsewhere = (service: Service) => {
      if (service.module === module || isLoose(service)) return undefined
      return service.module === undefined ? "above" : `module ${service.module}`
    }
    const prefix = `${module} > `
    const idOf = ({ id }: Service) =>
      module !== undefined && id.startsWith(prefix) ? id.slice(prefix.length) : id
    const heading = `module ${module}: ${countsOf({ services: members.map(withoutModule), faults: [] })}`
    return [
      ...(module === undefined ? [] : ["", heading]),
      // The members of a cycle may be under neither a root nor a top.
      ...outline(
        [...roots, ...tops, ...own],
        links.needs,
        (each) => summary(withoutModule(each)),
        elsewhere,
        idOf,
      ),
    ]
  }
  const notes = [
    ...faults.map(({ message }) => `Fault: ${message}`),
    ...hintsOf(services).map((hint) => `Hint: ${hint}`),
  ]
  return [
    environment === undefined ? countsOf(wiring) : `${environment}: ${countsOf(wiring)}`,
    ...[...groups].flatMap(([module, members]) => section(module, members)),
    ...(notes.length > 0 ? ["", ...notes] : []),
  ]
}
