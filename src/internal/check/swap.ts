/**
 * The types of `Wiring.swap`. It goes by reference, which types can only follow by the exact types of the entries
 * that are taken out. A wiring's entries stand in a row, and a module is known by its name.
 */
import type * as Layer from "effect/Layer"
import type { WiringId } from "../model/wiring.ts"
import type { AllAmbient, AmbientFaults, Inherits } from "./ambient.ts"
import type { AnyProvider, Definition, Maybe, Module, Provider } from "./entries.ts"
import type { IsSame } from "./keys.ts"
import type { AnyChild, AnyIncludes, ChildrenOf, Conditional, NodeOf, Nodes, Of, With } from "./nodes.ts"
import type { NewError } from "./override.ts"
import type { ByReference, InBranch, Reachable, Rebuilt, WithEntries } from "./rewrite.ts"
import type { AnyScopes, DefinitionsIn, EntriesIn, Scopes } from "./scopes.ts"
import type { Ambient, Plain } from "./traits.ts"
import type { Obstacles } from "./unchecked.ts"
import type { Concat, Get, IsUnion, Or, Tuple } from "./union.ts"

/** By index, the next index. `[a, b]` gives `["1", "2"]`. */
type Successors<Entries, Longer = [0, ...Tuple<Entries>]> = { [At in keyof Longer]: At } extends [
  unknown,
  ...infer Rest,
]
  ? Rest
  : never

/** The indexes that `Taken` covers if it starts at `At`. `[a, b, c]`, `[b, c]` and `"1"` give `"1" | "2"`. */
type Row<Entries, Taken, At, Covered = never> = Taken extends readonly [infer Head, ...infer Rest]
  ? At extends keyof Entries
    ? IsSame<Entries[At], Head> extends true
      ? Rest extends []
        ? Covered | At
        : Row<Entries, Rest, Successors<Entries>[At & keyof Successors<Entries>], Covered | At>
      : never
    : never
  : never

/** The indexes at which `Taken` starts in one list. `[a, b, a]` and `[a]` give `"0" | "2"`. */
type Starts<Entries, Taken> = RowsIn<ByReference<Entries>, ByReference<Taken>>

type RowsIn<Entries, Taken> = {
  [At in keyof Entries]: [Row<Entries, Taken, At>] extends [never] ? never : At
}[number & keyof Entries]

/** Where `Taken` stands on one level, as paths such as `"/0"` or `"Storage/2"`. */
type Here<S extends AnyScopes, Taken, Scope = S["names"]> = Scope extends string
  ? Path<Scope, Starts<EntriesIn<Get<S["definitions"], Scope>>, Taken>>
  : never

type Path<Scope extends string, At> = At extends string ? `${Scope}/${At}` : never

/** Where `Taken` stands, on any level. With `Absent` as `Conditional`, only where it is sure to. */
type Matches<Entries, Taken, Absent = never> =
  | Here<Scopes<Entries, Absent>, Taken>
  | MatchesUnder<With<Scopes<Entries, Absent>["nodes"], AnyChild>, Taken, Absent>

type MatchesUnder<N, Taken, Absent> = N extends unknown
  ? MatchesIn<ChildrenOf<N>, Taken, Absent, Of<N, "at"> & string>
  : never

type MatchesIn<Each, Taken, Absent, At extends string> = Each extends AnyChild
  ? WithinModule<At, Each["label"], Matches<Each["entries"], Taken, Absent>>
  : never

/** A module's entry is the same one on every level that includes the module. */
type WithinModule<At extends string, Label, Inner> = Inner extends `/${string}`
  ? `${ScopeFirst<At>}/${Label & (string | number)}${Inner}`
  : Inner

type ScopeFirst<At extends string> = At extends `${string}\t${string}` ? At : `/${At}`

/**
 * Whether it matters which of several entries of the type `Taken` is the one that is taken out. A replacement
 * that cannot be checked, or has not been inferred yet, goes in as it is.
 */
type IsUnclear<Entries, Taken, Replacement> = [IsSame<Replacement, Taken>, Obstacles<Replacement>] extends [
  false,
  never,
]
  ? ByReference<Taken> extends [AnyIncludes]
    ? false
    : IsUnion<Matches<Entries, Taken>>
  : false

/** `[a, b]` with `[a]` swapped for `[c]` gives `[c, b]`. Of several alike, each may be either, and is checked as both. */
export type Swapped<Entries, Taken, Given, Replacement = PutIn<Taken, Given>> = [
  Obstacles<Entries> | Obstacles<Taken>,
] extends [never]
  ? Rewrite<
      Entries,
      Taken,
      true extends IsUnclear<Entries, Taken, Replacement>
        ? [Either<Nodes<Taken> | Nodes<Replacement>>]
        : Replacement
    >
  : [...Tuple<Entries>, ...Tuple<Taken>]

type PutIn<Taken, Given> = Inherits<Taken, Given> extends true ? AllAmbient<Given> : Given

type Either<N> =
  Ambient extends Of<N, "traits">
    ? Provider<Of<N, "provides">, Of<N, "error">, Of<N, "needs">, string, Of<N, "traits">>
    : Plain extends Of<N, "traits">
      ? Layer.Layer<Of<N, "provides">, Of<N, "error">, Of<N, "needs">>
      : Provider<Of<N, "provides">, Of<N, "error">, Of<N, "needs">>

/** `Either` can stand for two entries that differ in nothing but their needs and errors. */
type Unlike<Taken, Replacement> = [
  IsSame<Of<Nodes<Taken>, "provides">, Of<Nodes<Replacement>, "provides">>,
  Exclude<Of<Nodes<Taken> | Nodes<Replacement>, "traits">, Ambient | Plain>,
  Extract<keyof Replacement | keyof Taken, "1">,
] extends [true, never, never]
  ? never
  : "several entries have the swapped layer's type, so its replacement must be one simple layer of the same services; or tell them apart with Provider.named or Module.make"

/** One list, in which `Replacement` is written as `In`. */
type Rewrite<
  Entries,
  Taken,
  Replacement,
  In = Replacement,
  Found = Starts<Entries, Taken>,
  Holders = Of<With<Nodes<Entries>, AnyChild | AnyIncludes>, "at">,
> = [Found | Holders] extends [never]
  ? Entries
  : Concat<{
      [At in keyof Entries]: At extends Found
        ? In
        : At extends Row<ByReference<Entries>, ByReference<Taken>, Found>
          ? []
          : At extends Holders
            ? Inside<Entries[At], Taken, Replacement>
            : [Entries[At]]
    }>

type Inside<Entry, Taken, Replacement> = [Entry] extends [Maybe<infer Listed, infer Branch>]
  ? InBranch<Inside<Listed, Taken, Replacement>, Branch>
  : [Entry] extends [AnyProvider]
    ? [
        Rebuilt<
          NodeOf<Entry>,
          Of<NodeOf<Entry>, "provides">,
          RewriteChild<Of<NodeOf<Entry>, "traits">, Taken, Replacement>
        >,
      ]
    : [Entry] extends [
          { readonly [WiringId]: [Module<infer Name, infer Entries, infer Exposes, infer Included>] },
        ]
      ? [RewriteModule<Name, Entries, Exposes, Included, Taken, Replacement>]
      : [Entry]

type RewriteChild<Trait, Taken, Replacement> = Trait extends AnyChild
  ? WithEntries<Trait, Rewrite<Trait["entries"], Taken, Replacement>>
  : Trait

type RewriteModule<
  Name,
  Entries,
  Exposes,
  Included,
  Taken,
  Replacement,
  Own = Rewrite<Entries, Taken, Replacement, ByReference<Replacement>>,
  Others = Redefined<Exclude<Included, Definition<Gone<ByReference<Taken>>>>, Taken, Replacement>,
  Added = DefinitionsIn<Nodes<Replacement>>,
> = [DefinitionsIn<Nodes<Taken>> | Added] extends [never]
  ? Module<Name, Own, Exposes, Others>
  : IsSame<[Own, Others], [Entries, Included]> extends true
    ? Module<Name, Entries, Exposes, Included>
    : Module<Name, Own, Exposes, Reachable<Own, Others | Added>>

/** The name of the module that is taken out everywhere, which its replacement is free to have. */
type Gone<Taken> = Taken extends [AnyIncludes] ? Taken[0]["includes"] : never

type Redefined<Each, Taken, Replacement> = Each extends Definition
  ? Definition<
      Each["name"],
      Rewrite<Each["entries"], Taken, Replacement, ByReference<Replacement>>,
      Each["exposes"]
    >
  : never

/** `[a, b]` with `[c]` taken out gives `"a layer is swapped, but the wiring does not list it; …"`. */
export type SwapFaults<Entries, Taken, Given, Replacement = PutIn<Taken, Given>> = [
  Obstacles<Entries> | Obstacles<Taken>,
] extends [never]
  ? [Matches<Entries, Taken, Conditional>] extends [never]
    ? "a layer is swapped, but the wiring does not list it; if it is sealed, swap it in the result of Wiring.toLayer"
    : | Or<
          true extends IsUnclear<Entries, Taken, Replacement> ? Unlike<Taken, Replacement> : never,
          NewErrors<ChildrenOf<Scopes<Entries>["nodes"]>, Taken, Scopes<Replacement>["nodes"]>
        >
      | (Inherits<Taken, Given> extends true ? AmbientFaults<Tuple<Given>[number]> : never)
  : never

type NewErrors<Each, Taken, New> = Each extends AnyChild
  ? | ([Here<Scopes<Each["entries"]>, Taken>] extends [never] ? never : NewError<New, Each["error"]>)
    | NewErrors<ChildrenOf<Scopes<Each["entries"]>["nodes"]>, Taken, New>
  : never
