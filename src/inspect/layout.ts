/** Places boxes in columns, each to the left of what it needs. The build inlines dagre into this file. */
import { Graph, layout as runDagre } from "@dagrejs/dagre"

export interface Size {
  readonly width: number
  readonly height: number
}

export interface Point {
  readonly x: number
  readonly y: number
}

/** By the places of its ends among the boxes. */
export interface Arrow {
  readonly from: number
  readonly to: number
}

export interface Layout extends Size {
  /** The top left corner of each box. */
  readonly corners: ReadonlyArray<Point>
  /** For each arrow, the heights at which it passes the columns between its ends. Empty if it goes straight. */
  readonly bends: ReadonlyArray<ReadonlyArray<Point>>
}

const gap = { column: 56, row: 12, margin: 24 }

/** Above this many arrows, lanes for them would spread the boxes further apart than a reader can follow. */
const mostRouted = 150

/** dagre recurses, and its time grows faster than the boxes and the columns that arrows cross. */
const mostForDagre = { columns: 100, work: 4000 }

/** All boxes are of one width, so that columns have gaps for the arrows to turn in. */
export const layout = (
  width: number,
  heights: ReadonlyArray<number>,
  arrows: ReadonlyArray<Arrow>,
): Layout => {
  const depths = depthsOf(heights.length, arrows)
  const work = arrows.reduce(
    (sum, { from, to }) => sum + Math.abs(depths[to]! - depths[from]!),
    heights.length,
  )
  const fits = work <= mostForDagre.work && depths.every((depth) => depth < mostForDagre.columns)
  if (!fits)
    return packed(
      width,
      heights,
      arrows,
      depths.map((x, y) => ({ x, y })),
    )
  const routed = withDagre(width, heights, arrows)
  return arrows.length <= mostRouted && heights.length <= mostRouted
    ? routed
    : packed(width, heights, arrows, routed.corners)
}

const withDagre = (width: number, heights: ReadonlyArray<number>, arrows: ReadonlyArray<Arrow>): Layout => {
  const graph = new Graph({ multigraph: true })
  graph.setGraph({
    rankdir: "LR",
    ranksep: gap.column,
    nodesep: gap.row,
    edgesep: 6,
    marginx: gap.margin,
    marginy: gap.margin,
  })
  for (const [index, height] of heights.entries()) graph.setNode(`n${index}`, { width, height })
  const labels = arrows.map(({ from, to }, index) => {
    const label: { points?: Array<Point> } = {}
    if (from !== to) graph.setEdge(`n${from}`, `n${to}`, label, `a${index}`)
    return label
  })
  if (heights.length > 0) runDagre(graph)
  const corners = heights.map((height, index) => {
    const { x, y } = graph.node(`n${index}`)
    return { x: x - width / 2, y: y - height / 2 }
  })
  // dagre gives both ends, and between them a point in each gap and one in each column, by turns.
  const bends = labels.map(({ points = [] }) =>
    points.slice(1, -1).flatMap(({ x, y }, index) => (index % 2 === 1 ? { x: x - width / 2, y } : [])),
  )
  return { width: graph.graph().width ?? 0, height: graph.graph().height ?? 0, corners, bends }
}

/** Keeps the columns and the order of `places`, and closes the gaps. Arrows then pass behind the boxes. */
const packed = (
  width: number,
  heights: ReadonlyArray<number>,
  arrows: ReadonlyArray<Arrow>,
  places: ReadonlyArray<Point>,
): Layout => {
  const byX = new Map<number, Array<number>>()
  for (const [index, { x }] of places.entries()) (byX.get(x) ?? byX.set(x, []).get(x)!).push(index)
  // A column much taller than the others is folded into several.
  const rows = Math.max(24, Math.ceil(2 * Math.sqrt(heights.length)))
  const columns = [...byX]
    .sort(([a], [b]) => a - b)
    .flatMap(([, boxes]) => {
      boxes.sort((a, b) => places[a]!.y - places[b]!.y)
      const folds = Math.ceil(boxes.length / rows)
      const size = Math.ceil(boxes.length / folds)
      return Array.from({ length: folds }, (_, fold) => boxes.slice(fold * size, (fold + 1) * size))
    })
  const corners: Array<Point> = []
  let height = 0
  for (const [column, boxes] of columns.entries()) {
    let y = gap.margin
    for (const box of boxes) {
      corners[box] = { x: gap.margin + column * (width + gap.column), y }
      y += heights[box]! + gap.row
    }
    height = Math.max(height, y - gap.row + gap.margin)
  }
  const across = columns.length * (width + gap.column) - gap.column + 2 * gap.margin
  return { width: across, height, corners, bends: arrows.map(() => []) }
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
