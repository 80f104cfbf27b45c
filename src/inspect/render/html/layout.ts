/** Places boxes in columns, each to the left of what it needs. The build inlines dagre into this file. */
import { Graph, layout as runDagre } from "@dagrejs/dagre"

export interface Size {
  readonly width: number
  readonly height: number
}

/** A level stretch across one column: the middle of a box, or where an arrow passes between boxes. */
export interface Stop {
  readonly x: number
  readonly y: number
  readonly width: number
}

/** By the places of its ends among the boxes. */
export interface Arrow {
  readonly from: number
  readonly to: number
}

export interface Layout extends Size {
  /** Each box is as wide as the widest of its column, so that arrows have clear gaps to turn in. */
  readonly boxes: ReadonlyArray<Stop>
  /** For each arrow, where it passes the columns between its ends. Nothing if it goes straight. */
  readonly bends: ReadonlyArray<ReadonlyArray<Stop>>
  /** Whether there were too many arrows to lead them around the boxes. */
  readonly isDense: boolean
}

/** Columns are any numbers that sort from left to right. */
interface Place {
  readonly column: number
  readonly y: number
}

interface Placing {
  readonly boxes: ReadonlyArray<Place>
  readonly bends: ReadonlyArray<ReadonlyArray<Place>>
}

export const gap: { readonly column: number; readonly row: number; readonly margin: number } = {
  column: 44,
  row: 10,
  margin: 20,
}

/** Above this many boxes or arrows, lanes for the arrows spread the boxes further than a reader can follow. */
const mostRouted = 150

/** dagre recurses, and its time grows faster than the boxes and the columns that arrows cross. */
const mostForDagre = { boxes: 400, columns: 100, work: 3000 }

export const layout = (sizes: ReadonlyArray<Size>, arrows: ReadonlyArray<Arrow>): Layout => {
  const depths = depthsOf(sizes.length, arrows)
  const work = arrows.reduce((sum, { from, to }) => sum + Math.abs(depths[to]! - depths[from]!), sizes.length)
  const fits =
    sizes.length <= mostForDagre.boxes &&
    work <= mostForDagre.work &&
    depths.every((depth) => depth < mostForDagre.columns)
  const routed = fits ? withDagre(sizes, arrows) : undefined
  const isDense = !routed || Math.max(sizes.length, arrows.length) > mostRouted
  const { boxes, bends } = isDense
    ? {
        boxes: packed(sizes, routed?.boxes ?? depths.map((column, y) => ({ column, y }))),
        bends: arrows.map(() => []),
      }
    : routed

  const widths = new Map<number, number>()
  for (const [index, { column }] of boxes.entries()) {
    widths.set(column, Math.max(widths.get(column) ?? 0, sizes[index]!.width))
  }
  const lefts = new Map<number, number>()
  let right = gap.margin - gap.column
  for (const [column, width] of [...widths].sort(([a], [b]) => a - b)) {
    lefts.set(column, right + gap.column)
    right += gap.column + width
  }
  const stop = ({ column, y }: Place): Stop => ({ x: lefts.get(column)!, y, width: widths.get(column)! })
  const bottom = [...boxes, ...bends.flat()].reduce(
    (lowest, { y }, index) => Math.max(lowest, y + (sizes[index]?.height ?? 0) / 2),
    0,
  )
  return {
    width: Math.max(0, right) + gap.margin,
    height: bottom + gap.margin,
    boxes: boxes.map(stop),
    bends: bends.map((places) => places.filter(({ column }) => widths.has(column)).map(stop)),
    isDense,
  }
}

const withDagre = (sizes: ReadonlyArray<Size>, arrows: ReadonlyArray<Arrow>): Placing => {
  const graph = new Graph({ multigraph: true })
  graph.setGraph({ rankdir: "LR", nodesep: gap.row, edgesep: 6, marginy: gap.margin })
  for (const [index, { height }] of sizes.entries()) graph.setNode(`n${index}`, { width: 100, height })
  const labels = arrows.map(({ from, to }, index) => {
    const label: { points?: Array<{ x: number; y: number }> } = {}
    if (from !== to) graph.setEdge(`n${from}`, `n${to}`, label, `a${index}`)
    return label
  })
  if (sizes.length > 0) runDagre(graph)
  const place = ({ x, y }: { x: number; y: number }): Place => ({ column: Math.round(x), y })
  return {
    boxes: sizes.map((_, index) => place(graph.node(`n${index}`))),
    bends: labels.map(({ points = [] }) => points.slice(1, -1).map(place)),
  }
}

/** Keeps the columns and the order of `places`, and closes the gaps. A very tall column is folded into several. */
const packed = (sizes: ReadonlyArray<Size>, places: ReadonlyArray<Place>): Array<Place> => {
  const columns = new Map<number, Array<number>>()
  for (const [index, { column }] of places.entries()) {
    if (!columns.has(column)) columns.set(column, [])
    columns.get(column)!.push(index)
  }
  const mostRows = Math.max(24, Math.ceil(2 * Math.sqrt(sizes.length)))
  const result = [...places]
  for (const [column, boxes] of columns) {
    const folds = Math.ceil(boxes.length / mostRows)
    const rows = Math.ceil(boxes.length / folds)
    let top = 0
    for (const [index, box] of boxes.sort((a, b) => places[a]!.y - places[b]!.y).entries()) {
      if (index % rows === 0) top = gap.margin
      const { height } = sizes[box]!
      result[box] = { column: column + Math.floor(index / rows) / folds, y: top + height / 2 }
      top += height + gap.row
    }
  }
  return result
}

/** The length of the longest chain that leads to each box. A cycle is cut at its first member. */
const depthsOf = (count: number, arrows: ReadonlyArray<Arrow>): Array<number> => {
  const depths = Array<number>(count).fill(0)
  const waiting = Array<number>(count).fill(0)
  const targets = depths.map((): Array<number> => [])
  for (const { from, to } of arrows) {
    targets[from]!.push(to)
    waiting[to]!++
  }
  const placed = new Set<number>()
  const boxes = [...depths.keys()]
  for (const start of [...boxes.filter((box) => waiting[box] === 0), ...boxes]) {
    const ready = placed.has(start) ? [] : [start]
    for (const box of ready) {
      placed.add(box)
      for (const to of targets[box]!) {
        if (placed.has(to)) continue
        depths[to] = Math.max(depths[to]!, depths[box]! + 1)
        if (--waiting[to]! === 0) ready.push(to)
      }
    }
  }
  return depths
}
