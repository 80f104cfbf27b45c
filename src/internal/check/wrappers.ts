/** The rule that a wrapper wraps the provider that it sees, for all the consumers of that provider. */
import type { IsSame } from "./keys.ts"
import type { AnyLevel, WithKey } from "./level.ts"
import type { Lookup } from "./lookup.ts"
import type { AnyNode, ScopeOf, With } from "./nodes.ts"
import type { Wraps } from "./traits.ts"

/** The places of a level's wrappers around `Found`, the source of `Key`. `[Db, a wrapper of Db]` gives `"1"`. */
export type WrappersOf<
  L extends AnyLevel,
  Key,
  Found,
  N = WithKey<With<L["nodes"], Wraps>, Key>,
> = N extends AnyNode
  ? IsSame<Lookup<L, ScopeOf<N["at"]>, Key>, Found> extends true
    ? N["at"]
    : never
  : never

/** The key that a node wraps. It does not wait for that service, as all who need it wait for both. */
export type Wrapped<N extends AnyNode> = Wraps extends N["traits"] ? N["keys"] : never
