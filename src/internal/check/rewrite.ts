/** Rebuilds the types of providers and modules around other entries. */
import type { AnyLayer } from "../adapter/effect.ts"
import type { WiringId } from "../model/wiring.ts"
import type { Definition, Includes, Maybe, Module, Provider } from "./entries.ts"
import type { AnyChild, Nodes, Of } from "./nodes.ts"
import type { Parent } from "./results.ts"
import type { ByName, DefinitionsIn, IncludedBy } from "./scopes.ts"
import type { Child } from "./traits.ts"
import type { Get, Reach } from "./union.ts"

/** The provider of the node `N`, with other services and traits. */
export type Rebuilt<N, Provides, Traits> = [Extract<Traits, AnyChild>] extends [never]
  ? Provider<Provides, Of<N, "error">, Of<N, "needs">, Of<N, "name">, Traits>
  : Parent<Provides, Of<N, "error">, Of<N, "name">, Traits>

/** The child `Trait` with other entries. */
export type WithEntries<Trait extends AnyChild, Entries> = Child<
  Trait["lifetime"],
  Entries,
  Trait["exposes"],
  Trait["shadows"],
  Trait["error"],
  Trait["needs"],
  Trait["label"]
>

/** Some entries, each in `Branch`. `[a, b]` gives `[Maybe<a>, Maybe<b>]`. */
export type InBranch<Entries, Branch> = { [At in keyof Entries]: Maybe<Entries[At], Branch> }

/** Entries as a module holds them. `[Module<"M", …>, a]` gives `[Includes<"M">, a]`. */
export type ByReference<Entries> = [IncludedBy<Nodes<Entries>>] extends [never]
  ? Entries
  : { [At in keyof Entries]: Reference<Entries[At]> }

type Reference<Entry> =
  Entry extends Maybe<infer Listed, infer Branch>
    ? Maybe<Reference<Listed>, Branch>
    : Entry extends {
          readonly [WiringId]: [Module<infer Name, infer _Entries, infer _Exposes, infer _Included>]
        }
      ? Includes<Name>
      : Entry

/** The module of some entries. `"M"` and `[Module<"N", [a]>]` give `Module<"M", [Includes<"N">], …, Definition<"N", [a]>>`. */
export type ModuleOf<Name, Entries, Exposes> = [Entries] extends [ReadonlyArray<AnyLayer>]
  ? Module<Name, Entries, Exposes>
  : Module<Name, ByReference<Entries>, Exposes, DefinitionsIn<Nodes<Entries>>>

/**
 * Those of `Definitions` that `Entries` lead to.
 * `[Includes<"A">]` gives the definition of `A`, and those of what `A` includes.
 */
export type Reachable<Entries, Definitions, Table = ByName<Definitions>> = Get<
  Table,
  Reach<{ [Name in keyof Table]: IncludedIn<Table[Name]> }, IncludedBy<Nodes<Entries>>>
>

type IncludedIn<Each> = Each extends Definition ? IncludedBy<Nodes<Each["entries"]>> : never
