/** What each node takes, and from that a graph of places. Unions of strings cost the compiler next to nothing. */
import type { DeliveryKey } from "../model/events.ts"
import type { Live, LiveIn, Under } from "./defaults.ts"
import type { AnyLevel, At } from "./level.ts"
import type { Lookup, Source } from "./lookup.ts"
import type {
  AnyChild,
  AnyNode,
  GatheredKeys,
  Hit,
  Keyless,
  Needing,
  Of,
  OptionalKeys,
  Places,
  Root,
  ScopeOf,
  With,
} from "./nodes.ts"
import type { KeysIn } from "./scopes.ts"
import type { Gathers, Optional, Reads, Wraps } from "./traits.ts"
import type { Beyond, Get, OneOf, Shared } from "./union.ts"
import type { Wrapped, WrappersOf } from "./wrappers.ts"

/** A service that is taken, with its `Source`, or `never` if an optional need goes unmet. */
export interface Link<Key = unknown, Found = unknown, IsOptional = boolean> {
  readonly key: Key
  readonly source: Found
  readonly optional: IsOptional
}

type Linked<L extends AnyLevel, Scope, Key, IsOptional> = Key extends unknown
  ? Link<Key, Lookup<L, Scope, Key>, IsOptional>
  : never

/** What nodes of one scope and their children take, where `Keys` are their needs. `Repo needs Db` has one link. */
export type Links<L extends AnyLevel, N, Scope = ScopeOf<Of<N, "at">>, Keys = Of<N, "needKeys">> =
  | Linked<L, Scope, Keys | Extract<L["allMembers"], GatheredKeys<Of<N, "traits">>>, false>
  | Linked<L, Scope, OptionalKeys<Of<N, "traits">>, true>
  | Imports<Under<L, With<N, AnyChild>>>

/**
 * What a level takes from those around it. An opening also hands on those of its parent's services that it shows,
 * apart from the delivery of an event, whose observers may need the lifetime.
 */
type Imports<L extends AnyLevel> = L extends unknown
  ? Foreign<
      L["depth"],
      | TakenIn<L, L["own"]>
      | (L["child"]["lifetime"] extends string
          ? Linked<L, Root, Exclude<Beyond<KeysIn<L["scopes"], Root>, Sole<L>>, DeliveryKey<string>>, false>
          : never)
    >
  : never

type TakenIn<L extends AnyLevel, Scope> = Scope extends unknown
  ? Links<L, LiveIn<L, Scope>, Scope, Beyond<Of<LiveIn<L, Scope>, "needKeys">, Sole<L>>>
  : never

/** The keys that this level alone provides. */
type Sole<L extends AnyLevel> = Exclude<L["keys"], L["allContested"]>

type Foreign<Depth, Each> = Each extends Link
  ? [Extract<Each["source"], Source<Depth>>] extends [never]
    ? Each
    : never
  : never

/**
 * The places on this level that must be built for some links: the provider and its wrappers.
 * A link to `Db` in `[Db, a wrapper of Db]` gives `"0" | "1"`.
 */
export type Holders<L extends AnyLevel, Each> = Each extends Link
  ? Extract<Each["source"], Source<L["depth"]>>["at"] | WrappersOf<L, Each["key"], Each["source"]>
  : never

/** By place, the places that it waits for. `[Repo needing Db, Db]` gives `{ "0": "1", "1": never }`. */
export type Graph<L extends AnyLevel> = Edges<
  L,
  Live<L>,
  Places<Live<L>>,
  Keyless<Live<L>>,
  | Of<With<Live<L>, AnyChild | Gathers<unknown> | Optional<unknown> | Reads<unknown> | Wraps>, "at">
  | Of<Needing<Live<L>, Shared<Of<Live<L>, "needKeys">, L["allContested"]>>, "at">
>

/** Only the nodes at `Intricate` take a lookup. The others' needs have one provider each, which their key finds. */
type Edges<L extends AnyLevel, N, ByKey, Others, Intricate> = [N] extends [AnyNode]
  ? [Others | Intricate] extends [never]
    ? { [Each in N as Each["at"] & string]: Get<ByKey, Each["needKeys"]> }
    : {
        [Each in N as Each["at"] & string]: Each["at"] extends Intricate
          ? Holders<L, Exclude<Links<L, Each>, Link<Wrapped<Each>>>>
          : Get<ByKey, Each["needKeys"]> | Typed<Others, Exclude<Each["needKeys"], string>>
      }
  : never

type Typed<N, Keys> = [Keys] extends [never] ? never : Of<Hit<N, Keys>, "at">

/**
 * The key through which the node at `From` waits for the one at `To`, or `never`.
 * In `[Repo needing Db, Db]`, `"0"` and `"1"` give `"Db"`.
 */
export type Via<L extends AnyLevel, From, To> = OneOf<KeysTo<L, Links<L, At<L, From>>, To>>

type KeysTo<L extends AnyLevel, Each, To> = Each extends Link
  ? To extends Holders<L, Each>
    ? Each["key"]
    : never
  : never
