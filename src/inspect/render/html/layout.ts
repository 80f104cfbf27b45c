/** Places nodes in columns, each to the left of what it needs. The build inlines dagre into this file. */
import { Graph, layout as runDagre } from "@dagrejs/dagre"

export interface Size {
  readonly width: number
  readonly height: number
}

/** A horizontal stretch across one column: the middle of a node, or where an edge passes between nodes. */
export interface Segment {
  readonly x: number
  readonly y: number
  readonly width: number
}

/** An edge, by the indexes of the nodes at its ends. */
export interface Edge {
  readonly from: number
  readonly to: number
}

export interface Layout extends Size {
  /** Each node is as wide as the widest of its column, so that edges have clear gaps to turn in. */
  readonly nodes: ReadonlyArray<Segment>
  /** For each edge, where it passes the columns between its ends. Nothing if it goes straight. */
  readonly bends: ReadonlyArray<ReadonlyArray<Segment>>
  /** Whether there were too many edges to lead them around the nodes. */
  readonly isDense: boolean
}

/** Columns are any numbers that sort from left to right. */
interface Place {
  readonly column: number
  readonly y: number
}

interface Placing {
  readonly nodes: ReadonlyArray<Place>
  readonly bends: ReadonlyArray<ReadonlyArray<Place>>
}

export const gap: { readonly column: number; readonly row: number; readonly margin: number } = {
  column: 44,
  row: 10,
  margin: 20,
}

/** Above this many nodes or edges, lanes for the edges spread the nodes further than a reader can follow. */
const mostRouted = 150

/** dagre recurses, and its time grows faster than the nodes and the columns that edges cross. */
const mostForDagre = { nodes: 400, columns: 100, work: 3000 }

export const layout = (sizes: ReadonlyArray<Size>, edges: ReadonlyArray<Edge>): Layout => {
  const depths = depthsOf(sizes.length, edges)
  const work = edges.reduce((sum, { from, to }) => sum + Math.abs(depths[to]! - depths[from]!), sizes.length)
  const fits =
    sizes.length <= mostForDagre.nodes &&
    work <= mostForDagre.work &&
    depths.every((depth) => depth < mostForDagre.columns)
  const routed = fits ? withDagre(sizes, edges) : undefined
  const isDense = !routed || Math.max(sizes.length, edges.length) > mostRouted
  const { nodes, bends } = isDense
    ? {
        nodes: packed(sizes, routed?.nodes ?? depths.map((column, y) => ({ column, y }))),
        bends: edges.map(() => []),
      }
    : routed

  const widths = new Map<number, number>()
  for (const [index, { column }] of nodes.entries()) {
    widths.set(column, Math.max(widths.get(column) ?? 0, sizes[index]!.width))
  }
  const lefts = new Map<number, number>()
  let right = gap.margin - gap.column
  for (const [column, width] of [...widths].sort(([a], [b]) => a - b)) {
    lefts.set(column, right + gap.column)
    right += gap.column + width
  }
  const segment = ({ column, y }: Place): Segment => ({
    x: lefts.get(column)!,
    y,
    width: widths.get(column)!,
  })
  const bottom = [...nodes, ...bends.flat()].reduce(
    (lowest, { y }, index) => Math.max(lowest, y + (sizes[index]?.height ?? 0) / 2),
    0,
  )
  return {
    width: Math.max(0, right) + gap.margin,
    height: bottom + gap.margin,
    nodes: nodes.map(segment),
    bends: bends.map((places) => places.filter(({ column }) => widths.has(column)).map(segment)),
    isDense,
  }
}

const withDagre = (sizes: ReadonlyArray<Size>, edges: ReadonlyArray<Edge>): Placing => {
  const graph = new Graph({ multigraph: true })
  graph.setGraph({ rankdir: "LR", nodesep: gap.row, edgesep: 6, marginy: gap.margin })
  for (const [index, { height }] of sizes.entries()) graph.setNode(`n${index}`, { width: 100, height })
  const labels = edges.map(({ from, to }, index) => {
    const label: { points?: Array<{ x: number; y: number }> } = {}
    if (from !== to) graph.setEdge(`n${from}`, `n${to}`, label, `a${index}`)
    return label
  })
  if (sizes.length > 0) runDagre(graph)
  const place = ({ x, y }: { x: number; y: number }): Place => ({ column: Math.round(x), y })
  return {
    nodes: sizes.map((_, index) => place(graph.node(`n${index}`))),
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
  for (const [column, nodes] of columns) {
    const folds = Math.ceil(nodes.length / mostRows)
    const rows = Math.ceil(nodes.length / folds)
    let top = 0
    for (const [index, node] of nodes.sort((a, b) => places[a]!.y - places[b]!.y).entries()) {
      if (index % rows === 0) top = gap.margin
      const { height } = sizes[node]!
      result[node] = { column: column + Math.floor(index / rows) / folds, y: top + height / 2 }
      top += height + gap.row
    }
  }
  return result
}

/** The length of the longest chain that leads to each node. A cycle is cut at its first member. */
const depthsOf = (count: number, edges: ReadonlyArray<Edge>): Array<number> => {
  const depths = Array<number>(count).fill(0)
  const waiting = Array<number>(count).fill(0)
  const targets = depths.map((): Array<number> => [])
  for (const { from, to } of edges) {
    targets[from]!.push(to)
    waiting[to]!++
  }
  const placed = new Set<number>()
  const nodes = [...depths.keys()]
  for (const start of [...nodes.filter((node) => waiting[node] === 0), ...nodes]) {
    const ready = placed.has(start) ? [] : [start]
    for (const node of ready) {
      placed.add(node)
      for (const to of targets[node]!) {
        if (placed.has(to)) continue
        depths[to] = Math.max(depths[to]!, depths[node]! + 1)
        waiting[to]! -= 1
        if (waiting[to] === 0) ready.push(to)
      }
    }
  }
  return depths
}
