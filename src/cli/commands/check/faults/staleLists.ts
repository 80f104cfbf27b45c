/** The lists of a `Provider.fromLayer` that no longer say what its layer's type says. */
import { routeMarkerOf } from "../../../../inspect/source/lookup.ts"
import { declaredListsOf } from "../../../analysis/declaredLists.ts"
import { type Project, type SourceLayer, type SourceService, within } from "../../../source/index.ts"
import { displayPlace } from "../../../source/paths.ts"
import type { Finding } from "../finding.ts"

export const staleListsIn = (project: Project, layers: Iterable<SourceLayer>): Array<Finding> =>
  [...within(layers)].flatMap((declared) => {
    const { form } = declared
    const lists =
      form.kind === "declared" && form.layer.isTyped ? declaredListsOf(project, declared) : undefined
    if (form.kind !== "declared" || !lists) return []
    const { name, provides, needs } = form.layer
    const differences = [
      ...describeExtra(provides, lists.provides, "now provides"),
      ...describeExtra(lists.provides, provides, "no longer provides"),
      ...describeExtra(needs, lists.needs, "now needs"),
      ...describeExtra(lists.needs, needs, "no longer needs"),
    ]
    if (differences.length === 0) return []
    return {
      severity: "fault",
      message: `${name} ${differences.join("; it ")}`,
      place: displayPlace(project.reader.program.placeOf(project.reader.originOf(declared).node)),
      details: ["Its Provider.fromLayer is out of date, which check --fix mends"],
      environments: [],
    }
  })

const describeExtra = (
  all: ReadonlyArray<SourceService>,
  known: ReadonlyArray<SourceService>,
  verb: string,
): Array<string> => {
  const extra = all.filter((service) => !known.includes(service) && !routeMarkerOf(service))
  return extra.length > 0 ? [`${verb} ${extra.map(({ key }) => key).join(", ")}`] : []
}
