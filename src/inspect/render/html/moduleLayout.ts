/** Lays a wiring out twice over: with each module folded into one node, and each module's inside by itself. */
import type { Service } from "../../model.ts"
import { byModule } from "../byModule.ts"
import { type Label, labelOf, labelOfModule } from "./label.ts"
import { type Edge, type Layout, layout, type Segment, type Size } from "./layout.ts"

export interface LabelledNode {
  readonly label: Label
  /** For a service in a module, this is measured from the corner of the module's inside. */
  readonly segment: Segment
}

export interface FoldedModule extends LabelledNode {
  readonly name: string
  readonly services: ReadonlyArray<Service>
  readonly inside: Size
}

export interface ModuleLayout {
  readonly whole: Layout
  /** In the order of the services, each with the place of its module in `modules`. */
  readonly nodes: ReadonlyArray<LabelledNode & { readonly module: number | undefined }>
  readonly modules: ReadonlyArray<FoldedModule>
  /** For each edge, the segments from one end to the other: inside a module, or else between folded ones. */
  readonly routes: ReadonlyArray<ReadonlyArray<Segment>>
}

/** The nodes that are laid out together. Several edges of the wiring may be one edge here. */
class Subgraph {
  readonly labels: Array<Label> = []
  private readonly edges: Array<Edge> = []
  private readonly edgeIndexes = new Map<string, number>()
  private placed: Layout | undefined

  get layout(): Layout {
    this.placed ??= layout(this.labels, this.edges)
    return this.placed
  }

  add(label: Label): number {
    this.labels.push(label)
    return this.labels.length - 1
  }

  /** Gives the edge's route, to ask for once all has been added. */
  addEdge(from: number, to: number): () => Array<Segment> {
    const key = `${from} ${to}`
    if (!this.edgeIndexes.has(key)) {
      this.edgeIndexes.set(key, this.edges.length)
      this.edges.push({ from, to })
    }
    return () => [
      this.node(from).segment,
      ...this.layout.bends[this.edgeIndexes.get(key)!]!,
      this.node(to).segment,
    ]
  }

  node(at: number): LabelledNode {
    return { label: this.labels[at]!, segment: this.layout.nodes[at]! }
  }
}

export const layoutModules = (services: ReadonlyArray<Service>, edges: ReadonlyArray<Edge>): ModuleLayout => {
  const whole = new Subgraph()
  const modules = [...byModule(services, (service) => service)]
    .flatMap(([name, members]) => (name === undefined ? [] : { name, members }))
    .map(({ name, members }, index) => {
      return { name, members, index, subgraph: new Subgraph(), at: whole.add(labelOfModule(name, members)) }
    })
  const named = new Map<string | undefined, (typeof modules)[number]>(
    modules.map((each) => [each.name, each]),
  )
  const positions = services.map((service) => {
    const module = named.get(service.module)
    const subgraph = module?.subgraph ?? whole
    const at = subgraph.add(labelOf(service))
    return { module: module?.index, subgraph, at, folded: module?.at ?? at }
  })
  const routes = edges.map(({ from, to }) => {
    const a = positions[from]!
    const b = positions[to]!
    return a.subgraph === b.subgraph ? a.subgraph.addEdge(a.at, b.at) : whole.addEdge(a.folded, b.folded)
  })
  return {
    whole: whole.layout,
    nodes: positions.map(({ module, subgraph, at }) => ({ ...subgraph.node(at), module })),
    modules: modules.map(({ name, members, subgraph, at }) => ({
      ...whole.node(at),
      name,
      services: members,
      inside: subgraph.layout,
    })),
    routes: routes.map((route) => route()),
  }
}
