/** The rule that every need has a provider. Each service that has none is named once, with its consumers. */
import type { CurrentKey } from "../model/environment.ts"
import type { BusKey } from "../model/events.ts"
import type { Captors, Lifetimes } from "./captives.ts"
import type { Live, LiveIn, Under } from "./defaults.ts"
import type { ObservedEvent, PublicName, Remedy } from "./events.ts"
import type { Exact, Exactly, KeyOf, Strangers, Within } from "./keys.ts"
import type { AnyLevel, Visible } from "./level.ts"
import type { Lookup, Source } from "./lookup.ts"
import type { Keeper } from "./modules.ts"
import type { AnyNode, Label, Needing, Of, Root, ScopeOf, With } from "./nodes.ts"
import type { KeysIn } from "./scopes.ts"
import type { IsMany, Say } from "./sentence.ts"
import type { Optional } from "./traits.ts"
import type { Beyond, Field, IsUnion, OneOf, Shared, Tuple } from "./union.ts"

/** `Consumer`, in `Lifetime`, cannot have the service `Key`, for the reason `Why`. */
export interface Lack<Key = unknown, Why = unknown, Consumer = unknown, Lifetime = unknown> {
  readonly cause: [key: Key, why: Why]
  readonly consumer: Consumer
  readonly lifetime: Lifetime
}

type Why =
  | "absent"
  | "twin"
  | ["private", module: string]
  | ["captive" | "captive of an observer", lifetime: string]

/** What the nodes of a level lack. `[Repo needing Db]` gives `Lack<"Db", "absent", ["Repo"], "application">`. */
export type Lacks<L extends AnyLevel> =
  | LacksIn<L, L["own"]>
  | Twins<L, Needing<Live<L>, Doubtful<L, Of<Live<L>, "needs">, Of<Live<L>, "needKeys">>>>
  | OptionalCaptives<L, With<Live<L>, Optional<unknown>>>

type LacksIn<L extends AnyLevel, Scope> = Scope extends unknown
  ? Blame<L, LiveIn<L, Scope>, Invisible<L, Scope, Of<LiveIn<L, Scope>, "needKeys">>>
  : never

/**
 * Those of `Keys` that `Scope` cannot find. The way out of a module is followed only if it has open needs.
 * In `[Db]`, `"Db" | "Mail"` gives `"Mail"`.
 */
export type Invisible<L extends AnyLevel, Scope, Keys> = [Keys] extends [KeysIn<L["scopes"], Scope>]
  ? never
  : Beyond<Keys, Visible<L, Scope>>

type Blame<L extends AnyLevel, N, Keys> = [Keys] extends [never]
  ? never
  : N extends AnyNode
    ? Unmet<L, Shared<N["needKeys"], Keys>, N>
    : never

type Unmet<L extends AnyLevel, Key, N> = Key extends unknown
  ? Lack<Key, ForConsumer<L, Reason<L, Key>, Label<N>>, Label<N>, L["lifetime"]>
  : never

/** An observer gets a sentence of its own, since it cannot move into the lifetime as other consumers can. */
type ForConsumer<L extends AnyLevel, Found, Consumer> = [Found, Consumer] extends [
  ["captive", infer Inner],
  [infer Key],
]
  ? [ObservedEvent<L, Key>] extends [never]
    ? Found
    : ["captive of an observer", Inner]
  : Found

type Reason<L extends AnyLevel, Key, Inside = Captors<Lifetimes<Under<L>>, Key>> = [Inside] extends [never]
  ? [Keeper<L, Key>] extends [never]
    ? "absent"
    : ["private", Keeper<L, Key>]
  : ["captive", OneOf<Inside>]

/** The keys that may lead to another tag than the one that is needed. */
type Doubtful<L extends AnyLevel, Ids, Keys> = Shared<
  Keys,
  L["allContested"] | Shared<Strangers<Ids, L["allServices"]>, L["allKeys"]>
>

type Twins<L extends AnyLevel, N> = N extends AnyNode
  ? Twin<L, ScopeOf<N["at"]>, N["needs"], Doubtful<L, N["needs"], N["needKeys"]>, Label<N>>
  : never

type Twin<L extends AnyLevel, Scope, Ids, Key, Consumer> = Key extends unknown
  ? [Lookup<L, Scope, Key>] extends [never]
    ? never
    : Exact<Within<Ids, Key>> extends Exact<Extract<Lookup<L, Scope, Key>, Source>["id"]>
      ? never
      : Lack<Key, "twin", Consumer, L["lifetime"]>
  : never

/** An optional need cannot reach into a lifetime either. It would come up empty in silence. */
type OptionalCaptives<L extends AnyLevel, N> = N extends AnyNode
  ? Unmet<
      L,
      Invisible<
        L,
        ScopeOf<N["at"]>,
        Shared<KeyOf<Extract<N["traits"], Optional<unknown>>["optional"]>, Field<Lifetimes<Under<L>>, "keys">>
      >,
      N
    >
  : never

/** What the program lacks of `Ids`. `[Db]` and `Db | Mail` give a lack of `"Mail"`. */
export type RootLacks<L extends AnyLevel, Ids> =
  | Wanted<L, Invisible<L, Root, KeyOf<Ids>>>
  | Twin<L, Root, Ids, Doubtful<L, Ids, KeyOf<Ids>>, ["the program"]>

type Wanted<L extends AnyLevel, Key> = Key extends unknown
  ? Lack<Key, Reason<L, Key>, ["the program"], L["lifetime"]>
  : never

/** One sentence for each service. The lacks of `Db` in `Repo` and `Mail` give `"…; Repo needs it, as does Mail"`. */
export type LackFaults<All, Causes = Field<All, "cause">, Typed = Extract<Causes, Keyless>> =
  IsMany<Exclude<Typed, Routed>> extends true
    ? | Sentences<All, Exclude<Causes, Exclude<Typed, Routed>>>
      | [IdOf<Exclude<Typed, Routed>>, " have no provider"]
    : Sentences<All, Causes>

type Keyless = [{ readonly exactly: unknown }, "absent"]
type IdOf<Cause> = Cause extends [Exactly<infer Id>, unknown] ? Id : never

/** What a route of Effect's `HttpRouter` asks of the router that serves it. */
interface RouteNeed<Kind = string, Type = unknown> {
  readonly _: symbol
  readonly kind: Kind
  readonly type: Type
}
type Routed = [{ readonly exactly: (id: never) => RouteNeed }, unknown]

type Sentences<All, Cause> = Cause extends Routed
  ? "a route is listed apart from its router, which has to meet its needs; list HttpRouter.serve(routes) as one entry"
  : Cause extends [infer Key, infer Reason extends Why]
    ? Key extends BusKey<string>
      ? Parted<Key>
      : Sentence<Key, Reason, Extract<All, { readonly cause: Cause }>>
    : never

/** Only an override can part a publisher from its bus, by finding nothing for the bus to replace. */
type Parted<Key> = Say<[PublicName<Key>, " is overridden, but the wiring does not provide it"]>

type Sentence<Key, Reason, Each, Names = Some<Field<Each, "consumer">>> = Names extends [
  infer First,
  ...infer Others,
]
  ? Reason extends [infer Kind extends "captive" | "captive of an observer", infer Inner]
    ? Say<
        [
          ...Tuple<First>,
          " (",
          OneOf<Field<Extract<Each, { readonly consumer: First }>, "lifetime">>,
          ") needs ",
          Key,
          " (",
          Inner,
          "), which ends sooner",
          ...AsDo<Others>,
          Kind extends "captive" ? "" : Remedy,
        ]
      >
    : Say<
        [
          Key extends typeof CurrentKey ? "Environment.Current" : Key,
          ...(Reason extends ["private", infer Name]
            ? [" is private to ", Name, "; "]
            : [" has no provider; "]),
          ...Tuple<First>,
          " needs it",
          ...AsDo<Others>,
          Where<Field<Each, "lifetime">>,
          Hint<Key, Reason>,
        ]
      >
  : never

/** Up to three members of a union, and `"others"` for the rest. `["A"] | ["B"]` gives `[["A"], ["B"]]`. */
type Some<All, Taken extends Array<unknown> = []> = [All] extends [never]
  ? Taken
  : Taken["length"] extends 3
    ? [...Taken, ["others"]]
    : Some<Exclude<All, OneOf<All>>, [OneOf<All>, ...Taken]>

type AsDo<Others> = Others extends [infer Only]
  ? [", as does ", ...Tuple<Only>]
  : Others extends [infer Second, infer Third]
    ? [", as do ", ...Tuple<Second>, " and ", ...Tuple<Third>]
    : Others extends [infer Second, infer Third, unknown]
      ? [", as do ", ...Tuple<Second>, ", ", ...Tuple<Third>, " and others"]
      : []

/** `"request"` gives `" (in request)"`. */
export type Where<Lifetime> =
  true extends IsUnion<Lifetime> ? "" : Lifetime extends "application" ? "" : ` (in ${Lifetime & string})`

type Hint<Key, Reason> = Reason extends "twin"
  ? "; the one that is listed is for another tag with the same key"
  : Reason extends ["private", unknown]
    ? "; add it to `exposes`, or provide another"
    : Key extends typeof CurrentKey
      ? "; to test one environment, pass `{ name }` to Environment.toLayer"
      : Key extends `${string} lifetime`
        ? "; list the lifetime's `.provider`"
        : ""
