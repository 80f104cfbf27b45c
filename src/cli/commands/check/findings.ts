/** Collects the faults and the warnings of a target. */
import type { Identities } from "../../../inspect/builder/graphBuilder.ts"
import type { GraphOptions } from "../../../inspect/graph.ts"
import type { Place, WiringGraph } from "../../../inspect/model.ts"
import { routeMarkerOf } from "../../../inspect/source/lookup.ts"
import { type Project, splitTarget } from "../../source/index.ts"
import { displayPlace } from "../../source/paths.ts"
import { inspectTarget } from "../../target/inspectTarget.ts"
import { load } from "../../target/load.ts"
import { compilerErrorsIn } from "./faults/compilerErrors.ts"
import { planFaultsIn } from "./faults/planFaults.ts"
import { staleListsIn } from "./faults/staleLists.ts"
import type { Finding } from "./finding.ts"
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
  const { targets, sources, isFromSource } = await load({ file, name, wants: "uses" }, project)
  const identities: Identities = new Map()
  const inspections = targets.flatMap((each) => inspectTarget(each, options, identities))
  const layers = inspections.flatMap((inspection) => inspection.layers)
  const faults = [...staleListsIn(project, layers), ...inspections.flatMap(planFaultsIn)]
  // The compiler is asked where it may know more than the planner. It would only repeat a fault, without a chain.
  const mayKnowMore = !isFromSource || layers.some(({ needs }) => needs.some(routeMarkerOf))
  const compilerErrors = faults.length === 0 && mayKnowMore ? compilerErrorsIn(project, sources) : []
  return {
    findings: merged([...faults, ...compilerErrors, ...warningsIn(inspections, project)]),
    wirings: inspections.map(({ graph }) => graph),
    file,
    place: sources[0] && displayPlace(sources[0].place),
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
