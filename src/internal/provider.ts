/** Makes providers: real layers that carry a node. */
import * as Context from "effect/Context"
import * as Layer from "effect/Layer"
import { typed } from "./cast.ts"
import { nodeOf } from "./flatten.ts"
import { toLayer } from "./layer.ts"
import {
  type AnyTag,
  describeValue,
  type Handover,
  keyOf,
  makeNode,
  NeedId,
  type Node,
  NodeId,
} from "./node.ts"

interface Carrier {
  [NodeId]: Node
  name: string | undefined
  provides: ReadonlyArray<string>
  needs: ReadonlyArray<string>
}

/** The provider of `node`, which must not be in use yet. Its type is whatever the caller declares. */
export const toProvider = <P>(node: Node): P => {
  let bare: Layer.Layer<never, unknown> | undefined
  const layer = Layer.suspend(() => (bare ??= bareLayer(node)))
  const provider = typed<Carrier>(layer)
  provider[NodeId] = node
  provider.name = node.name
  provider.provides = node.provides
  provider.needs = node.needs
  node.source = provider
  // Built as a bare layer, a body would get a `self` without its wrappers, and children without overrides.
  if (!node.layer && !node.children && !node.expand && !node.role && node.body.length < 2) node.layer = layer
  return typed(provider)
}

/** What a provider is when it is used as a layer, outside a wiring. */
const bareLayer = (node: Node): Layer.Layer<never, unknown> =>
  node.layer && node.layer !== node.source ? node.layer : toLayer([node.source], { outside: "any" })

/** A copy of a provider with some of its node changed. */
export const change = <P>(provider: unknown, changes: Partial<Node>): P => {
  const node = nodeOf(provider)
  if (!node) throw new TypeError("Expected a provider; declare a plain layer with Provider.fromLayer first")
  return toProvider({ ...node, ...changes })
}

/** A node for `tags`, whose body is called with the record `needs` filled in. */
export const declare = (
  kind: Node["kind"],
  tags: ReadonlyArray<AnyTag>,
  needs: object,
  body: Node["body"],
): Node => {
  const node = makeNode(kind, tags, body)
  if (typeof body !== "function" || typeof needs !== "object" || needs === null) {
    const got = `${describeValue(needs)} and ${describeValue(body)}`
    throw new TypeError(
      `The provider of ${node.provides[0]} takes a record of needs and a function, got ${got}`,
    )
  }
  let handovers: Array<Handover> | undefined
  node.fields = Object.keys(needs)
  node.needs = node.fields.map((field, index) => {
    const need = typed<Record<string, AnyTag>>(needs)[field]!
    const handover = handoverOf(need)
    if (!handover) return keyOf(need)
    ;(handovers ??= [])[index] = handover
    return keyOf(handover.tag)
  })
  node.handovers = handovers
  return node
}

/** How `need` is handed over, unless it is a bare tag. A `Context.Reference` is optional by nature. */
const handoverOf = (need: AnyTag): Handover | undefined => {
  if (typeof need === "object" && need !== null && NeedId in need) return typed(need[NeedId])
  // Effect 3's `Effect.Tag` is a proxy that answers to any property, so ask with `in`.
  if (!("defaultValue" in Object(need))) return undefined
  return { tag: need, absent: () => Context.get(Context.empty(), typed<never>(need)) }
}

/** Hands over `present(service)`, and for a reference that nothing sets, `present(default)`. */
export const mapped = (tag: AnyTag, present: (service: unknown, consumer: string) => unknown): Handover => {
  const absent = handoverOf(tag)?.absent
  return absent
    ? { tag, present, absent: (consumer) => present(absent(consumer), consumer) }
    : { tag, present }
}

/** A need that hands its service over in another form. */
export const makeNeed = <N>(handover: Handover): N => {
  keyOf(handover.tag)
  return typed({ [NeedId]: handover })
}

export const noNeeds: object = {}
