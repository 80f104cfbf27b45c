/** The rule that a default gives way to an ordinary provider, and what is left to build after that. */
import type { AnyLevel, Level } from "./level.ts"
import type { Having, Offered, Seen, Successors } from "./lookup.ts"
import type { AnyChild, AnyNode, NotAt, Of, ScopeOf, With } from "./nodes.ts"
import type { Audience } from "./scopes.ts"
import type { Say } from "./sentence.ts"
import type { Ambient, Default, Plain, Wraps } from "./traits.ts"
import type { Get, Shared } from "./union.ts"

/** The nodes that get built. `[Default Db, Db, Repo]` gives the last two. */
export type Live<L extends AnyLevel> = NotAt<L["nodes"], Dropped<L>>

/** Those of them that some scopes list. */
export type LiveIn<L extends AnyLevel, Scope> = NotAt<Get<L["scopes"]["listed"], Scope>, Dropped<L>>

/** The places of the defaults that give way for each of their services. */
type Dropped<L extends AnyLevel, N = With<L["nodes"], Default>> = N extends AnyNode
  ? [N["keys"]] extends [never]
    ? never
    : [N["keys"]] extends [Yielded<L, N>]
      ? N["at"]
      : never
  : never

type Yielded<L extends AnyLevel, N extends AnyNode, Key = N["keys"]> = Key extends L["allContested"]
  ? [Successors<L, Key, Audience<L["scopes"], Key, ScopeOf<N["at"]>>>] extends [never]
    ? never
    : Key
  : never

/** The levels that some nodes of `L` build. `[Db, Request.provider]` gives the level of the request. */
export type Under<L extends AnyLevel, N = With<Live<L>, AnyChild>> = N extends AnyNode
  ? LevelOf<L, ScopeOf<N["at"]>, N["traits"]>
  : never

type LevelOf<L extends AnyLevel, Scope, Trait> = Trait extends AnyChild
  ? Level<Trait["entries"], L, Scope, Trait>
  : never

/** What cannot be made a default. `Plain` gives a sentence, and so does `Wraps`. */
export type Undefaultable<Traits> = Wraps extends Traits
  ? "a wrapper cannot be a default"
  : [Plain, Extract<Traits, Ambient>] extends [Traits, never]
    ? "only a provider can be a default; declare a plain layer with Provider.fromLayer"
    : never

/** The planner must know whether a default gives way before it builds, and a plain layer does not tell. */
export type DefaultFaults<L extends AnyLevel> = AgainstPlain<
  L,
  Shared<Of<With<L["nodes"], Default>, "keys">, L["allContested"]>
>

type AgainstPlain<L extends AnyLevel, Key> = Key extends unknown
  ? [Having<Get<Seen<L, Key>, WithDefault<Offered<L, Key>>>, Plain>] extends [never]
    ? never
    : Say<
        [Key, " has a default, which cannot give way to a plain layer; declare that with Provider.fromLayer"]
      >
  : never

type WithDefault<Table> = {
  [Scope in keyof Table]: [Having<Table[Scope], Default>] extends [never] ? never : Scope
}[keyof Table]
