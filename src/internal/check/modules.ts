/** The rules that a name stands for one module, and that a module has what it exposes and hides the rest. */
import type { KeyOf, Strangers } from "./keys.ts"
import type { AnyLevel, WithKey } from "./level.ts"
import type { Of, Root, ScopeOf } from "./nodes.ts"
import type { Audience, ByName, Demanded, KeysIn, Showing } from "./scopes.ts"
import type { Say } from "./sentence.ts"
import type { Beyond, Get, OneOf, Several } from "./union.ts"

/** `[Module<"M", [Db]>, Module<"M", [Mail]>]` gives `"two different modules are named M; …"`. */
export type Namesakes<L extends AnyLevel, Table = ByName<L["allDefinitions"]>> = {
  [Name in keyof Table]: [Several<Table[Name]>] extends [never]
    ? never
    : `two different modules are named ${Name & string}; rename one, or override and swap in a wiring that holds all who include it`
}[keyof Table]

/** `Module<"M", [Db], Repo>` gives `"Repo has no provider; the module M exposes it"`. */
export type ExposesFaults<L extends AnyLevel, Name = Exclude<L["own"], Root>> = Name extends unknown
  ? Unexposable<Lacks<L, Name, Demanded<Get<L["scopes"]["exposes"], Name>>>, Name>
  : never

type Lacks<L extends AnyLevel, Name, Ids> =
  | Beyond<KeyOf<Ids>, KeysIn<L["scopes"], Name>>
  | Strangers<Ids, L["allServices"]>

type Unexposable<Key, Name> = Key extends unknown
  ? Say<[Key, " has no provider; the module ", Name, " exposes it"]>
  : never

/** A module that keeps `Key` private, on this level or an outer one. `Module<"M", [Db], never>` keeps `"Db"`. */
export type Keeper<L extends AnyLevel, Key> = "" extends L["depth"]
  ? never
  : [Hiding<L, Key>] extends [never]
    ? Keeper<L["outer"], Key>
    : OneOf<Hiding<L, Key>>

type Hiding<L extends AnyLevel, Key> = Exclude<
  Audience<L["scopes"], Key, ScopeOf<Of<WithKey<L["providers"], Key>, "at">>>,
  Showing<L["scopes"], Key> | Root
>
