/** The types of `Wiring.override`: the entries that it leaves, and the overrides that it rejects. */
import type { AnyProvider, Provider } from "./entries.ts"
import type { Hidden, NothingOverridden } from "./faults.ts"
import type {
  AnyChild,
  AnyNode,
  ChildrenOf,
  Label,
  NodeOf,
  Nodes,
  Of,
  Parent,
  Plain,
  Providing,
  With,
  Within,
  Without,
} from "./nodes.ts"
import type { Exact, Exactly, KeyOf, Say } from "./sentence.ts"
import type { Child, Unchecked, Wraps } from "./traits.ts"
import type { Concat, Tuple } from "./union.ts"

/** `[Repo, DbPostgres]` overridden with `[DbFake]` gives `[Repo, DbFake]`, on every level. */
export type Overridden<Entries, Overrides> = [Hidden<Entries> | Hidden<Overrides>] extends [never]
  ? [
      ...Rewrite<Entries, Overrides, Of<Nodes<Overrides>, "keys">>,
      ...Raising<Of<With<Nodes<Overrides>, Plain>, "error">>,
    ]
  : [...Tuple<Entries>, ...Tuple<Overrides>]

/** A plain override is built once, before all else, so its errors are the application's. */
type Raising<E> = [E] extends [never] ? [] : [Provider<never, E>]

/** The nodes that can be taken out: not plain layers, which would be built all the same, and not wrappers. */
type Replaceable<N> = Exclude<N, { at: Of<With<N, Plain | Wraps>, "at"> }>

type Hit<N, Keys> = N extends AnyNode ? ([Extract<N["keys"], Keys>] extends [never] ? never : N) : never

type Rewrite<Entries, Overrides, Keys, Hits = Hit<Replaceable<Nodes<Entries>>, Keys>> = Concat<{
  [At in keyof Entries]: At extends Of<Hits, "at">
    ? [...Remainder<NodeOf<Entries[At]>, Overrides, Keys>, ...Placed<Entries, Overrides, Hits, At>]
    : At extends Of<With<Nodes<Entries>, AnyChild>, "at">
      ? Remainder<NodeOf<Entries[At]>, Overrides, Keys>
      : [Entries[At]]
}>

/** A provider stays for its other services, if it has any. */
type Remainder<N, Overrides, Keys> = [Without<Of<N, "provides">, Keys>] extends [never]
  ? []
  : [Rebuilt<N, Without<Of<N, "provides">, Keys>, RewriteChild<Of<N, "traits">, Overrides, Keys>>]

export type Rebuilt<N, Provides, Traits> = [Extract<Traits, AnyChild>] extends [never]
  ? Provider<Provides, Of<N, "error">, Of<N, "needs">, Of<N, "name">, Traits>
  : Parent<Provides, Of<N, "error">, Of<N, "name">, Traits>

export type WithEntries<Trait extends AnyChild, Entries> = Child<
  Trait["lifetime"],
  Entries,
  Trait["exposes"],
  Trait["shadows"],
  Trait["error"],
  Trait["needs"],
  Trait["label"]
>

type RewriteChild<Trait, Overrides, Keys> = Trait extends AnyChild
  ? WithEntries<Trait, Rewrite<Trait["entries"], Overrides, Keys>>
  : Trait

/** The overrides that go at index `At`. Each takes the place of the first provider that it replaces. */
type Placed<Entries, Overrides, Hits, At> = Concat<{
  [Index in keyof Overrides]: FirstOf<
    Entries,
    Of<Hit<Hits, Of<NodeOf<Overrides[Index]>, "keys">>, "at">
  > extends [At]
    ? [Here<Overrides[Index], NodeOf<Overrides[Index]>, Of<Hits, "keys">>]
    : []
}>

type FirstOf<Entries, Ats> =
  Concat<{ [At in keyof Entries]: At extends Ats ? [At] : [] }> extends [infer First, ...Array<unknown>]
    ? [First]
    : undefined

type Here<Override, N, Keys> = [Override] extends [AnyProvider]
  ? Rebuilt<N, Within<Of<N, "provides">, Keys>, Of<N, "traits">>
  : Provider<Within<Of<N, "provides">, Keys>>

/** The nodes of every level. */
export type Deep<N> = N | DeepUnder<ChildrenOf<N>>
type DeepUnder<Each> = Each extends AnyChild ? Deep<Nodes<Each["entries"]>> : never

/** What cannot be checked stays in the result, and is reported where that is checked. */
export type OverrideFaults<Entries, Overrides, New = Nodes<Overrides>, Old = Deep<Nodes<Entries>>> = [
  Hidden<Entries> | Hidden<Overrides> | With<Old, Unchecked<unknown>>,
] extends [never]
  ? | Unfit<New>
    | NothingOverridden<
        KeyOfExact<Exclude<Exact<Of<Providing<New>, "provides">>, Exact<ProvidedOnAnyLevel<Nodes<Entries>>>>>
      >
    | FromPlain<Extract<Of<With<Old, Plain>, "keys">, Of<New, "keys">>>
    | NewErrors<ChildrenOf<Old>, Exclude<New, With<New, Plain>>>
  : never

type KeyOfExact<T> = T extends Exactly<infer Id> ? KeyOf<Id> : never

type ProvidedOnAnyLevel<N> = Of<Providing<N>, "provides"> | ProvidedUnder<ChildrenOf<N>>
type ProvidedUnder<Each> = Each extends AnyChild ? ProvidedOnAnyLevel<Nodes<Each["entries"]>> : never

type Unfit<N> = N extends AnyNode
  ? [N["provides"]] extends [never]
    ? "an override provides no service; list it with Wiring.make, or use Wiring.swap"
    : Wraps extends N["traits"]
      ? Say<[...Tuple<Label<N>>, " is no override; list it with Wiring.make"]>
      : [Plain, N["needs"]] extends [N["traits"], never]
        ? never
        : Plain extends N["traits"]
          ? Say<
              [
                "the override of ",
                N["keys"],
                " is a plain layer with needs of its own; declare it with Provider.fromLayer, or use Wiring.swap",
              ]
            >
          : never
  : never

type FromPlain<Key> = Key extends unknown
  ? Say<
      [
        Key,
        " comes from a plain layer, which would still be built; use Wiring.swap, or declare the layer with Provider.fromLayer",
      ]
    >
  : never

/** Those who open a child were compiled against its errors, so a replacement may not add to them. */
type NewErrors<Each, New> = Each extends AnyChild
  ? NewError<Hit<New, Of<Nodes<Each["entries"]>, "keys">>, Each["error"]>
  : never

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
