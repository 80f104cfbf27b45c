/**
 * What some entries provide, need and fail with, for the types of the layers and tags that are made of them.
 *
 * `[Obstacles<Entries>] extends [unknown]` always holds, but not before all in `Entries` is known. So the
 * declaration of a generic helper names the alias, where it would spell out half of the checker.
 */
import type { StartTimeout } from "../model/fault.ts"
import type { Live, LiveIn } from "./defaults.ts"
import type { EntriesOf } from "./flatten.ts"
import type { Provider } from "./entries.ts"
import type { KeyOf, Within } from "./keys.ts"
import type { AnyLevel, Level } from "./level.ts"
import type {
  AnyChild,
  AnyIncludes,
  ChildrenOf,
  Conditional,
  Lacking,
  Nodes,
  Of,
  Providing,
  Root,
  With,
} from "./nodes.ts"
import type { AnyScopes, Demanded, KeysFrom, Scopes, SeenWhole } from "./scopes.ts"
import type { Child, Default, Reads, Wraps } from "./traits.ts"
import type { Obstacles } from "./unchecked.ts"
import type { Beyond, Get, Shared } from "./union.ts"

/**
 * `Result` as it is, hidden from inference. For a call such as `Layer.launch(Wiring.toLayer(…))` the compiler would
 * else infer the entries from the result, which before TypeScript 5.9 takes more steps than it allows.
 */
export type Uninferred<Result> = [Result] extends [infer Same] ? Same : never

/** The services that a program is sure to get. `[Module<"M", [Pool, Repo], Repo>, Mail]` gives `Repo | Mail`. */
export type Provided<Entries> = [Extract<Of<Nodes<Entries>, "traits">, AnyIncludes | Conditional>] extends [
  never,
]
  ? Of<Nodes<Entries>, "provides">
  : SurelyShown<Entries>

/** `Provided` where there are modules or conditional entries. */
export type SurelyShown<Entries> = [Obstacles<Entries>] extends [unknown]
  ? Shown<Scopes<Entries, Conditional>>
  : never

type Shown<
  S extends AnyScopes,
  Whole = SeenWhole<S, Root>,
  Exposed = Get<S["exposes"], Get<S["includes"], Whole>>,
> =
  | Of<Lacking<Get<S["listed"], Whole>, Wraps>, "provides">
  | WrappedOpenly<S, With<Get<S["listed"], Whole>, Wraps>>
  | Demanded<Exposed>
  | Within<Of<S["nodes"], "provides">, KeyOf<Extract<Exposed, Reads<unknown>>["reads"]>>
  | S["members"]

/** The services of some wrappers. One in a shared module may wrap what another includer keeps private. */
type WrappedOpenly<S extends AnyScopes, N> = N extends { readonly at: `${number}` }
  ? Of<N, "provides">
  : [Shared<Of<N, "keys">, Of<Providing<S["nodes"]>, "keys">>] extends [never]
    ? Of<N, "provides">
    : never

/** The errors that building `Entries` can end in. `[Provider<Db, Refused>]` gives `Refused`. */
export type Failure<Entries> = [Extract<Of<Scopes<Entries>["nodes"], "traits">, Default>] extends [never]
  ? Of<Scopes<Entries>["nodes"], "error">
  : LiveFailure<Entries>

/** `Failure` where a default may give way. */
export type LiveFailure<Entries> = [Obstacles<Entries>] extends [unknown]
  ? Of<Live<Level<Entries>>, "error">
  : never

/** The error that a `startTimeout` of the type `Limit` adds. `"5 seconds"` gives `StartTimeout`, `undefined` none. */
export type Overdue<Limit> = [Limit] extends [undefined] ? never : StartTimeout

/** The needs that `Entries` leave open. `[Repo needing Db]` gives `Db`. */
export type Unmet<Entries> = [Obstacles<Entries>] extends [unknown]
  ? UnmetIn<Level<Entries>, Scopes<Entries, Conditional>>
  : never

type UnmetIn<L extends AnyLevel, Sure extends AnyScopes, Scope = L["own"]> = Scope extends unknown
  ? Open<Of<LiveIn<L, Scope>, "needs"> | OpenUnder<ChildrenOf<LiveIn<L, Scope>>>, KeysFrom<Sure, Scope>>
  : never

type Open<Ids, Keys> = Within<Ids, Beyond<KeyOf<Ids>, Keys>>

type OpenUnder<Trait> = Trait extends AnyChild ? Trait["needs"] | Unmet<Trait["entries"]> : never

/**
 * A provider that builds the children in `Traits`. It needs what they leave open.
 * The condition, here and in `Part`, keeps this alias out of hovers and declarations.
 */
export type Parent<Provides, E, Name, Traits> = [Traits] extends [unknown]
  ? Provider<Provides, Uninferred<E>, Uninferred<OpenUnder<Traits>>, Name, Traits>
  : never

/** A private child that must provide `Exposes`. Its errors go into its parent's type. */
export type Part<
  Listed,
  Exposes,
  Needs = never,
  E = Failure<EntriesOf<Listed>>,
  Label = "",
  Shadows = Exposes,
> = [Listed] extends [unknown]
  ? Child<undefined, EntriesOf<Listed>, Exposes, Shadows, E, Needs, Label>
  : never
