/** The lists of a `Provider.fromLayer` that no longer say what its layer's type says. */
import { listsOf } from "../../../analysis/declaredLists.ts"
import { shownPlace } from "../../../source/paths.ts"
import { markOf } from "../../../../inspect/source/lookup.ts"
import { type Project, type SourceLayer, type SourceService, within } from "../../../source/index.ts"
import type { Finding } from "../finding.ts"

export const staleIn = (project: Project, layers: Iterable<SourceLayer>): Array<Finding> =>
  [...within(layers)].flatMap((declared) => {
    const { form } = declared
    const lists = form.kind === "declared" && form.layer.isTyped ? listsOf(project, declared) : undefined
    if (form.kind !== "declared" || !lists) return []
    const { name, provides, needs } = form.layer
    const differences = [
      ...beyond(provides, lists.provides, "now provides"),
      ...beyond(lists.provides, provides, "no longer provides"),
      ...beyond(needs, lists.needs, "now needs"),
      ...beyond(lists.needs, needs, "no longer needs"),
    ]
    if (differences.length === 0) return []
    return {
      severity: "fault",
      message: `${name} ${differences.join("; it ")}`,
      place: shownPlace(project.reader.program.placeOf(project.reader.originOf(declared).node)),
      details: ["Its Provider.fromLayer is out of date, which check --fix mends"],
      environments: [],
    }
  })

const beyond = (
  all: ReadonlyArray<SourceService>,
  known: ReadonlyArray<SourceService>,
  verb: string,
): Array<string> => {
  const extra = all.filter((service) => !known.includes(service) && !markOf(service))
  return extra.length > 0 ? [`${verb} ${extra.map(({ key }) => key).join(", ")}`] : []
}
