/** Moves plain layers down a `Wiring.make`, below those that they need. */
import type { Node } from "typescript/ast"
import type { SourceEntry, SourceLayer, SourceWiring } from "../../../../inspect/source/model.ts"
import { coreOf, entriesOf } from "../../../../inspect/source/walk.ts"
import type { LayerAnalysis } from "../../../analysis/layerAnalysis.ts"
import type { Edit } from "../../../edit/edits.ts"
import type { Reader } from "../../../source/reader.ts"
import type { Fix } from "./fixLists.ts"

/** Whether a wiring builds it in its listed place. */
const startsInOrder = (layer: SourceLayer): boolean =>
  layer.form.kind !== "ambient" && (!layer.isProvider || layer.provides.length === 0)

/** The layers of `all` that have to be listed before `layer`: those it needs, also through providers. */
const awaitedBy = (layer: SourceLayer, all: ReadonlyArray<SourceLayer>): Array<SourceLayer> => {
  const reached = new Set([layer])
  for (const each of reached) {
    if (each !== layer && startsInOrder(each)) continue
    const { needs } = coreOf(each)
    for (const other of all) if (coreOf(other).provides.some((one) => needs.includes(one))) reached.add(other)
  }
  return [...reached].filter((each) => each !== layer && startsInOrder(each))
}

/** An argument with the comments above it, and the one at the end of its line. */
const slotOf = (text: string, node: Node) => {
  const trivia = text.slice(node.pos, node.getStart())
  const start = node.pos + (/^[ \t]*\/\/.*\s*/.exec(trivia) ?? /^\s*/.exec(trivia)!)[0].length
  const [, comma = "", trailing = ""] = /^([ \t]*,?)([ \t]*\/\/.*)/.exec(text.slice(node.end)) ?? []
  const after = node.end + comma.length
  return { start, end: node.end, trailing: { start: after, end: after + trailing.length, text: trailing } }
}

const reordered = (text: string, nodes: ReadonlyArray<Node>, order: ReadonlyArray<number>): Array<Edit> => {
  const slots = nodes.map((node) => slotOf(text, node))
  return order.flatMap((from, to): Array<Edit> => {
    const taken = slots[from]!
    const slot = slots[to]!
    if (from === to) return []
    const comment = taken.trailing.text.trim()
    const margin = /[ \t]*$/.exec(text.slice(0, slot.start))![0]
    const above = comment && comment + (text.includes("\r\n") ? "\r\n" : "\n") + margin
    return [
      { start: slot.start, end: slot.end, text: above + text.slice(taken.start, taken.end) },
      { ...slot.trailing, text: "" },
    ]
  })
}

export const fixOrder = (
  reader: Reader,
  analysis: LayerAnalysis,
  wiring: SourceWiring,
  all: ReadonlyArray<SourceLayer>,
): ReadonlyArray<Fix> => {
  const { ast } = reader.program
  const { node } = reader.originOf(wiring)
  if (wiring.form !== "make" || !ast.isCallExpression(node)) return []
  const source = node.getSourceFile()
  const layersOf = (entry: SourceEntry) => (entry.kind === "layer" ? [entry] : entriesOf(entry))
  // A spread moves as one. A module that several include counts where it comes first.
  const seen = new Set<SourceLayer>()
  const rest = [...wiring.listed]
  const items = node.arguments.map((argument) => {
    const entries = rest.splice(0, reader.calls.opened([argument])!.length)
    const layers = [...new Set(entries.flatMap(layersOf))].filter(
      (layer) => startsInOrder(layer) && !seen.has(layer),
    )
    for (const layer of layers) seen.add(layer)
    return layers
  })
  const after = items.map((layers, at) => {
    const awaited = new Set(layers.flatMap((layer) => awaitedBy(layer, all)))
    return new Set(
      items.flatMap((others, other) =>
        other !== at && others.some((one) => awaited.has(one)) ? [other] : [],
      ),
    )
  })
  if (after.every((earlier, at) => [...earlier].every((other) => other < at))) return []

  // What was listed after a setting or a task stays after it, unless that needs it. Settings have the first say.
  const isBarrier = (layer: SourceLayer) =>
    layer.provides.length === 0 || analysis.settingsOf(layer).length > 0
  const barriers = items.flatMap((layers, at) => (layers.some(isBarrier) ? [at] : []))
  const isSetting = (at: number) => Number(items[at]!.some((layer) => analysis.settingsOf(layer).length > 0))
  for (const at of barriers.toSorted((a, b) => isSetting(b) - isSetting(a))) {
    const needed = new Set([at])
    for (const each of needed) for (const other of after[each]!) needed.add(other)
    for (let later = at + 1; later < items.length; later++) {
      if (!needed.has(later) && items[later]!.length > 0) after[later]!.add(at)
    }
  }
  const order: Array<number> = []
  while (order.length < items.length) {
    const next = after.findIndex(
      (earlier, at) => !order.includes(at) && [...earlier].every((one) => order.includes(one)),
    )
    if (next < 0)
      return [
        { source, edits: [], message: `left the order of ${wiring.name}, as no order of its entries works` },
      ]
    order.push(next)
  }
  const moved = order.filter((from, to) => order.slice(0, to).some((other) => other > from))
  const names = moved.map((from) => node.arguments[from]!.getText().replace(/\s+/g, " ").slice(0, 48))
  const edits = reordered(source.text, [...node.arguments], order)
  return [{ source, edits, message: `order of ${wiring.name}: moved ${names.join(", ")} down` }]
}
