/** Turns a tuple of entries into a union of small nodes, which is what every rule works on. */
import type * as Layer from "effect/Layer"
import type { NodeId } from "../node.ts"
import type { AnyProvider, Declared, IsAny, Provider, Undecided, Untyped } from "./entries.ts"
import type { Exact, KeyOf } from "./sentence.ts"
import type { Child, Default, Gathers, Optional, Unchecked, Wraps } from "./traits.ts"

/** The trait of a layer that is not declared. */
export interface Plain {
  readonly plain: true
}

export interface AnyNode {
  readonly at: unknown
  readonly provides: unknown
  readonly needs: unknown
  readonly error: unknown
  readonly name: unknown
  readonly traits: unknown
  readonly keys: unknown
  readonly after: unknown
}

export interface Node<At, Provides, E, Needs, Name, Traits> {
  /** Its index in the tuple. */
  readonly at: At
  readonly provides: Provides
  readonly needs: Needs
  readonly error: E
  readonly name: Name
  readonly traits: Traits
  readonly keys: KeyOf<Provides>
  /** The keys of its needs. */
  readonly after: KeyOf<Needs>
  readonly gate: never
}

/** `[Provider<Repo, never, Db>, Layer<Db>]` gives `Node<"0", Repo, …> | Node<"1", Db, …, Plain>`. */
export type Nodes<Entries> = NodesByIndex<Entries>[number & keyof NodesByIndex<Entries>]

type NodesByIndex<Entries> = { [At in keyof Entries]: NodeOf<Entries[At], At> }

export type NodeOf<Entry, At = "", Whole = Entry> = Entry extends AnyProvider
  ? [Whole] extends [Entry]
    ? FromDeclared<Entry[typeof NodeId], At>
    : Alternative<FromDeclared<Entry[typeof NodeId], At>, Whole>
  : Entry extends Unchecked<unknown>
    ? Node<At, never, never, never, string, Entry>
    : Entry extends Layer.Layer<infer Provides, infer E, infer Needs>
      ? Alternative<Node<At, Provides, E, Needs, string, Plain>, Whole>
      : Node<At, never, never, never, string, Untyped>

type FromDeclared<D extends Declared, At> = Node<
  At,
  D["provides"],
  D["error"],
  D["needs"],
  D["name"],
  D["traits"]
>

/** `flag ? a : b` can be listed if both provide the same services in the same way. */
type Alternative<N extends AnyNode, Whole> = unknown extends N["provides"] | N["needs"]
  ? Node<N["at"], never, never, never, string, Untyped>
  : [Outline<Whole>] extends [[Exact<[N["provides"]]>, Exact<[N["traits"]]>]]
    ? N
    : Node<N["at"], never, never, never, string, Undecided>

type Outline<Entry> = Entry extends AnyProvider
  ? [Exact<[Entry[typeof NodeId]["provides"]]>, Exact<[Entry[typeof NodeId]["traits"]]>]
  : Entry extends Layer.Layer<infer Provides, unknown, unknown>
    ? [Exact<[Provides]>, Exact<[Plain]>]
    : never

/** One field of every node. */
export type Of<N, Field extends keyof AnyNode> = N[Field & keyof N]

/** The nodes that have any trait. Most have none, and the costlier rules pass them by. */
export type Special<N> = Exclude<N, { readonly traits: never }>

/** The nodes that have `Trait`. */
export type With<N, Trait> = Having<Special<N>, Trait>
type Having<N, Trait> = N extends AnyNode
  ? [Extract<N["traits"], Trait>] extends [never]
    ? never
    : N
  : never

export type AnyChild = Child<unknown, unknown, unknown, unknown, unknown, unknown, unknown>
export type ChildrenOf<N> = Extract<Of<Special<N>, "traits">, AnyChild>

/** The nodes that provide their services, which a wrapper does not. */
export type Providing<N> = [With<N, Wraps>] extends [never] ? N : Exclude<N, { at: Of<With<N, Wraps>, "at"> }>

/** The nodes of `Entries`, without the defaults that give way. */
export type Live<Entries> = Settle<Nodes<Entries>, With<Nodes<Entries>, Default>>

type Settle<N, Defaults> = [Defaults] extends [never]
  ? N
  : Exclude<N, { at: Of<Defaults, "at"> }> extends infer Ordinary
    ? Ordinary | Yield<Defaults, Of<Providing<Ordinary>, "keys">>
    : never

type Yield<N, Taken> = N extends AnyNode
  ? [Extract<N["keys"], Taken>] extends [never]
    ? N
    : [N["keys"]] extends [Taken]
      ? never
      : Node<N["at"], Without<N["provides"], Taken>, N["error"], N["needs"], N["name"], N["traits"]>
  : never

/** The services in `Ids` whose key is not in `Keys`. */
export type Without<Ids, Keys> = Ids extends unknown ? (KeyOf<Ids> extends Keys ? never : Ids) : never

/** The services in `Ids` whose key is in `Keys`. */
export type Within<Ids, Keys> = Ids extends unknown ? (KeyOf<Ids> extends Keys ? Ids : never) : never

/** The services that `Entries` provide. */
export type Provided<Entries> = Of<Nodes<Entries>, "provides">

/** The errors that building `Entries` can end in. */
export type Failure<Entries> = Of<Live<Entries>, "error">

/** The needs that `Entries` leave open. `[Repo needing Db]` gives `Db`. */
export type Unmet<Entries> = Without<Of<Live<Entries>, "needs">, Of<Providing<Live<Entries>>, "keys">>

/** A provider that builds the children in `Traits`. It needs what they leave open. */
export type Parent<Provides, E, Name, Traits> = Provider<Provides, E, ChildNeeds<Traits>, Name, Traits>

type ChildNeeds<Trait> = Trait extends AnyChild ? Trait["needs"] | Unmet<Trait["entries"]> : never

/** The keys that a node's own traits use if they are there. A `Context.Reference` of Effect 4 has no key. */
export type OptionalKeys<Trait> =
  Trait extends Optional<infer Id> ? ([Id] extends [never] ? "~reference" : KeyOf<Id>) : never

/** A pattern for the keys that a node's own traits gather. */
export type GatheredKeys<Trait> =
  Trait extends Gathers<infer Prefix extends string> ? `${Prefix}${string}` : never

/** How a sentence speaks of a node: by its service where it has one. */
export type Label<N> = N extends AnyNode
  ? [Extract<N["traits"], Wraps>] extends [never]
    ? [N["keys"]] extends [never]
      ? [
          string extends N["name"]
            ? Plain extends N["traits"]
              ? `the plain layer at index ${N["at"] & string}`
              : "a provider"
            : N["name"],
        ]
      : [N["keys"]]
    : ["a wrapper of ", N["keys"]]
  : never

/** An `any` among the entries swallows every node, so it is looked for apart. */
export type HasAny<Entries> = IsAny<Entries[number & keyof Entries]>
