/** The types of `Provider.ambient`, and of what takes an ambient entry's place. */
import type * as Layer from "effect/Layer"
import type { AnyLayer } from "../adapter/effect.ts"
import type { NodeId } from "../model/node.ts"
import type { AnyProvider, Provider } from "./entries.ts"
import type { KeyOf } from "./keys.ts"
import type { AnyNode, Nodes, Of } from "./nodes.ts"
import type { Scopes } from "./scopes.ts"
import type { Say } from "./sentence.ts"
import type { Ambient, Only, Plain, Unchecked } from "./traits.ts"

/** `Layer<Clock>` gives `Provider<Clock, never, never, string, Plain | Ambient>`. */
export type AsAmbient<Self> = Self extends AnyProvider
  ? Provider<
      Self[typeof NodeId]["provides"],
      Self[typeof NodeId]["error"],
      Self[typeof NodeId]["needs"],
      Self[typeof NodeId]["name"],
      Self[typeof NodeId]["traits"] | Ambient
    >
  : Self extends Layer.Layer<infer Provides, infer E, infer _Needs>
    ? Provider<Provides, E, never, string, Plain | Ambient>
    : Provider<unknown>

/** What is swapped in for an ambient entry is ambient too, unless it says itself which of its entries are. */
export type Inherits<Taken, Replacement> = Taken extends [AnyProvider]
  ? [Ambient, Extract<Of<Scopes<Replacement>["nodes"], "traits">, Ambient | Unchecked<unknown>>] extends [
      Of<Nodes<Taken>, "traits">,
      never,
    ]
    ? true
    : false
  : false

/** `[Layer<Clock>, Module<…>]` gives `[AsAmbient<Layer<Clock>>, Module<…>]`. */
export type AllAmbient<Entries> = {
  [At in keyof Entries]: [Entries[At]] extends [AnyLayer] ? AsAmbient<Entries[At]> : Entries[At]
}

/** What comes first must say what it needs, and a plain layer does not. `Layer<never, never, Db>` gives a sentence. */
export type AmbientFaults<Self> = Self extends AnyProvider
  ? never
  : Self extends Layer.Layer<infer _Provides, infer _E, infer Needs>
    ? Needed<Needs>
    : never

/**
 * As `AmbientFaults`, for a plain layer that was named or restricted first, and so came to `Provider.ambient` as a provider.
 * It is found among the nodes, because a helper that is generic in a provider's traits must compile.
 */
export type MarkedAmbientFaults<N> = N extends AnyNode
  ? [string, Extract<N["traits"], Only<unknown>>] extends [N["name"], never]
    ? never
    : Plain extends N["traits"]
      ? Needed<N["needs"]>
      : never
  : never

type Needed<Id> = Id extends unknown
  ? Say<
      [
        KeyOf<Id>,
        " is needed by a plain layer that is made ambient; declare the layer with Provider.fromLayer",
      ]
    >
  : never
