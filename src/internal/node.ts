/** A provider at run time: plain data that the planner reads and the builder runs. */
import type * as Layer from "effect/Layer"

export const NodeId = "~effect-wiring/Provider"
export const TreeId = "~effect-wiring/Wiring"
export const NeedId = "~effect-wiring/Need"

export interface AnyTag {
  readonly key: string
}

/** How a need is handed over, when not as the bare service. */
export interface Handover {
  readonly tag: AnyTag
  /** Makes the need optional: gives what is handed over when nothing provides it. */
  readonly absent?: ((consumer: string) => unknown) | undefined
  readonly present?: ((service: unknown, consumer: string) => unknown) | undefined
}

/** A wiring that a provider builds itself: a lifetime, a candidate of a choice, a reloadable part. */
export interface Child {
  /** Tells the children of one provider apart, in drawings. */
  readonly label: string
  /** Whether it is a lifetime. If not, its services are private and last as long as their parent's. */
  readonly lifetime: boolean
  readonly entries: ReadonlyArray<unknown>
  /** Services that it must provide itself, and may although a parent does. */
  readonly shadows: ReadonlyArray<string>
}

/**
 * What a node's `body` returns.
 * - `sync`: the service. `given`: the service too, picked from the values given at an opening.
 * - `effect`: an Effect of the service. `context`: an Effect of a `Context` of its services.
 * - `layer` (declared) and `plain` (not declared) have a `layer` in place of a body.
 */
export type Kind = "sync" | "given" | "effect" | "context" | "layer" | "plain"

export interface Node {
  kind: Kind
  name: string | undefined
  tags: ReadonlyArray<AnyTag>
  /** The keys of `tags`. */
  provides: ReadonlyArray<string>
  /** The keys of the needs. `fields` and `handovers` run parallel to it. */
  needs: ReadonlyArray<string>
  fields: ReadonlyArray<string>
  handovers: ReadonlyArray<Handover | undefined> | undefined
  /** `(needs, self, children)`, untyped since each kind of provider takes its own. */
  body: (needs: never, self: never, children: never) => unknown
  /** The layer that was listed or declared. For other kinds, the provider as a layer may hold it pre-provided. */
  layer: Layer.Layer<never, unknown> | undefined
  /** The value that the user listed, which `Wiring.swap` goes by. */
  source: unknown
  role: "default" | "wrapper" | undefined
  only: ReadonlyArray<string> | undefined
  children: ReadonlyArray<Child> | undefined
  /** Completes the node, given its `Level`. A collection finds its members this way. */
  expand: ((node: Node, level: never) => Node) | undefined
  /** Built whenever its first need is, and released as late as can be, although nothing needs it. */
  follows: boolean
  /** Those of `provides` that another provider has taken over. */
  masked: ReadonlyArray<string> | undefined
  /** The providers whose place it took, through an override or a swap. */
  replaces: ReadonlyArray<Node> | undefined
}

export const none: ReadonlyArray<never> = []

/** Every field is set here, so that all nodes share one hidden class. */
export const makeNode = (kind: Kind, tags: ReadonlyArray<AnyTag>, body: Node["body"]): Node => ({
  kind,
  name: undefined,
  tags,
  provides: tags.map(keyOf),
  needs: none,
  fields: none,
  handovers: undefined,
  body,
  layer: undefined,
  source: undefined,
  role: undefined,
  only: undefined,
  children: undefined,
  expand: undefined,
  follows: false,
  masked: undefined,
  replaces: undefined,
})

export const keyOf = (tag: AnyTag): string => {
  const key = tag?.key
  if (typeof key === "string") return key
  throw new TypeError(`Expected a service tag, got ${describeValue(tag)}`)
}

export const describeValue = (value: unknown): string =>
  value === undefined ? "undefined; is there an import cycle?" : value === null ? "null" : typeof value

/** The services that a node still provides. */
export const liveKeys = (node: Node): ReadonlyArray<string> =>
  node.masked ? node.provides.filter((key) => !node.masked?.includes(key)) : node.provides

/** The services that a node is the provider of. A wrapper only wraps its service. */
export const ownKeys = (node: Node): ReadonlyArray<string> =>
  node.role === "wrapper" ? none : liveKeys(node)

/** How a sentence speaks of a node: by its service where it has one. */
export const labelOf = (node: Node): string =>
  node.role === "wrapper"
    ? `a wrapper of ${node.provides[0]}`
    : (node.provides[0] ?? node.name ?? (node.kind === "plain" ? "a plain layer" : "a provider"))

/** Makes a node listable again, after an override has rewritten a child. */
export const asEntry = (node: Node): unknown => ({ [NodeId]: node })
