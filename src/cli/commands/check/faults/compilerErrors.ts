/** Reports the compiler's errors in the calls that make a wiring, so that a fault which only types show still fails. */
import { isToLayerCall, reachableFrom } from "../../../analysis/reachableSources.ts"
import type { Place, Project, Source } from "../../../source/index.ts"
import { displayPlace } from "../../../source/paths.ts"
import type { Finding } from "../finding.ts"
import { sentencesIn } from "./sentences.ts"

export const compilerErrorsIn = (project: Project, sources: ReadonlyArray<Source>): Array<Finding> => {
  const { reader } = project
  const ranges = [...reachableFrom(sources, project)]
    .filter((source) => source.kind !== "layer" || isToLayerCall(source, project) || sources.includes(source))
    .map((source) => {
      const { node } = reader.originOf(source)
      const start = reader.program.placeOf(node)
      return { start, lastLine: node.getSourceFile().getLineAndCharacterOfPosition(node.end).line + 1 }
    })
  const isInRange = ({ file, line }: Place) =>
    ranges.some(({ start, lastLine }) => start.file === file && start.line <= line && line <= lastLine)
  const files = new Set(ranges.map(({ start }) => start.file))
  return project
    .problems(project.files.filter((file) => files.has(file)))
    .filter(({ place }) => isInRange(place))
    .flatMap(({ place, message }) =>
      sentencesIn(message).map((sentence) => ({
        severity: "fault" as const,
        message: sentence,
        place: displayPlace(place),
        details: [],
        environments: [],
      })),
    )
}
