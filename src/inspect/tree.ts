import { differences } from "./diff.ts"
import { linksOf } from "./links.ts"
import type { Graph, WiringGraph } from "./model.ts"
import { outline } from "./outline.ts"
import { census, hintsOf, toText } from "./words.ts"

/**
 * Text for a terminal: each service with its needs under it. Of several environments, the first is printed
 * in full and each other as what differs from it.
 */
export const toTree = ({ wirings: [first, ...others] }: Graph): string =>
  first
    ? toText([...treeOf(first), ...others.flatMap((other) => ["", ...differences(first, other)])])
    : "No environments"

const treeOf = (wiring: WiringGraph): Array<string> => {
  const { environment, services, faults } = wiring
  const links = linksOf(wiring)
  const roots = services.filter(({ use }) => use === "root")
  const tops = services.filter((service) => links.dependents(service).length === 0)
  const notes = [
    ...faults.map(({ message }) => `Fault: ${message}`),
    ...hintsOf(services).map((hint) => `Hint: ${hint}`),
  ]
  return [
    environment === undefined ? census(wiring) : `${environment}: ${census(wiring)}`,
    // The members of a cycle may be under neither a root nor a top.
    ...outline([...roots, ...tops, ...services], links.needs),
    ...(notes.length > 0 ? ["", ...notes] : []),
  ]
}
