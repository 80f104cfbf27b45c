/** A level is what is built at one time: the application, a lifetime or a private part. */
import type { KeyOf } from "./keys.ts"
import type { AnyChild, AnyNode, Hit, Keyless, Of, Places, Providing, Root, With } from "./nodes.ts"
import type { AnyScopes, Demanded, ExposedKeys, KeysFrom, Scopes } from "./scopes.ts"
import type { Child, Gathers } from "./traits.ts"
import type { Get, IsUnion, Several, Shared } from "./union.ts"

/** The fields that start with `all` cover the levels around this one too. */
export interface AnyLevel {
  /** One dot for each level, from the application inwards. */
  readonly depth: string
  readonly outer: AnyLevel
  /** The scope of the outer level that lists the provider which builds this one. */
  readonly holder: unknown
  /** What that provider says of this level. */
  readonly child: AnyChild
  readonly lifetime: unknown
  readonly scopes: AnyScopes
  /** `Root`, and the modules that no outer level has. */
  readonly own: unknown
  /** The modules of outer levels that an own scope includes. */
  readonly borrowed: unknown
  /** The nodes of the own scopes. */
  readonly nodes: unknown
  readonly providers: unknown
  readonly keys: unknown
  /** The keys that it may provide although an outer level does. */
  readonly shadows: unknown
  /** The keys that the holder can see. */
  readonly around: unknown
  readonly allKeys: unknown
  readonly allServices: unknown
  readonly allMembers: unknown
  readonly allModules: unknown
  readonly allDefinitions: unknown
  /** The keys with several providers, which only a lookup tells apart. Any other has one at most. */
  readonly allContested: unknown
}

/** What is around the application: the services in `needs`. */
export interface Outside<Ids = never> extends AnyLevel {
  readonly depth: ""
  readonly lifetime: "application"
  readonly allKeys: KeyOf<Ids>
  readonly allServices: Ids
  readonly allMembers: never
  readonly allModules: never
  readonly allDefinitions: never
  readonly allContested: never
}

type Application = Child<undefined, [], never, never, never, never>

export interface Level<
  Entries,
  Outer extends AnyLevel = Outside,
  Holder = Root,
  Held extends AnyChild = Application,
  Absent = never,
> {
  readonly depth: `${Outer["depth"]}.`
  readonly outer: Outer
  readonly holder: Holder
  readonly child: Held
  readonly lifetime: Held["lifetime"] extends string ? Held["lifetime"] : Outer["lifetime"]
  readonly scopes: Scopes<Entries, Absent>
  readonly own: Exclude<this["scopes"]["names"], Outer["allModules"]>
  readonly borrowed: Get<this["scopes"]["includes"], this["own"]> & Outer["allModules"]
  readonly nodes: Get<this["scopes"]["listed"], this["own"]>
  readonly providers: Providing<this["nodes"]>
  readonly keys: Of<this["providers"], "keys">
  /** A lifetime that lists a collection again has its own. */
  readonly shadows:
    | ExposedKeys<Held["shadows"]>
    | (Held["lifetime"] extends string ? Of<With<this["nodes"], Gathers<unknown>>, "keys"> : never)
  readonly around: Visible<Outer, Holder>
  readonly allKeys: this["keys"] | Outer["allKeys"]
  readonly allServices: Of<this["providers"], "provides"> | Outer["allServices"]
  readonly allMembers: KeyOf<this["scopes"]["members"]> | Outer["allMembers"]
  readonly allModules: Exclude<this["own"], Root> | Outer["allModules"]
  readonly allDefinitions:
    | Get<this["scopes"]["definitions"], Exclude<this["scopes"]["names"], Root>>
    | Outer["allDefinitions"]
  readonly allContested:
    | Repeated<this["providers"]>
    | Shared<this["keys"], Outer["allKeys"]>
    | Outer["allContested"]
}

/**
 * The keys that a need in `Scope` can find, on its level or further out.
 * A request of `[User]` under `[Db]` gives `"User" | "Db"`.
 */
export type Visible<L extends AnyLevel, Scope> = "" extends L["depth"]
  ? L["allKeys"]
  : KeysFrom<L["scopes"], Scope> | L["around"]

/**
 * The keys that the level must provide itself, and so does not look for further out.
 * `overrides: [Db]` gives `"Db"`.
 */
export type Withheld<L extends AnyLevel> = KeyOf<Demanded<L["child"]["shadows"]>>

/** The keys that several nodes provide. `Node<"0", Db> | Node<"1", Repo> | Node<"2", Db>` gives `"Db"`. */
type Repeated<N> = RepeatedIn<Places<N>> | RepeatedTypes<Exclude<Of<Keyless<N>, "keys">, string>, Keyless<N>>

type RepeatedIn<At> = { [Key in keyof At]: true extends IsUnion<At[Key]> ? Key : never }[keyof At]

type RepeatedTypes<Key, N> = Key extends unknown
  ? [Several<Of<Hit<N, Key>, "at">>] extends [never]
    ? never
    : Key
  : never

/** Those of `N` that have `Key`. In constant time for a literal key. */
export type WithKey<N, Key> = Key extends string ? Get<ByKey<N>, Key> : Hit<Keyless<N>, Key>

type ByKey<N> = { [Each in N as Extract<Of<Each, "keys">, string>]: Each }

/** The nodes of a level at some places. */
export type At<L extends AnyLevel, Place> = Extract<Get<ByPlace<L["nodes"]>, Place>, AnyNode>

type ByPlace<N> = { [Each in N as Of<Each, "at"> & string]: Each }
