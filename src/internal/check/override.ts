/** The types of `Wiring.override`: the entries that it leaves, and the overrides that it rejects. */
import type { WiringId } from "../model/wiring.ts"
import type { AnyProvider, Definition, Maybe, Module, Provider } from "./entries.ts"
import type { PublicName } from "./events.ts"
import type { Exact, KeyOfExact, Within, Without } from "./keys.ts"
import type {
  AnyChild,
  AnyIncludes,
  AnyNode,
  ChildrenOf,
  Conditional,
  Hit,
  Label,
  Lacking,
  NodeOf,
  Nodes,
  Of,
  Providing,
  With,
} from "./nodes.ts"
import type { InBranch, Rebuilt, WithEntries } from "./rewrite.ts"
import type { DeepNodes, Scopes } from "./scopes.ts"
import type { Say } from "./sentence.ts"
import type { Ambient, Only, Plain, Wraps } from "./traits.ts"
import type { Obstacles } from "./unchecked.ts"
import type { Concat, Tuple } from "./union.ts"

/** `[Repo, DbPostgres]` overridden with `[DbFake]` gives `[Repo, DbFake]`, in every list. */
export type Overridden<Entries, Overrides> = [Obstacles<Entries> | Obstacles<Overrides>] extends [never]
  ? [
      ...Tuple<Rewrite<Entries, Overrides, Of<Nodes<Overrides>, "keys">>>,
      ...OfReferences<Overrides>,
      ...Raising<Of<With<Nodes<Overrides>, Plain>, "error">>,
    ]
  : [...Tuple<Entries>, ...Tuple<Overrides>]

/** A plain override is built once, before all else, so its errors are the application's. */
type Raising<E> = [E] extends [never] ? [] : [Provider<never, E>]

/** In Effect 4 a reference's provider does not tell which it replaces, so both are checked. */
type OfReferences<Overrides> = Concat<{
  [At in keyof Overrides]: [Overrides[At], Of<NodeOf<Overrides[At]>, "keys">] extends [AnyProvider, never]
    ? [Overrides[At]]
    : []
}>

/** Plain layers are not taken out, as they would be built all the same. Nor are wrappers. */
type Rewrite<Entries, Overrides, Keys, Hits = Hit<Lacking<Nodes<Entries>, Plain | Wraps>, Keys>> = [
  Hits | With<Nodes<Entries>, AnyChild | AnyIncludes>,
] extends [never]
  ? Entries
  : Concat<{
      [At in keyof Entries]: At extends Of<Hits, "at">
        ? Changed<Entries[At], Overrides, Keys, Placed<Entries, Overrides, Hits, At>>
        : At extends Of<With<Nodes<Entries>, AnyChild | AnyIncludes>, "at">
          ? Changed<Entries[At], Overrides, Keys, []>
          : [Entries[At]]
    }>

/** What is left of one entry, and then `Added`. */
type Changed<Entry, Overrides, Keys, Added> = [Entry] extends [Maybe<infer Listed, infer Branch>]
  ? InBranch<Changed<Listed, Overrides, Keys, Added>, Branch>
  : [Entry] extends [AnyProvider]
    ? [...Remainder<NodeOf<Entry>, Overrides, Keys>, ...Tuple<Added>]
    : [Entry] extends [
          { readonly [WiringId]: [Module<infer Name, infer Entries, infer Exposes, infer Included>] },
        ]
      ? [Module<Name, Rewrite<Entries, Overrides, Keys>, Exposes, Redefined<Included, Overrides, Keys>>]
      : [Entry]

type Redefined<Each, Overrides, Keys> = Each extends Definition
  ? Definition<Each["name"], Rewrite<Each["entries"], Overrides, Keys>, Each["exposes"]>
  : never

/** A provider stays for its other services, if it has any. */
type Remainder<N, Overrides, Keys> = [Without<Of<N, "provides">, Keys> | Exclude<N, Hit<N, Keys>>] extends [
  never,
]
  ? []
  : [Rebuilt<N, Without<Of<N, "provides">, Keys>, RewriteChild<Of<N, "traits">, Overrides, Keys>>]

type RewriteChild<Trait, Overrides, Keys> = Trait extends AnyChild
  ? WithEntries<Trait, Rewrite<Trait["entries"], Overrides, Keys>>
  : Trait

/** The overrides that go at index `At`. Each takes the place of the first provider that it replaces. */
type Placed<Entries, Overrides, Hits, At> = Concat<{
  [Index in keyof Overrides]: FirstOf<
    Entries,
    Of<Hit<Hits, Of<NodeOf<Overrides[Index]>, "keys">>, "at">
  > extends [At]
    ? [Here<NodeOf<Overrides[Index]>, Hits>]
    : []
}>

/** The lowest of some indexes. `"10" | "2"` gives `["2"]`. */
type FirstOf<Entries, Ats> = [Ats] extends [never]
  ? undefined
  : Concat<{ [At in keyof Entries]: At extends Ats ? [At] : [] }> extends [infer First, ...Array<unknown>]
    ? [First]
    : undefined

/** An override of an ambient provider is ambient too. A plain one has been built by then, and stands as a value. */
type Here<
  N,
  Hits,
  Kept = Extract<Of<Hit<Hits, Of<N, "keys">>, "traits">, Ambient>,
  Provides = Within<Of<N, "provides">, Of<Hits, "keys">>,
> =
  Plain extends Of<N, "traits">
    ? Provider<Provides, never, never, Of<N, "name">, Kept | Extract<Of<N, "traits">, Only<unknown>>>
    : Rebuilt<N, Provides, Of<N, "traits"> | Kept>

/**
 * What cannot be checked stays in the result, and is reported where that is checked.
 * `[Db]` overridden with `[Mail]` gives a sentence for `Mail`.
 */
export type OverrideFaults<Entries, Overrides> = [Obstacles<Entries> | Obstacles<Overrides>] extends [never]
  ? Misfits<Nodes<Overrides>, DeepNodes<Entries>, Providing<DeepNodes<Entries, Conditional>>>
  : never

type Misfits<New, Old, Sure> =
  | Unfit<New, Extract<Lacking<Sure, Plain | AnyIncludes>, { readonly provides: never }>>
  | NothingOverridden<
      KeyOfExact<Exclude<Exact<Of<Providing<New>, "provides">>, Exact<Of<Old, "provides">>>>,
      Plain extends Of<Old, "traits"> ? "; if a plain layer seals it, use Wiring.swap on that layer" : ""
    >
  | Unsure<Exclude<Extract<Of<Providing<New>, "keys">, Of<Old, "keys">>, Of<Sure, "keys">>, Old>
  | FromPlain<Extract<Of<With<Old, Plain>, "keys">, Of<New, "keys">>>
  | NewErrors<ChildrenOf<Old>, Lacking<New, Plain>>

export type NothingOverridden<Key, Advice = ""> = Key extends unknown
  ? Say<[PublicName<Key>, " is overridden, but the wiring does not provide it", Advice]>
  : never

/** Services that the wiring only wraps, or provides under a condition. */
type Unsure<Key, Old> = Key extends unknown
  ? [With<Hit<Old, Key>, Conditional>] extends [never]
    ? NothingOverridden<Key>
    : Say<
        [
          PublicName<Key>,
          " is overridden, but the wiring may not provide it; swap the conditional entry with Wiring.swap",
        ]
      >
  : never

/** A plain layer of no service may set a reference, if the wiring has `References`: providers of no service. */
type Unfit<N, References> = N extends AnyNode
  ? [Extract<N["traits"], Conditional>] extends [never]
    ? Wraps extends N["traits"]
      ? Say<[...Tuple<Label<N>>, " is no override; list it with Wiring.make"]>
      : [Extract<N["traits"], Plain | AnyIncludes>] extends [never]
        ? never
        : [N["provides"], N["traits"] extends Plain ? References : never] extends [never, never]
          ? "an override provides no service; list it with Wiring.make, or use Wiring.swap"
          : [N["needs"]] extends [never]
            ? never
            : Say<
                [
                  "the override of ",
                  ...Tuple<Label<N>>,
                  " is a plain layer with needs of its own; declare it with Provider.fromLayer, or use Wiring.swap",
                ]
              >
    : "an override is conditional; put the condition around Wiring.override"
  : never

type FromPlain<Key> = Key extends unknown
  ? Say<
      [
        PublicName<Key>,
        " comes from a plain layer, which would still be built; use Wiring.swap, or declare the layer with Provider.fromLayer",
      ]
    >
  : never

/** Those who open a child were compiled against its errors, so a replacement may not add to them. */
type NewErrors<Each, New> = Each extends AnyChild
  ? NewError<Hit<New, Of<Scopes<Each["entries"]>["nodes"], "keys">>, Each["error"]>
  : never

/** `Node<…, Db, Refused>` gives a sentence unless `Known` has `Refused`. */
export type NewError<N, Known> = N extends AnyNode
  ? [N["error"]] extends [Known]
    ? never
    : Say<
        [
          "the replacement for ",
          ...Tuple<Label<N>>,
          " has an error that its lifetime or part does not; handle it, or use Effect.orDie",
        ]
      >
  : never
