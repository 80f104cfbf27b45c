/** The checker: applies the rules to one level of a wiring, and to the levels under it. */
import type { MarkedAmbientFaults } from "./ambient.ts"
import type { CycleFaults } from "./cycles.ts"
import type { DefaultFaults, Under } from "./defaults.ts"
import type { DuplicateFaults } from "./duplicates.ts"
import type { Misplaced, Whole } from "./environments.ts"
import type { Exact, KeyOf, KeyOfExact, Within } from "./keys.ts"
import type { AnyLevel, Level, Outside, Withheld } from "./level.ts"
import type { Sees, Source } from "./lookup.ts"
import type { MemberFaults } from "./members.ts"
import type { Lack, LackFaults, Lacks, RootLacks } from "./missing.ts"
import type { ExposesFaults, Namesakes } from "./modules.ts"
import type { Conditional, Of, Root, With } from "./nodes.ts"
import type { OrderFaults } from "./order.ts"
import type { NothingOverridden } from "./override.ts"
import type { Provided } from "./results.ts"
import type { Demanded, EntriesIn } from "./scopes.ts"
import type { Ambient, Unchecked } from "./traits.ts"
import type { Obstacles, UncheckedFaults, VagueNames } from "./unchecked.ts"
import type { Beyond, Field, IsWide } from "./union.ts"

/**
 * The sentences for what is wrong with `Entries`, or `never`. `Roots` must be provided, `Given` is provided
 * by the caller, and `Environment` is a name or `never`. A sentence that names the environment comes as a `Whole`.
 * `[Repo needing Db]` gives `"Db has no provider; Repo needs it"`.
 */
export type Faults<Entries, Roots = never, Given = never, Environment = never> =
  | Obstacles<Entries>
  | (IsWide<Roots | Given> extends true
      ? Unchecked<"what the program needs is `any` or `unknown`">
      : VagueNames<KeyOf<Roots | Given>>) extends infer Found
  ? [Found] extends [never]
    ? AtTop<Entries, Level<Entries, Outside<Given>>, Roots, Environment>
    : UncheckedFaults<Found>
  : never

/**
 * The condition holds the rules back until `Entries` is known. The compiler would else try them on the bare type
 * parameter, which before TypeScript 5.9 takes more steps than it allows.
 */
type AtTop<Entries, L extends AnyLevel, Roots, Environment> = [Entries] extends [unknown]
  ? [Environment] extends [never]
    ? Worded<Variants<L, Roots>>
    : InEnvironment<L, Roots, Environment>
  : never

type InEnvironment<L extends AnyLevel, Roots, Environment> = [Misplaced<L, Environment>] extends [never]
  ? Worded<Variants<L, Roots>>
  : Whole<Misplaced<L, Environment>>

type Worded<Found> = [Found] extends [never] ? never : Exclude<Found, Lack> | LackFaults<Extract<Found, Lack>>

/**
 * The faults of a level with all its conditional entries. If there are none, those with none of them, with each
 * left out, and with each alone.
 */
type Variants<
  L extends AnyLevel,
  Roots = never,
  Branches = Extract<Of<L["nodes"], "traits">, Conditional>,
> = [Rules<L, Roots>] extends [never]
  ? [Branches] extends [never]
    ? never
    : RulesWithout<L, Branches, Roots> | EachBranch<L, Roots, Branches>
  : Rules<L, Roots>

type EachBranch<L extends AnyLevel, Roots, All, Each = All> = Each extends unknown
  ? RulesWithout<L, Each, Roots> | RulesWithout<L, Exclude<All, Each>, Roots>
  : never

/** Held back until `Absent` is known, as in `AtTop`. */
type RulesWithout<L extends AnyLevel, Absent, Roots, Rest extends AnyLevel = Leaving<L, Absent>> = [
  Absent,
] extends [unknown]
  ? Rules<Rest, Roots>
  : never

type Leaving<L extends AnyLevel, Absent> = Level<EntriesAt<L>, L["outer"], L["holder"], L["child"], Absent>

type EntriesAt<L extends AnyLevel> = EntriesIn<Field<L["scopes"]["definitions"], Root>>

/** Only the first of these rules that fails is reported, as the later ones would report its consequences. */
type Rules<L extends AnyLevel, Roots> = [Namesakes<L>] extends [never]
  ? [DuplicateFaults<L>] extends [never]
    ? [ExposesFaults<L>] extends [never]
      ? [Needs<L>] extends [never]
        ? [CycleFaults<L>] extends [never]
          ? [OrderFaults<L>] extends [never]
            ? RootLacks<L, Roots>
            : OrderFaults<L>
          : CycleFaults<L>
        : Needs<L>
      : ExposesFaults<L>
    : DuplicateFaults<L>
  : Namesakes<L>

type Needs<L extends AnyLevel> =
  | Lacks<L>
  | MarkedAmbientFaults<With<L["nodes"], Ambient>>
  | DefaultFaults<L>
  | MemberFaults<L>
  | Children<Under<L>>

type Children<Each extends AnyLevel> = Each extends unknown
  ? [Variants<Each>] extends [never]
    ? Promises<Each>
    : Variants<Each>
  : never

/** A child must have what its provider hands on, and a lifetime overrides only what a parent provides. */
type Promises<L extends AnyLevel> =
  | Broken<
      L,
      | KeyOfExact<Exclude<Exact<L["child"]["exposes"]>, Exact<Provided<EntriesAt<L>>>>>
      | NotOwn<L, Withheld<L>>
    >
  | (L["child"]["lifetime"] extends string ? NothingOverridden<Beyond<Withheld<L>, L["around"]>> : never)

type NotOwn<L extends AnyLevel, Key> = Key extends unknown
  ? Exact<Within<Demanded<L["child"]["shadows"]>, Key>> extends Exact<
      Extract<Sees<Leaving<L, Conditional>, Root, Key>, Source>["id"]
    >
    ? never
    : Key
  : never

type Broken<L extends AnyLevel, Key> = Key extends unknown
  ? Lack<
      Key,
      "absent",
      [L["child"]["lifetime"] extends string ? L["lifetime"] : "the provider that holds this wiring"],
      L["lifetime"]
    >
  : never
