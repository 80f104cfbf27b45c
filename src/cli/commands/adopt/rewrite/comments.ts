/** Carries the comments of the text that goes over to the entries that they stood by. */
import type { Source, SourceLayer } from "../../../../inspect/source/model.ts"
import { partsOf } from "../../../../inspect/source/walk.ts"
import { covers, type Range } from "../../../edit/edits.ts"
import { descendants } from "../../../source/program.ts"
import type { Reader } from "../../../source/reader.ts"
import type { Site } from "./site.ts"

/** Between layers there are only names, punctuation and types, so a string is all that can look like a comment. */
const stringOrComment = /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|(\/\/[^\r\n]*|\/\*[^]*?\*\/)/g

/** `ranges` without `holes`. */
const without = (ranges: ReadonlyArray<Range>, holes: ReadonlyArray<Range>): Array<Range> =>
  ranges.flatMap((range) => {
    const inside = holes.filter(({ start }) => covers(range, start)).sort((a, b) => a.start - b.start)
    const starts = [range.start, ...inside.map(({ end }) => end)]
    return starts.map((start, at) => ({ start, end: inside[at]?.start ?? range.end }))
  })

/** By unit. Those under `undefined` stood by none. */
export const commentsOf = (
  reader: Reader,
  site: Site,
  dropped: ReadonlyArray<Range>,
  units: ReadonlyArray<SourceLayer>,
): ReadonlyMap<SourceLayer | undefined, ReadonlyArray<string>> => {
  const { ast } = reader.program
  const { text } = site.source
  const moved = units.flatMap((unit) => site.rangeOf(unit) ?? [])
  const gaps = without(dropped, moved)
  const comments = gaps.flatMap(({ start, end }) =>
    [...text.slice(start, end).matchAll(stringOrComment)].flatMap((match) =>
      match[1] ? [{ at: start + match.index, comment: match[1] }] : [],
    ),
  )
  const found = new Map<SourceLayer | undefined, Array<string>>()
  if (comments.length === 0) return found
  const unitOf = (layer: Source | undefined): SourceLayer | undefined =>
    layer?.kind !== "layer" ? undefined : units.includes(layer) ? layer : unitOf(partsOf(layer).at(-1))
  const mentions = [
    ...units.flatMap((unit) => (site.rangeOf(unit) ? [{ ...site.rangeOf(unit)!, unit }] : [])),
    ...descendants(site.source, (node) => !ast.isPropertyAccessExpression(node) || node.name.text === "pipe")
      .filter((node) => ast.isIdentifier(node) || ast.isPropertyAccessExpression(node))
      .filter((node) => gaps.some((gap) => covers(gap, node.getStart())))
      .flatMap((node) => {
        const unit = reader.names.variableAt(node) && unitOf(reader.read(node))
        return unit ? [{ start: node.getStart(), end: node.end, unit }] : []
      }),
  ].sort((a, b) => a.start - b.start)
  for (const { at, comment } of comments) {
    const range = dropped.find((each) => covers(each, at))!
    const near = mentions.filter(({ start }) => covers(range, start))
    const previous = near.findLast(({ end }) => end <= at)
    const isTrailing = previous && !text.slice(previous.end, at).includes("\n")
    const { unit } = (isTrailing ? previous : (near.find(({ start }) => start > at) ?? previous)) ?? {}
    found.set(unit, [...(found.get(unit) ?? []), comment])
  }
  return found
}
