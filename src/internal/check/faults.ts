/** The checker: applies the rules to one level of a wiring, and then to its children. */
import type { Duplicate, Repeated } from "./duplicates.ts"
import type { Untyped } from "./entries.ts"
import type { Missing, MissingRoots } from "./missing.ts"
import type {
  AnyChild,
  AnyNode,
  ChildrenOf,
  GatheredKeys,
  HasAny,
  Label,
  Live,
  Nodes,
  Of,
  Plain,
  Providing,
  Special,
  With,
} from "./nodes.ts"
import type { Order } from "./order.ts"
import type { KeyOf, Say, Separated } from "./sentence.ts"
import type { DeclaredKeys, DeepGathered } from "./steps.ts"
import type { Default, Only, Unchecked } from "./traits.ts"
import type { Or, Tuple } from "./union.ts"

/**
 * The sentences for what is wrong with `Entries`, or `never`. `Roots` must be provided, `Outside` is provided
 * by the caller, and `Environment` is a name or `never`. Only the first rule that fails is reported, as the
 * later ones would report its consequences.
 */
export type Faults<Entries, Roots = never, Outside = never, Environment = never> =
  Or<
    Or<Hidden<Entries>, Restricted<Live<Entries>, Environment>>,
    Level<Entries, Outside, KeyOf<Outside>, never, "application"> extends infer Found
      ? Or<
          Found,
          MissingRoots<
            Roots,
            Outside | Of<Live<Entries>, "provides">,
            "the program",
            Live<Entries>,
            "application"
          >
        >
      : never
  > extends infer Found
    ? InEnvironment<Found, Environment>
    : never

type InEnvironment<Found, Environment> = [Environment] extends [never]
  ? Found
  : Found extends WrongEnvironment<infer Sentence>
    ? Sentence
    : Say<[Environment, ": ", ...(Found extends ReadonlyArray<unknown> ? Found : [Found])]>

/** The sentences for entries that cannot be checked. */
export type Hidden<Entries> = "5000" extends keyof Entries
  ? "a wiring of over 5,000 entries is too large to check; build part of it with Wiring.toLayer and declare that with Provider.fromLayer"
  : true extends HasAny<Entries> | (unknown extends Of<Nodes<Entries>, "provides" | "needs"> ? true : never)
    ? Reason<Untyped>
    : Reason<Of<Special<Nodes<Entries>>, "traits">>

type Reason<Trait> =
  Trait extends Unchecked<infer Text extends string> ? `the wiring cannot be checked: ${Text}` : never

/** `Outer` are the services around this level, and `Declared` the keys of those that the planner knows of. */
type Level<Entries, Outer, Declared, Shadows, Lifetime, N = Live<Entries>> =
  Or<
    Duplicates<Entries, Providing<N>, Exclude<KeyOf<Outer>, KeyOf<Shadows>>>,
    Or<
      Missing<N, Outer | Of<Providing<N>, "provides">, Lifetime>,
      Or<
        | Undeclared<Entries, Of<With<N, Plain>, "keys">>
        | OutOfReach<GatheredKeys<Of<Special<N>, "traits">>, ChildrenOf<N>>,
        [ChildrenOf<N>] extends [never]
          ? never
          : Children<ChildrenOf<N>, Outer | Of<N, "provides">, Declared | DeclaredKeys<N>, Lifetime>
      >
    >
  > extends infer Found
    ? [Found] extends [never]
      ? Order<Entries, N, Declared>
      : Found
    : never

/** Two defaults clash even when both give way. */
type Duplicates<Entries, N, OuterKeys> = Or<
  Duplicate<Repeated<With<Nodes<Entries>, Default>>, With<Nodes<Entries>, Default>, Entries>,
  Duplicate<
    Repeated<N> | ([OuterKeys] extends [never] ? never : Extract<Of<N, "keys">, OuterKeys>),
    N,
    Entries
  >
>

/** The planner must know of these services before it builds, and a plain layer does not tell. */
type Undeclared<Entries, PlainKeys> = [PlainKeys] extends [never]
  ? never
  : | Declare<
        Extract<PlainKeys, Of<With<Nodes<Entries>, Default>, "keys">>,
        " has a default, which cannot give way to"
      >
    | Declare<
        Extract<PlainKeys, DeepGathered<Live<Entries>>>,
        " is a collection's member, which cannot come from"
      >

type Declare<Key, Text> = Key extends unknown
  ? Say<[Key, Text, " a plain layer; declare that with Provider.fromLayer"]>
  : never

/** A collection would miss, in silence, a member that is listed inside a choice or another private part. */
type OutOfReach<Pattern, Each> = [Pattern] extends [never]
  ? never
  : Private<Extract<KeysUnder<Each>, Pattern>>

type KeysUnder<Each> = Each extends AnyChild
  ? Exclude<
      Of<Providing<Live<Each["entries"]>>, "keys"> | KeysUnder<ChildrenOf<Live<Each["entries"]>>>,
      KeyOf<Each["shadows"]>
    >
  : never

type Private<Key> = Key extends string
  ? `${Key} is listed in a private part, where its collection cannot reach it`
  : never

type Children<Each, Outer, Declared, Lifetime> = Each extends AnyChild
  ? ChildFaults<Each, Outer, Declared, Each["lifetime"] extends string ? Each["lifetime"] : Lifetime>
  : never

type ChildFaults<Each extends AnyChild, Outer, Declared, Lifetime> = Or<
  Or<
    Hidden<Each["entries"]>,
    Level<Each["entries"], Outer, Exclude<Declared, KeyOf<Each["shadows"]>>, Each["shadows"], Lifetime>
  >,
  | MissingRoots<
      Each["exposes"],
      | Of<Providing<Live<Each["entries"]>>, "provides">
      | (Each["lifetime"] extends string
          ? Exclude<Of<Live<Each["entries"]>, "provides">, Each["shadows"]>
          : never),
      Each["lifetime"] extends string ? Lifetime : "the provider that holds this wiring",
      never,
      Lifetime
    >
  | (Each["lifetime"] extends string
      ? NothingOverridden<Exclude<KeyOf<Each["shadows"]>, KeyOf<Outer>>>
      : never)
>

export type NothingOverridden<Key> = Key extends unknown
  ? Say<[Key, " is overridden, but the wiring does not provide it"]>
  : never

/** Marks a sentence that names its environment already. */
interface WrongEnvironment<Sentence> {
  readonly sentence: Sentence
}

type Restricted<N, Environment> = [Environment] extends [never]
  ? never
  : Misplaced<With<N, Only<unknown>>, Environment> | RestrictedUnder<ChildrenOf<N>, Environment>

type RestrictedUnder<Each, Environment> = Each extends AnyChild
  ? Restricted<Live<Each["entries"]>, Environment>
  : never

type Misplaced<N, Environment> = N extends AnyNode
  ? Extract<N["traits"], Only<unknown>> extends Only<infer Names>
    ? Environment extends Tuple<Names>[number]
      ? never
      : WrongEnvironment<
          Say<
            [
              ...(string extends N["name"] ? Tuple<Label<N>> : [N["name"]]),
              " is for ",
              ...Separated<Names, " and ">,
              " only, but ",
              Environment,
              " lists it",
            ]
          >
        >
    : never
  : never
