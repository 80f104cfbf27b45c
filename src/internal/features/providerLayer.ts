/** A provider is a real layer that carries a node. */
import * as Layer from "effect/Layer"
import { aliasOf } from "../adapter/memo/effect.ts"
import { AliasId, IdentityId } from "../adapter/memo/router.ts"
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

  get [AliasId](): UntypedLayer | undefined {
    return aliasedBy(this[NodeId])
  }

  static {
    const sample = Layer.suspend(() => Layer.empty)
    Object.setPrototypeOf(this.prototype, Object.getPrototypeOf(sample))
    for (const member of new Set([sample, Layer.fresh(sample)].flatMap(Reflect.ownKeys))) {
      Object.defineProperty(this.prototype, member, {
        get(this: ProviderLayer) {
          return Reflect.get((this.#layer ??= bareLayer(this)), member)
        },
      })
    }
  }
}

/** The layer that a provider only declares or renames. With `only` it needs the planner, which checks the environment. */
const aliasedBy = ({ layer, only }: Node): UntypedLayer | undefined => (only ? undefined : layer)

/** What a provider is when it is used as a layer, outside a wiring. */
const bareLayer = (provider: ProviderLayer): UntypedLayer => {
  const node = provider[NodeId]
  const identity = isLayerNode(node) ? {} : { [IdentityId]: node.layer ?? provider }
  return aliasOf(aliasedBy(node) ?? Object.assign(toLayer([provider], { bare: true }), identity))
}

/** The provider of `node`. Its type is whatever the caller declares. */
export const toProvider = <P>(node: Node): P => typed(new ProviderLayer(node))
