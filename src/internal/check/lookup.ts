/** Which provider a key stands for in a scope. Rules ask only where the keys alone do not tell. */
import type { Within } from "./keys.ts"
import type { AnyLevel, Withheld, WithKey } from "./level.ts"
import type { AnyNode, Root, ScopeOf } from "./nodes.ts"
import type { Audience, Showing } from "./scopes.ts"
import type { Default } from "./traits.ts"
import type { Field, Get, Later, Or, Reach } from "./union.ts"

/** The provider of one service: the node at the place `At` on the level of `Depth`. */
export interface Source<Depth = unknown, At = unknown, Id = unknown, Traits = unknown> {
  readonly depth: Depth
  readonly at: At
  readonly id: Id
  readonly traits: Traits
}

/** Those of some sources that have `Trait`. */
export type Having<Each, Trait> = Each extends Source ? (Trait extends Each["traits"] ? Each : never) : never

/** Says that `Scopes` see `Sources`. */
interface Sight<Scopes = unknown, Sources = unknown> {
  readonly scopes: Scopes
  readonly sources: Sources
}

type ByScope<Sights> = { [Each in Sights as Field<Each, "scopes"> & string]: Field<Each, "sources"> }

type Own<L extends AnyLevel, Key, N> = N extends AnyNode
  ? Sight<
      Audience<L["scopes"], Key, ScopeOf<N["at"]>>,
      Source<L["depth"], N["at"], Within<N["provides"], Key>, N["traits"]>
    >
  : never

/** What a level shadows, a module of its parent cannot show it. */
type Borrowed<L extends AnyLevel, Key, Name> =
  Name extends Showing<L["scopes"], Key>
    ? [Sees<L["outer"], Name, Key>] extends [never]
      ? never
      : Sight<
          Exclude<Audience<L["scopes"], Key, Name>, Key extends L["shadows"] ? Root : never>,
          Sees<L["outer"], Name, Key>
        >
    : never

type Sights<L extends AnyLevel, Key> =
  | Own<L, Key, WithKey<L["providers"], Key>>
  | Borrowed<L, Key, L["borrowed"]>

/** By scope, the providers of `Key` that it lists or is shown. `[Db, Module<"M", [Db]>]` has two for `Root`. */
export type Offered<L extends AnyLevel, Key> = ByScope<Later<Sights<L, Key>>>

/** `Offered`, with each default that gives way replaced by what it gives way to. */
export type Seen<L extends AnyLevel, Key> = ByScope<Later<Settled<L, Key, Later<Sights<L, Key>>>>>

type Settled<L extends AnyLevel, Key, Each> = Each extends Sight
  ? [Having<Extract<Each["sources"], Source<L["depth"]>>, Default>] extends [never]
    ? Each
    : Sight<Each["scopes"], Or<Successors<L, Key, Each["scopes"]>, Each["sources"]>>
  : never

/** What a default that `Scopes` see gives way to: their ordinary providers, or else those of an outer level. */
export type Successors<L extends AnyLevel, Key, Scopes, Rivals = Get<Offered<L, Key>, Scopes>> = [
  Rivals,
] extends [Having<Rivals, Default>]
  ? Root extends Scopes
    ? Key extends L["shadows"]
      ? never
      : Around<L, Key>
    : never
  : Exclude<Rivals, Having<Rivals, Default>>

/**
 * The providers of `Key` in one scope, on whichever level has that scope.
 * In `[Module<"M", [Db], never>]`, `"M"` has one of `Db` and `Root` none.
 */
export type Sees<L extends AnyLevel, Scope, Key> = Scope extends L["own"]
  ? Later<Get<Seen<L, Key>, Scope>>
  : Later<Sees<L["outer"], Scope, Key>>

/**
 * The scopes that a lookup passes: from `Scope` to its includers, until one sees `Key`.
 * In `[Db, Module<"M", [Repo]>]`, `"M"` and `"Db"` give `"M" | Root`.
 */
export type Path<L extends AnyLevel, Scope, Key> = Scope extends keyof Seen<L, Key>
  ? Scope
  : Reach<L["scopes"]["includers"], Scope, Exclude<L["own"], keyof Seen<L, Key>>>

/**
 * What a need of `Key` in `Scope` gets: the nearest providers on each way out. More than one is a fault.
 * In `[Db, Module<"M", [Db, Repo], Repo>]`, `"M"` and `"Db"` give the source at `"M\t0"`.
 */
export type Lookup<L extends AnyLevel, Scope, Key> = "" extends L["depth"]
  ? Key extends L["allKeys"]
    ? Source<"", "outside", Within<L["allServices"], Key>, never>
    : never
  : | Get<Seen<L, Key>, Path<L, Scope, Key>>
    | (Root extends Exclude<Path<L, Scope, Key>, keyof Seen<L, Key>>
        ? Key extends Withheld<L>
          ? never
          : Around<L, Key>
        : never)

/** What the provider that holds a level would get for `Key`. */
export type Around<L extends AnyLevel, Key> = Later<Lookup<L["outer"], L["holder"], Key>>
