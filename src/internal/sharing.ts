/** Keeps a listed provider to one instance when a layer in the same build also has it pre-provided. */
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { typed } from "./cast.ts"
import * as Adapter from "./effect.ts"
import { Absent, find } from "./overlay.ts"

type AnyLayer = Layer.Layer<never, unknown>

/** The services of a provider that a build has started, or `undefined` if it has not. */
export type Lend = (provider: AnyLayer) => Effect.Effect<Context.Context<never>, unknown> | undefined

const key = "effect-wiring/Sharing"
const holding = (sharing: unknown) => Adapter.makeContext(new Map([[key, sharing]]))

// Memoized in a build's memo map, so it leads to that build just where Effect would share a layer.
// Under `Layer.fresh`, or with any other memo map, it is built anew and holds `Absent`.
const Current = /* @__PURE__ */ Adapter.scopedLayer(
  /* @__PURE__ */ Effect.suspend(() =>
    Effect.map(Effect.context<never>(), (context) => holding(find(context, key))),
  ),
)

/**
 * The memo map of one build. Providers stay out of it, as a layer apiece would make a start many times slower.
 * Instead, a layer that asks for one borrows it from the build, or claims it if it asks first.
 */
export class Sharing {
  // A layer is memoized whatever its inputs. With a shared memo map, an outer build's real services
  // would leak past this build's overrides.
  readonly memoMap: Layer.MemoMap = Adapter.makeMemoMap()
  /** The providers that a layer has built. Their steps find them in the memo map. */
  readonly claimed: Set<unknown> = new Set()
  lend: Lend | undefined

  constructor() {
    const seed = Layer.buildWithMemoMap(Current, this.memoMap, Adapter.makeScope())
    Effect.runSync(Adapter.updateContext(seed, () => holding(this)))
  }
}

/** `provider` as a layer: the instance of the build that it is used in, and else `own`. */
export const shared = (provider: AnyLayer, own: AnyLayer): AnyLayer =>
  Layer.flatMap(Current, (context) => {
    const sharing = typed<Sharing | typeof Absent>(find(context, key))
    if (sharing === Absent || sharing.claimed.has(provider)) return own
    const lent = sharing.lend?.(provider)
    if (lent) return Adapter.scopedLayer(lent)
    sharing.claimed.add(provider)
    return own
  })
