/** The modules that some entries include, as tables by scope, and what each scope can see. */
import type { Definition } from "./entries.ts"
import type { IsNamed, KeyOf, Within } from "./keys.ts"
import type { AnyChild, AnyIncludes, ChildrenOf, Lacking, Nodes, Of, Providing, Root } from "./nodes.ts"
import type { Reads } from "./traits.ts"
import type { Field, Get, OneOf, Reach, Reversed } from "./union.ts"

/** What every rule may read of `Scopes`. The compiler works out a field when it is first read, and keeps it. */
export interface AnyScopes {
  readonly definitions: unknown
  readonly listed: unknown
  readonly includes: unknown
  readonly includers: unknown
  readonly names: unknown
  readonly open: unknown
  readonly exposes: unknown
  readonly exposers: unknown
  readonly near: unknown
  readonly nodes: unknown
  readonly members: unknown
}

/** `Absent` are the `Conditional` branches that are taken to be left out. */
export interface Scopes<Entries, Absent = never> {
  /** By scope, its definition. Through declarations, one module may have several that are alike. */
  readonly definitions: ByName<Definition<Root, Entries, never> | DefinitionsIn<Nodes<Entries>>>
  /** By scope, its own nodes. */
  readonly listed: Listed<this["definitions"], Absent>
  /** By scope, the modules that it includes. */
  readonly includes: IncludesBy<this["listed"]>
  /** By module, the scopes that include it. */
  readonly includers: Reversed<this["includes"], this["names"]>
  /** `Root`, and every module that it leads to. */
  readonly names: Reach<this["includes"], Root>
  /** The modules without `exposes`. */
  readonly open: OpenAmong<Get<this["definitions"], this["names"]>>
  /** By scope, the services in its `exposes`. */
  readonly exposes: ExposesBy<this["definitions"]>
  /** By key, the modules that have it in `exposes`. */
  readonly exposers: Reversed<KeysBy<this["exposes"]>>
  /** By scope, the keys that it provides, or that a module which it includes has in `exposes`. */
  readonly near: NearBy<this["listed"], this["includes"], this["exposes"]>
  readonly nodes: Get<this["listed"], this["names"]>
  /** The members of collections and the observers of events, which no module keeps private. */
  readonly members: MembersIn<Providing<this["nodes"]>>
}

type OpenAmong<Each> = Each extends Definition
  ? undefined extends Each["exposes"]
    ? Each["name"]
    : never
  : never

/** The definitions that some nodes bring. */
export type DefinitionsIn<N> = Extract<Of<N, "traits">, AnyIncludes>["definitions"]

/** The names of the modules that some nodes include. */
export type IncludedBy<N> = Extract<Of<N, "traits">, AnyIncludes>["includes"]

/** `Definition<"A"> | Definition<"B">` gives `{ A: Definition<"A">, B: Definition<"B"> }`. */
export type ByName<Definitions> = { [Each in Definitions as Field<Each, "name"> & string]: Each }

type Listed<Definitions, Absent> = {
  [Scope in keyof Definitions]: Lacking<Nodes<EntriesIn<Definitions[Scope]>, Scope>, Absent>
}

/** The entries of a scope, from any one of its definitions. */
export type EntriesIn<Definitions> = Field<OneOf<Definitions>, "entries">

type IncludesBy<Listed> = { [Scope in keyof Listed]: IncludedBy<Listed[Scope]> }

type ExposesBy<Definitions> = { [Scope in keyof Definitions]: ExposedIn<Definitions[Scope]> }
type ExposedIn<Each> = Each extends Definition ? Exclude<Each["exposes"], undefined> : never

type KeysBy<Exposes> = { [Scope in keyof Exposes]: Extract<ExposedKeys<Exposes[Scope]>, string> }

/** The keys in an `exposes`, where a reference stands as `Reads`. `Db | Reads<Limit>` gives `"Db" | "Limit"`. */
export type ExposedKeys<Exposes> = Exposes extends Reads<infer Id> ? KeyOf<Id> : KeyOf<Exposes>

type NearBy<Listed, Includes, Exposes> = {
  [Scope in keyof Listed]:
    | Of<Providing<Listed[Scope]>, "keys">
    | KeyOf<Demanded<Get<Exposes, Get<Includes, Scope>>>>
}

/** The services of an `exposes` that the module must have. A reference has its default otherwise. */
export type Demanded<Exposes> = Exclude<Exposes, Reads<unknown>>

type MembersIn<N> = OnlyNamed<Within<Of<N, "provides">, MemberKeys<Of<N, "keys">>>>
type MemberKeys<Keys> = [Keys] extends [string] ? Keys & MemberKey : Extract<Keys, MemberKey>
type MemberKey = `${string}#${string}`
type OnlyNamed<Id> = Id extends unknown ? (IsNamed<Id> extends true ? Id : never) : never

/**
 * `Scope`, and the modules whose every service it sees.
 * `[Module<"A", […]>, Module<"B", […], Db>]` gives `Root | "A"`.
 */
export type SeenWhole<S extends AnyScopes, Scope> = [S["open"]] extends [never]
  ? Scope
  : Reach<OpenIncludes<S["includes"], S["open"]>, Scope>

type OpenIncludes<Includes, Open> = { [Scope in keyof Includes]: Includes[Scope] & Open }

/**
 * The keys that `Scope` provides, or that the modules which it includes show it.
 * `[Mail, Module<"M", [Pool, Db], Db>]` gives `"Mail" | "Db"` for `Root`.
 */
export type KeysIn<S extends AnyScopes, Scope> = Get<S["near"], SeenWhole<S, Scope>> | KeyOf<S["members"]>

/**
 * The keys that a need in `Scope` can find: its own, and those of each scope on the way out.
 * The same entries give all three keys for `"M"`.
 */
export type KeysFrom<S extends AnyScopes, Scope> = KeysIn<S, Reach<S["includers"], Scope>>

/**
 * The modules that show `Key` to their includers, if they have it.
 * `Module<"M", [Pool, Db], Db>` shows `"Db"`, and not `"Pool"`.
 */
export type Showing<S extends AnyScopes, Key> =
  Key extends KeyOf<S["members"]>
    ? string
    : S["open"] | (Key extends string ? Get<S["exposers"], Key> : Exposing<S["exposes"], Key>)

type Exposing<Exposes, Key> = {
  [Scope in keyof Exposes]: Key extends ExposedKeys<Exposes[Scope]> ? Scope : never
}[keyof Exposes]

/**
 * The scopes that see a provider of `Key` that is listed in `Scope`.
 * For `"Db"` in that module it gives `"M" | Root`.
 */
export type Audience<S extends AnyScopes, Key, Scope> = Reach<S["includers"], Scope, Showing<S, Key>>

/**
 * The nodes of `Entries`, of their modules and of their children, however deep.
 * `[Module<"M", [Db]>]` gives the nodes of the inclusion and of `Db`.
 */
export type DeepNodes<Entries, Absent = never> =
  | Scopes<Entries, Absent>["nodes"]
  | NodesUnder<ChildrenOf<Scopes<Entries, Absent>["nodes"]>, Absent>

type NodesUnder<Each, Absent> = Each extends AnyChild ? DeepNodes<Each["entries"], Absent> : never
