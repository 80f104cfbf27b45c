/** The rule that a collection finds every member. One that it could not reach would be left out in silence. */
import type { DeliveryKey } from "../model/events.ts"
import type { Live, Under } from "./defaults.ts"
import type { ShortLivedObserver } from "./events.ts"
import type { AnyLevel } from "./level.ts"
import type { Having, Lookup } from "./lookup.ts"
import type { Lack } from "./missing.ts"
import type { AnyNode, GatheredKeys, Label, Of, ScopeOf, With } from "./nodes.ts"
import type { Gathers, Plain } from "./traits.ts"

/** `[Rules, plain Rules#age]` gives `"Rules#age is a collection's member, which cannot come from a plain layer; …"`. */
export type MemberFaults<L extends AnyLevel, N = With<Live<L>, Gathers<unknown>>> = N extends AnyNode
  ? | FromPlain<L, ScopeOf<N["at"]>, Extract<L["allMembers"], GatheredKeys<N["traits"]>>>
    | OutOfReach<Under<L>, GatheredKeys<N["traits"]>, Label<N>, L["lifetime"]>
  : never

type FromPlain<L extends AnyLevel, Scope, Key> = Key extends string
  ? [Having<Lookup<L, Scope, Key>, Plain>] extends [never]
    ? never
    : `${Key} is a collection's member, which cannot come from a plain layer; declare that with Provider.fromLayer`
  : never

/**
 * The members on levels further in, unless such a level has a collection of its own for them.
 * One that the level around has too is a default that gives way, or a duplicate.
 */
type OutOfReach<Inner extends AnyLevel, Pattern, Consumer, Lifetime> = Inner extends unknown
  ? [Pattern] extends [GatheredKeys<Of<Inner["nodes"], "traits">>]
    ? never
    : | Unreached<
          Inner,
          Exclude<Extract<Inner["keys"], Pattern>, Inner["shadows"] | Inner["outer"]["allMembers"]>,
          Consumer,
          Lifetime
        >
      | OutOfReach<Under<Inner>, Pattern, Consumer, Lifetime>
  : never

type Unreached<Inner extends AnyLevel, Key, Consumer, Lifetime> = Key extends string
  ? Inner["child"]["lifetime"] extends string
    ? Consumer extends [DeliveryKey<infer Event>]
      ? ShortLivedObserver<Key, Inner["lifetime"], Event>
      : Lack<Key, ["captive", Inner["lifetime"]], Consumer, Lifetime>
    : `${Key} is listed in a private part, where its collection cannot reach it${Advice<Consumer>}`
  : never

type Advice<Consumer> = Consumer extends [DeliveryKey<string>]
  ? "; list the observer beside the event's provider"
  : ""
