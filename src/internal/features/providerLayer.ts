/** A provider is a real layer that carries a node. */
import * as Layer from "effect/Layer"
import { aliasOf } from "../adapter/memo/effect.ts"
import { IdentityId } from "../adapter/memo/router.ts"
import { toLayer } from "../runtime/layer.ts"
import { typed } from "../model/cast.ts"
import { isLayerNode, type Node, NodeId, type UntypedLayer } from "../model/node.ts"

/**
 * It is a layer by its prototype, and takes a layer's own members from one that is made on demand.
 * Most providers are only ever read by the planner, and a layer apiece would be half the cost of a start.
 */
class ProviderLayer {
  declare readonly [NodeId]: Node
  readonly name: string | undefined
  readonly provides: ReadonlyArray<string>
  #layer: object | undefined

  constructor(node: Node) {
    this[NodeId] = node
    this.name = node.name
    this.provides = node.provides
  }

  get needs(): ReadonlyArray<string> {
    return this[NodeId].needs.map(({ key }) => key)
  }

  static {
    const sample = Layer.suspend(() => Layer.empty)
    Object.setPrototypeOf(this.prototype, Object.getPrototypeOf(sample))
    for (const member of new Set([aliasOf(sample), Layer.fresh(sample)].flatMap(Reflect.ownKeys))) {
      Object.defineProperty(this.prototype, member, {
        get(this: ProviderLayer) {
          return Reflect.get((this.#layer ??= bareLayer(this)), member)
        },
      })
    }
  }
}

/** What a provider is when it is used as a layer, outside a wiring. */
const bareLayer = (provider: ProviderLayer): UntypedLayer => {
  const node = provider[NodeId]
  // The planner is what refuses a provider in the wrong environment.
  if (node.layer && !node.only) return aliasOf(node.layer)
  const identity = isLayerNode(node) ? {} : { [IdentityId]: node.layer ?? provider }
  return aliasOf(Object.assign(toLayer([provider], { bare: true }), identity))
}

/** The provider of `node`. Its type is whatever the caller declares. */
export const toProvider = <P>(node: Node): P => typed(new ProviderLayer(node))
