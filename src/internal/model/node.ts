/** A provider at run time: what the user declared, as plain data that never changes. */
import type * as Layer from "effect/Layer"

export const NodeId = "~effect-wiring/Provider"
export const NeedId = "~effect-wiring/Need"

export interface AnyTag {
  readonly key: string
}

export type UntypedLayer = Layer.Layer<never, unknown>

/** How a need is handed over, when not as the bare service. */
export interface Handover {
  readonly tag: AnyTag
  /** Makes the need optional: gives what is handed over when nothing provides it. */
  readonly absent?: ((consumer: string) => unknown) | undefined
  readonly present?: ((service: unknown, consumer: string) => unknown) | undefined
}

/** One service that a provider asks for. Its body gets it under `field`. */
export interface Need extends Handover {
  readonly field: string | number
  readonly key: string
}

/** A wiring that a provider builds itself: a lifetime, a candidate of a choice, a reloadable part. */
export interface Child {
  /** Tells the children of one provider apart, in drawings. */
  readonly label: string
  /** Whether it is a lifetime. If not, it is a private part, whose services last as long as their parent's. */
  readonly lifetime: boolean
  /** Whether it is a part that exists to make another instance, as a qualified provider and a reloadable part do. */
  readonly makesAnother: boolean
  readonly entries: ReadonlyArray<unknown>
  /** Services that it must provide itself, and may although a parent does. */
  readonly overrides: ReadonlyArray<AnyTag>
  /** Those of `overrides` that the user has named as such. The others are what a private part is there to provide. */
  readonly inputs: ReadonlyArray<AnyTag>
}

/**
 * What a node's `body` returns.
 * - `sync`: the service. `given`: the service too, picked from the values given at an opening.
 * - `effect`: an Effect of the service. `context`: an Effect of a `Context` of its services.
 * - `layer` (declared) and `plain` (not declared) have a `layer` in place of a body.
 */
export type Kind = "sync" | "given" | "effect" | "context" | "layer" | "plain"

/** Makes a feature's planner pass. The planner knows its real type, which a model does not. */
export type AttachedFeature = (level: never) => unknown

/** A tag that brings a feature to its providers holds it under this key. */
export const FeatureId = "~effect-wiring/Feature"

export interface Node {
  readonly kind: Kind
  readonly name: string | undefined
  readonly tags: ReadonlyArray<AnyTag>
  /** The keys of `tags`. */
  readonly provides: ReadonlyArray<string>
  readonly needs: ReadonlyArray<Need>
  /** It is untyped, since each kind of provider takes needs of its own. */
  readonly body: (needs: never, self: never, build: never, step: never) => unknown
  /** Whether the body is one of the library's that also takes its build and its step. A user's body never gets them. */
  readonly readsBuild: boolean
  /** The features whose passes the planner must run wherever this node is listed. */
  readonly features: ReadonlyArray<AttachedFeature>
  /** The layer that was listed or declared. In a copy of a provider, such as a named one, the original. */
  readonly layer: UntypedLayer | undefined
  readonly role: "default" | "wrapper" | undefined
  readonly only: ReadonlyArray<string> | undefined
  readonly children: ReadonlyArray<Child> | undefined
  /** The collection whose members it needs. */
  readonly gathers: string | undefined
  /** Built whenever its first need is, and released as late as can be, although nothing needs it. */
  readonly follows: boolean
  readonly ambient: boolean
}

export const none: ReadonlyArray<never> = []

/** Every field is set here, so that all nodes share one hidden class. */
export const makeNode = (
  kind: Kind,
  tags: ReadonlyArray<AnyTag>,
  needs: ReadonlyArray<Need>,
  body: Node["body"],
  layer?: UntypedLayer,
): Node => ({
  kind,
  name: undefined,
  tags,
  provides: tags.map(keyOf),
  needs,
  body,
  readsBuild: false,
  features: tags.some(hasFeature) ? tags.filter(hasFeature).map((tag) => tag[FeatureId]) : none,
  layer,
  role: undefined,
  only: undefined,
  children: undefined,
  gathers: undefined,
  follows: false,
  ambient: false,
})

const hasFeature = (tag: AnyTag): tag is AnyTag & { readonly [FeatureId]: AttachedFeature } =>
  FeatureId in tag

/** A copy of `node` that also brings `features`. */
export const withFeature = (node: Node, ...features: Array<AttachedFeature>): Node => ({
  ...node,
  features: [...node.features, ...features],
})

/** Whether a node has a layer in the place of a body. */
export const isLayerNode = ({ kind }: Node): boolean => kind === "layer" || kind === "plain"

export const noBody = (): void => {}

export const makeNeed = (field: Need["field"], tag: AnyTag, handover?: Handover): Need => ({
  field,
  key: tag.key,
  tag,
  absent: handover?.absent,
  present: handover?.present,
})

export const nodeOf = (entry: unknown): Node | undefined =>
  // Reading a property of any value but these two is safe, and only providers have this one.
  (entry as { readonly [NodeId]?: Node } | undefined | null)?.[NodeId]

/** The layer or provider that `layer` declares or is a copy of, or else `layer` itself. */
export const originalOf = (layer: UntypedLayer): UntypedLayer => {
  const original = nodeOf(layer)?.layer
  return original ? originalOf(original) : layer
}

export const keyOf = (tag: AnyTag): string => {
  const key = tag?.key
  if (typeof key === "string") return key
  throw new TypeError(`Expected a service tag, got ${describeValue(tag)}`)
}

export const checkTags = (tags: ReadonlyArray<AnyTag>): ReadonlyArray<AnyTag> => {
  tags.forEach(keyOf)
  return [...tags]
}

/** Effect 3's `Effect.Tag` is a proxy that answers to any property, so this asks with `in`. */
export const isReference = (tag: AnyTag): boolean => "defaultValue" in tag

/** Whether one of `tags` is a reference with the key `key`. */
export const hasReference = (tags: ReadonlyArray<AnyTag>, key: string): boolean =>
  tags.some((tag) => tag.key === key && isReference(tag))

export const describeValue = (value: unknown): string =>
  value === undefined ? "undefined; is there an import cycle?" : value === null ? "null" : typeof value

/** How a sentence speaks of a node: by its service where it has one. */
export const labelOf = (node: Node): string =>
  node.role === "wrapper"
    ? `a wrapper of ${node.provides[0]}`
    : (node.provides[0] ?? node.name ?? (node.kind === "plain" ? "a plain layer" : "a provider"))
