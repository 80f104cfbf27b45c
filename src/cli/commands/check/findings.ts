/** All that is wrong with a target, or seldom meant. */
import type { GraphOptions } from "../../../inspect/graph.ts"
import { load } from "../../target/load.ts"
import type { Place, WiringGraph } from "../../../inspect/model.ts"
import { shownPlace } from "../../source/paths.ts"
import { markOf } from "../../../inspect/source/lookup.ts"
import type { Identities } from "../../../inspect/builder/graphBuilder.ts"
import { type Project, splitTarget } from "../../source/index.ts"
import { inspectSubject } from "../../target/graphOfTarget.ts"
import { faultsIn } from "./faults/planFaults.ts"
import type { Finding } from "./finding.ts"
import { refusedIn } from "./faults/compilerErrors.ts"
import { staleIn } from "./faults/staleLists.ts"
import { warningsIn } from "./warnings/warnings.ts"

export interface Checked {
  readonly findings: ReadonlyArray<Finding>
  readonly wirings: ReadonlyArray<WiringGraph>
  readonly file: string
  /** Where the wiring is written, for a finding that has no place of its own. */
  readonly place: Place | undefined
}

export const findingsIn = async (
  target: string,
  options: GraphOptions,
  project: Project,
): Promise<Checked> => {
  const { file, name } = splitTarget(target)
  const { subjects, sources, isFromSource } = await load({ file, name, wants: "uses" }, project)
  const identities: Identities = new Map()
  const inspections = subjects.flatMap((subject) => inspectSubject(subject, options, identities))
  const layers = inspections.flatMap((inspection) => inspection.layers)
  const faults = [...staleIn(project, layers), ...inspections.flatMap(faultsIn)]
  // The compiler is asked where it may know more than the planner. It would only repeat a fault, without a chain.
  const mayKnowMore = !isFromSource || layers.some(({ needs }) => needs.some(markOf))
  const refused = faults.length === 0 && mayKnowMore ? refusedIn(project, sources) : []
  return {
    findings: merged([...faults, ...refused, ...warningsIn(inspections, project)]),
    wirings: inspections.map(({ graph }) => graph),
    file,
    place: sources[0] && shownPlace(sources[0].place),
  }
}

/** What several environments have in common is said once. */
const merged = (findings: ReadonlyArray<Finding>): Array<Finding> => {
  const distinct = new Map<string, Finding>()
  for (const finding of findings) {
    const key = JSON.stringify([finding.message, finding.place])
    const first = distinct.get(key) ?? finding
    distinct.set(key, {
      ...first,
      environments: [...new Set([...first.environments, ...finding.environments])],
    })
  }
  return [...distinct.values()]
}
