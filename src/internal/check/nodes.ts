/** Turns a tuple of entries into a union of small nodes, which is what every rule works on. */
import type * as Layer from "effect/Layer"
import type { NodeId } from "../model/node.ts"
import type { WiringId } from "../model/wiring.ts"
import type {
  AnyProvider,
  Declaration,
  Definition,
  Includes,
  Maybe,
  Module,
  Undecided,
  Unlisted,
  Untyped,
} from "./entries.ts"
import type { Exactly, IsLiteral, KeyOf } from "./keys.ts"
import type { Child, Gathers, Only, Optional, Plain, Reads, Unchecked, Wraps } from "./traits.ts"
import type { IsWide, OneOf } from "./union.ts"

export interface AnyNode {
  readonly at: unknown
  readonly provides: unknown
  readonly needs: unknown
  readonly error: unknown
  readonly name: unknown
  readonly traits: unknown
  readonly keys: unknown
  readonly needKeys: unknown
}

export interface Node<At, Provides, E, Needs, Name, Traits> {
  /** Its place: its index, after its module's name and a tab if it is in one. */
  readonly at: At
  readonly provides: Provides
  readonly needs: Needs
  readonly error: E
  readonly name: Name
  readonly traits: Traits
  /** The keys of `provides`. */
  readonly keys: KeyOf<Provides>
  /** The keys of `needs`. */
  readonly needKeys: KeyOf<Needs>
}

/** A scope is a module's name, or `""` for the list that includes the modules. */
export type Root = ""

/** `"Storage"` and `"2"` give `"Storage\t2"`. */
export type Place<Scope, Index> = Scope extends Root ? Index : `${Scope & string}\t${Index & string}`

/** `"Storage\t2"` gives `"Storage"`, and `"2"` gives `Root`. */
export type ScopeOf<At> = At extends `${infer Scope}\t${string}` ? Scope : Root

/** The trait of a node that is there only if `Branch` is. */
export interface Conditional<Branch = unknown> {
  readonly conditional: Branch
}

export type AnyIncludes = Includes<unknown, unknown>
export type AnyChild = Child<unknown, unknown, unknown, unknown, unknown, unknown, unknown>

type Marker<At, Trait> = Node<At, never, never, never, string, Trait>

/** `[Provider<Repo, never, Db>, Layer<Db>]` gives `Node<"0", Repo, …> | Node<"1", Db, …, Plain>`. */
export type Nodes<Entries, Scope = Root> = [Entries] extends [ReadonlyArray<infer Each>]
  ? IsWide<Each> extends true
    ? Marker<Place<Scope, "0">, Untyped>
    : number extends Entries["length"]
      ? Marker<Place<Scope, "0">, Unlisted>
      : Scope extends Root
        ? { [At in keyof Entries]: NodeOf<Entries[At], At> }[number]
        : { [At in keyof Entries]: NodeOf<Entries[At], `${Scope & string}\t${At & string}`> }[number]
  : Marker<Place<Scope, "0">, Untyped>

/**
 * The node of one entry, or one for each that it may be.
 * `Layer<Db>` gives `Node<At, Db, never, never, string, Plain>`.
 */
export type NodeOf<Entry, At = "", Whole = Entry> = Entry extends AnyProvider
  ? [Whole, Entry[typeof NodeId]["traits"]] extends [Entry, never]
    ? FromDeclaration<Entry[typeof NodeId], At>
    : IsWide<Telling<Entry[typeof NodeId]["traits"]>> extends true
      ? Marker<At, Untyped>
      : Alternative<WithTraits<Entry[typeof NodeId], At>, Entry, Whole>
  : Entry extends Layer.Layer<infer Provides, infer E, infer Needs>
    ? [Whole] extends [Entry]
      ? Node<At, Provides, E, Needs, string, Plain>
      : Alternative<Node<At, Provides, E, Needs, string, Plain>, Entry, Whole>
    : Entry extends Maybe<infer Listed, infer Branch>
      ? IsWide<Listed | Branch> extends true
        ? Marker<At, Untyped>
        : Adding<NodeOf<Listed, At>, Conditional<Exactly<Branch>>>
      : Marker<At, TraitOf<Entry>>

type FromDeclaration<D extends Declaration, At> = Node<
  At,
  D["provides"],
  D["error"],
  D["needs"],
  D["name"],
  D["traits"]
>

/** A provider's type also has the needs of its children. Those are checked on their own level. */
type WithTraits<D extends Declaration, At, Held extends AnyChild = Extract<D["traits"], AnyChild>> = [
  Held,
] extends [never]
  ? FromDeclaration<D, At>
  : Node<At, D["provides"], D["error"], Held["needs"], D["name"], D["traits"]>

/** All that rules read in some traits. If one part is `any`, so is the union. */
type Telling<Trait> = Trait extends AnyChild
  ? Trait["lifetime" | "entries" | "exposes" | "shadows" | "needs"]
  : Trait extends Optional<infer Part> | Reads<infer Part> | Gathers<infer Part> | Only<infer Part>
    ? Part
    : Trait

type Adding<N, Trait> = N extends AnyNode
  ? Node<N["at"], N["provides"], N["error"], N["needs"], N["name"], N["traits"] | Trait>
  : never

type TraitOf<Entry> = Entry extends Unchecked<unknown> | AnyIncludes
  ? Entry
  : Entry extends { readonly [WiringId]: [Module<infer Name, infer Entries, infer Exposes, infer Included>] }
    ? IsWide<Name | Exposes | Included> extends true
      ? Untyped
      : IsModuleName<Name> extends true
        ? Includes<Name, Definition<Name, Entries, Exposes> | Included>
        : Unchecked<"a module's name must be a string literal, on one line and not empty">
    : Untyped

/** These characters part the places in a sequence. */
type IsModuleName<Name> = [Name] extends [Root | `${string}${"\t" | "\n" | "\v"}${string}`]
  ? false
  : IsLiteral<Name>

/** `flag ? a : b` can be listed if both provide the same services in the same way. */
type Alternative<N extends AnyNode, Entry, Whole> = [Whole] extends [Entry]
  ? N
  : [Outline<Whole>] extends [[Exactly<N["provides"]>, Exactly<N["traits"]>]]
    ? N
    : Marker<N["at"], Undecided>

type Outline<Entry> = Entry extends AnyProvider
  ? [Exactly<Entry[typeof NodeId]["provides"]>, Exactly<Entry[typeof NodeId]["traits"]>]
  : Entry extends Layer.Layer<infer Provides, unknown, unknown>
    ? [Exactly<Provides>, Exactly<Plain>]
    : undefined

/** One field of every node. It is a condition so that the compiler keeps the result. */
export type Of<N, Field extends keyof AnyNode> = [N] extends [AnyNode] ? N[Field] : never

/** The nodes that have `Trait`. Most wirings have none, which shows without a look at each node. */
export type With<N, Trait> = [Extract<Of<N, "traits">, Trait>] extends [never] ? never : Having<N, Trait>

type Having<N, Trait> = N extends AnyNode
  ? [Extract<N["traits"], Trait>] extends [never]
    ? never
    : N
  : never

/** The nodes that do not have `Trait`. */
export type Lacking<N, Trait> = [With<N, Trait>] extends [never] ? N : NotHaving<N, Trait>

type NotHaving<N, Trait> = N extends AnyNode
  ? [Extract<N["traits"], Trait>] extends [never]
    ? N
    : never
  : never

/** The nodes that are not at some places. */
export type NotAt<N, At> = [At] extends [never]
  ? N
  : N extends AnyNode
    ? N["at"] extends At
      ? never
      : N
    : never

/** The children that some nodes build. */
export type ChildrenOf<N> = Extract<Of<N, "traits">, AnyChild>

/** The nodes that provide their services, which a wrapper does not. */
export type Providing<N> = Lacking<N, Wraps>

/** The nodes that provide one of `Keys`. */
export type Hit<N, Keys> = N extends AnyNode
  ? [Extract<N["keys"], Keys>] extends [never]
    ? never
    : N
  : never

/** The nodes that need one of `Keys`. */
export type Needing<N, Keys> = [Keys] extends [never]
  ? never
  : N extends AnyNode
    ? [Extract<N["needKeys"], Keys>] extends [never]
      ? never
      : N
    : never

/** `Node<"0", Db> | Node<"2", Db>` gives `{ Db: "0" | "2" }`. Services without a literal key are left out. */
export type Places<N> = [N] extends [never]
  ? {}
  : [Of<N, "keys">] extends [string]
    ? { [Each in N as Of<Each, "keys"> & string]: Of<Each, "at"> }
    : { [Each in N as Extract<Of<Each, "keys">, string>]: Of<Each, "at"> }

/** The nodes that provide a service without a literal key. */
export type Keyless<N> = [Of<N, "keys">] extends [string] ? never : Exclude<N, { readonly keys: string }>

/** The keys that some traits use if they are there. `Optional<Cache> | Default` gives `"Cache"`. */
export type OptionalKeys<Trait> = Trait extends Optional<infer Id> | Reads<infer Id>
  ? [Id] extends [never]
    ? SomeReference
    : KeyOf<Id>
  : never

/** Stands for the key of any `Context.Reference` of Effect 4, whose type does not tell which it is. */
export type SomeReference = "~reference"

/** A pattern for the keys that some traits gather. `Gathers<"Rules#">` gives `` `Rules#${string}` ``. */
export type GatheredKeys<Trait> =
  Trait extends Gathers<infer Prefix extends string> ? `${Prefix}${string}` : never

/** How a sentence speaks of a node: by a service where it has one. `Node<"0", Db>` gives `["Db"]`. */
export type Label<N> = N extends AnyNode
  ? [Extract<N["traits"], Wraps>] extends [never]
    ? [N["keys"]] extends [never]
      ? [string extends N["name"] ? Nameless<N["at"], N["traits"]> : N["name"]]
      : [OneOf<N["keys"]>]
    : [N["keys"]] extends [never]
      ? ["a wrapper"]
      : ["a wrapper of ", N["keys"]]
  : never

type Nameless<At, Traits> = Plain extends Traits
  ? At extends `${infer Scope}\t${infer Index}`
    ? `the plain layer at index ${Index} of ${Scope}`
    : `the plain layer at index ${At & string}`
  : "a provider"
