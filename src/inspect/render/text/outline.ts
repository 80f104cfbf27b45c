/** Prints a graph as an indented tree, in space that is linear however many paths it has and however long. */
import type { Link } from "../../links.ts"
import type { Service } from "../../model.ts"
import { needWords, summary } from "../descriptions.ts"

/** Beyond this depth a branch starts again at the margin, or indentation alone would take quadratic space. */
const deepest = 12

/**
 * The trees under those of `tops` that an earlier one has not shown. Each service is unfolded once, and not at
 * all if `elsewhere` says where else it is shown.
 */
export const outline = (
  tops: ReadonlyArray<Service>,
  branches: (service: Service) => ReadonlyArray<Link>,
  describe: (service: Service) => string = summary,
  elsewhere: (service: Service) => string | undefined = () => undefined,
  idOf: (service: Service) => string = ({ id }) => id,
): Array<string> => {
  const lines: Array<string> = []
  const shown = new Set<Service>()
  const postponed = new Set<Service>()
  const unfold = (parent: Service, indent: string, depth: number): void => {
    const links = branches(parent)
    for (const [index, { service, kind }] of links.entries()) {
      const isLast = index === links.length - 1
      const start = `${indent}${isLast ? "└─" : "├─"} ${needWords[kind] && `(${needWords[kind]}) `}`
      const isLeaf = branches(service).length === 0
      const where = elsewhere(service)
      if (where !== undefined) {
        lines.push(`${start}${idOf(service)} (see ${where})`)
      } else if (postponed.has(service) || (!shown.has(service) && !isLeaf && depth === deepest)) {
        postponed.add(service)
        lines.push(`${start}${idOf(service)} (see below)`)
      } else if (shown.has(service)) {
        lines.push(`${start}${idOf(service)} (see above)`)
      } else {
        shown.add(service)
        lines.push(start + describe(service))
        unfold(service, indent + (isLast ? "   " : "│  "), depth + 1)
      }
    }
  }
  for (const top of tops) {
    if (!shown.has(top)) postponed.add(top)
    for (const service of postponed) {
      postponed.delete(service)
      shown.add(service)
      lines.push(describe(service))
      unfold(service, "", 1)
    }
  }
  return lines
}
