/** What each node waits for, and which nodes build in listed order. This mirrors `plan.ts`. */
import type {
  AnyChild,
  AnyNode,
  ChildrenOf,
  GatheredKeys,
  Live,
  Of,
  OptionalKeys,
  Plain,
  Providing,
  Special,
  With,
} from "./nodes.ts"
import type { Wraps } from "./traits.ts"

/** The optional keys of some nodes and of their children. */
export type DeepOptional<N> = OptionalKeys<Of<Special<N>, "traits">> | OptionalUnder<ChildrenOf<N>>
type OptionalUnder<Children> = Children extends AnyChild
  ? Exclude<DeepOptional<Live<Children["entries"]>>, Of<Providing<Live<Children["entries"]>>, "keys">>
  : never

/** The patterns that some nodes and their children gather. */
export type DeepGathered<N> = GatheredKeys<Of<Special<N>, "traits">> | GatheredUnder<ChildrenOf<N>>
type GatheredUnder<Children> = Children extends AnyChild ? DeepGathered<Live<Children["entries"]>> : never

/** Those of `N` whose needs are not all known at run time: plain layers, and whatever holds one. */
export type Opaque<N> = With<N, Plain> | HoldsPlain<With<N, AnyChild>>
type HoldsPlain<N> = N extends unknown ? ([OpaqueUnder<ChildrenOf<N>>] extends [never] ? never : N) : never
type OpaqueUnder<Children> = Children extends AnyChild ? Opaque<Live<Children["entries"]>> : never

/** The keys that a node with traits waits for, given the `Keys` of its level. A wrapper does not wait for itself. */
export type After<N extends AnyNode, Keys> =
  | Exclude<N["after"], [Extract<N["traits"], Wraps>] extends [never] ? never : N["keys"]>
  | ([DeepOptional<N> | DeepGathered<N>] extends [never]
      ? never
      : Extract<Keys, DeepOptional<N> | DeepGathered<N>>)

/** The keys that the planner knows of: those that anything but a plain layer provides or wraps. */
export type DeclaredKeys<N> = Of<Exclude<N, { at: Of<With<N, Plain>, "at"> }>, "keys">

/** The indexes of the nodes with an optional need that only building the plain layers can settle. */
export type GatedAt<N, OuterKeys> = [With<N, Plain>] extends [never]
  ? never
  : Unsure<Exclude<Special<N>, Opaque<N>>, OuterKeys | DeclaredKeys<N>>

type Unsure<N, Declared> = N extends AnyNode
  ? [DeepOptional<N>] extends [Declared]
    ? never
    : N["at"]
  : never
