/** The types of `Wiring.swap`. It goes by reference, which types can only follow by the entry's exact type. */
import type * as Layer from "effect/Layer"
import type { Provider } from "./entries.ts"
import type { Hidden } from "./faults.ts"
import type { AnyChild, ChildrenOf, NodeOf, Nodes, Of, Plain } from "./nodes.ts"
import type { NewError, Rebuilt, WithEntries } from "./override.ts"
import type { Exactly } from "./sentence.ts"
import type { Concat, IsUnion, Or } from "./union.ts"

type IsSame<A, B> = Exactly<A> extends Exactly<B> ? true : false

/** Where entries of the type `Taken` stand, as paths such as `"0"` or `"2/postgres/1"`. */
type Matches<Entries, Taken, Path extends string = ""> = {
  [At in keyof Entries]: IsSame<Entries[At], Taken> extends true
    ? `${Path}${At & string}`
    : MatchesUnder<ChildrenOf<NodeOf<Entries[At]>>, Taken, `${Path}${At & string}/`>
}[number & keyof Entries]

type MatchesUnder<Each, Taken, Path extends string> = Each extends AnyChild
  ? Matches<Each["entries"], Taken, `${Path}${Each["label"] & (string | number)}/`>
  : never

/**
 * Whether it matters which of several entries of the type `Taken` is the one that is taken out. A replacement
 * that cannot be checked, or has not been inferred yet, goes in as it is.
 */
type IsUnclear<Entries, Taken, Replacement> = [IsSame<Replacement, [Taken]>, Hidden<Replacement>] extends [
  false,
  never,
]
  ? IsUnion<Matches<Entries, Taken>>
  : false

/** `[a, b]` with `a` swapped for `[c]` gives `[c, b]`. Of several alike, each may be either, and is checked as both. */
export type Swapped<Entries, Taken, Replacement> = Rewrite<
  Entries,
  Taken,
  true extends IsUnclear<Entries, Taken, Replacement>
    ? [Either<NodeOf<Taken> | Nodes<Replacement>>]
    : Replacement
>

type Either<N> =
  Plain extends Of<N, "traits">
    ? Layer.Layer<Of<N, "provides">, Of<N, "error">, Of<N, "needs">>
    : Provider<Of<N, "provides">, Of<N, "error">, Of<N, "needs">>

/** `Either` can stand for two entries that differ in nothing but their needs and errors. */
type Unlike<Taken, Replacement> = [
  IsSame<Of<NodeOf<Taken>, "provides">, Of<Nodes<Replacement>, "provides">>,
  Exclude<Of<NodeOf<Taken> | Nodes<Replacement>, "traits">, Plain>,
  Extract<keyof Replacement, "1">,
] extends [true, never, never]
  ? never
  : "several entries have the swapped layer's type, so its replacement must be one simple layer of the same services; or tell them apart with Provider.named"

type Rewrite<Entries, Taken, Replacement> = Concat<{
  [At in keyof Entries]: IsSame<Entries[At], Taken> extends true
    ? Replacement
    : [ChildrenOf<NodeOf<Entries[At]>>] extends [never]
      ? [Entries[At]]
      : [Inside<NodeOf<Entries[At]>, Taken, Replacement>]
}>

type Inside<N, Taken, Replacement> = Rebuilt<
  N,
  Of<N, "provides">,
  RewriteChild<Of<N, "traits">, Taken, Replacement>
>

type RewriteChild<Trait, Taken, Replacement> = Trait extends AnyChild
  ? WithEntries<Trait, Rewrite<Trait["entries"], Taken, Replacement>>
  : Trait

export type SwapFaults<Entries, Taken, Replacement, Found = Matches<Entries, Taken>> = [
  Hidden<Entries>,
] extends [never]
  ? [Found] extends [never]
    ? "a layer is swapped, but the wiring does not list it"
    : Or<
        true extends IsUnclear<Entries, Taken, Replacement> ? Unlike<Taken, Replacement> : never,
        NewErrors<ChildrenOf<Nodes<Entries>>, Taken, Nodes<Replacement>>
      >
  : never

type NewErrors<Each, Taken, New> = Each extends AnyChild
  ? | ([Extract<Matches<Each["entries"], Taken>, keyof Each["entries"]>] extends [never]
        ? never
        : NewError<New, Each["error"]>)
    | NewErrors<ChildrenOf<Nodes<Each["entries"]>>, Taken, New>
  : never
