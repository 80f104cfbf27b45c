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
import { shared } from "./sharing.ts"

/**
 * A provider is a layer by its prototype, and takes a layer's own members from one that is made on demand.
 * Most providers are only ever read by the planner, and a layer apiece would be half the cost of a start.
 */
class Carrier {
  declare readonly [NodeId]: Node
  readonly name: string | undefined
  readonly provides: ReadonlyArray<string>
  readonly needs: ReadonlyArray<string>
  #layer: object | undefined

  constructor(node: Node) {
    this[NodeId] = node
    this.name = node.name
    this.provides = node.provides
    this.needs = node.needs
  }

  static {
    const sample = Layer.suspend(() => Layer.empty)
    Object.setPrototypeOf(this.prototype, Object.getPrototypeOf(sample))
    for (const member of Reflect.ownKeys(sample)) {
      Object.defineProperty(this.prototype, member, {
        get(this: Carrier) {
          return Reflect.get((this.#layer ??= bareLayer(this[NodeId])), member)
        },
      })
    }
  }
}

/** What a provider is when it is used as a layer, outside a wiring. */
const bareLayer = (node: Node): Layer.Layer<never, unknown> => {
  const own = () => toLayer([node.source], { outside: "any" })
  const layer = node.layer === node.source ? shared(node.layer!, own()) : (node.layer ?? own())
  return Layer.suspend(() => layer)
}

/** The provider of `node`, which must not be in use yet. Its type is whatever the caller declares. */
export const toProvider = <P>(node: Node): P => {
  const provider = (node.source = new Carrier(node))
  // Built as a bare layer, a body would get a `self` without its wrappers, and children without overrides.
  if (!node.layer && !node.children && !node.expand && !node.role && node.body.length < 2)
    node.layer = typed(provider)
  return typed(provider)
}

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
  const fields = (node.fields = Object.keys(needs))
  const keys = (node.needs = Array<string>(fields.length))
  let handovers: Array<Handover> | undefined
  for (let index = 0; index < fields.length; index++) {
    const need = typed<Record<string, AnyTag>>(needs)[fields[index]!]!
    const handover = handoverOf(need)
    if (handover) (handovers ??= [])[index] = handover
    keys[index] = keyOf(handover ? handover.tag : need)
  }
  node.handovers = handovers
  return node
}

/** How `need` is handed over, unless it is a bare tag. A `Context.Reference` is optional by nature. */
const handoverOf = (need: AnyTag): Handover | undefined => {
  if (typeof need !== "function") {
    if (typeof need !== "object" || need === null) return undefined
    if (NeedId in need) return typed(need[NeedId])
  }
  // Effect 3's `Effect.Tag` is a proxy that answers to any property, so ask with `in`.
  return "defaultValue" in need ? referenceHandover(need) : undefined
}

const referenceHandover = (tag: AnyTag): Handover => ({
  tag,
  absent: () => Context.get(Context.empty(), typed<never>(tag)),
})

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
