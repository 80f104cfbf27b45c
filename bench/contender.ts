import type { Graph } from "./graph.ts"

/** The service that every contender builds: one more than the sum of its needs. */
export class Node {
  readonly n: number
  constructor(a?: Node, b?: Node, c?: Node) {
    this.n = 1 + (a?.n ?? 0) + (b?.n ?? 0) + (c?.n ?? 0)
  }
}

/**
 * Declares the graph's tokens, and gives the work to time: to register, plan and build, then sum every service.
 * The work calls `whileUp` when all is built, and before anything is released.
 */
export type Contender = (graph: Graph) => (whileUp?: () => void) => number | Promise<number>

export const sum = <A>(items: ReadonlyArray<A>, read: (item: A) => Node): number =>
  items.reduce((total, item) => total + read(item).n, 0)

export const tokensOf = (graph: Graph): Array<string> => graph.map((_, index) => `S${index}`)

/** The floor: a plain loop that calls the constructors. It also gives the sum that the others must reach. */
export const loop =
  (graph: Graph): (() => number) =>
  () => {
    const nodes: Array<Node> = []
    for (const needs of graph) nodes.push(new Node(...needs.map((need) => nodes[need])))
    return sum(nodes, (node) => node)
  }
