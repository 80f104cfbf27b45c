/** The rule that the checker fails closed: what it cannot read is a fault, and never a pass. */
import type { Reported, Untyped } from "./entries.ts"
import type { Vague } from "./keys.ts"
import type { AnyChild, ChildrenOf, Of, OptionalKeys } from "./nodes.ts"
import type { AnyScopes, Scopes } from "./scopes.ts"
import type { Unchecked } from "./traits.ts"
import type { Get, IsWide } from "./union.ts"

/** What keeps `Entries` from being checked, however deep. `[any]` gives `Untyped`. */
export type Obstacles<Entries> =
  IsWide<Entries> extends true
    ? Untyped
    : "5000" extends keyof Entries
      ? Unchecked<"it has over 5,000 entries; build part of it with Wiring.toLayer and declare that with Provider.fromLayer">
      : ObstaclesIn<Scopes<Entries>>

type ObstaclesIn<S extends AnyScopes, N = S["nodes"], Exposed = Get<S["exposes"], S["names"]>> =
  IsWide<Of<N, "provides" | "needs"> | Exposed> extends true
    ? Untyped
    : | Extract<Of<N, "traits"> | Exposed, Unchecked<unknown>>
      | VagueNames<Of<N, "keys" | "needKeys"> | OptionalKeys<Of<N, "traits">>>
      | ObstaclesUnder<ChildrenOf<N>>

type ObstaclesUnder<Each> = Each extends AnyChild
  ? Obstacles<Each["entries"]> | Extract<Each["shadows"], Unchecked<unknown>>
  : never

/**
 * Services whose keys are known only at run time may all be one, or all differ.
 * `"Db" | Vague` gives an obstacle.
 */
export type VagueNames<Keys> = [Keys] extends [string]
  ? never
  : [Extract<Keys, Vague>] extends [never]
    ? never
    : Unchecked<"the name of a qualifier, member, lifetime or part must be a string literal; write it in place, or add `as const`">

/** The sentences for some obstacles. There are none where the call that listed one has said it already. */
export type UncheckedFaults<Each> = Reported extends Each
  ? never
  : Each extends Unchecked<infer Reason extends string>
    ? `the wiring cannot be checked: ${Reason}`
    : never
