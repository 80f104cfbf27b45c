/** The rule that a plain layer, which builds in its listed place, needs nothing that is listed after it. */
import type { Live, Under } from "./defaults.ts"
import type { AnyLevel, At } from "./level.ts"
import type { Graph, Link, Links, Via } from "./links.ts"
import type { Having, Lookup, Path, Seen, Source } from "./lookup.ts"
import type {
  AnyChild,
  AnyIncludes,
  AnyNode,
  Label,
  Lacking,
  NotAt,
  Of,
  Root,
  ScopeOf,
  SomeReference,
  With,
} from "./nodes.ts"
import type { SeenWhole } from "./scopes.ts"
import type { Say } from "./sentence.ts"
import type { Earlier, Sequence } from "./sequence.ts"
import type { Ambient, Optional, Plain, Reads, Wraps } from "./traits.ts"
import type { Field, Fuel, Get, Later, OneOf, Or, Reach, Reversed, Tuple } from "./union.ts"
import type { WrappersOf } from "./wrappers.ts"

/** `[plain Repo needing Db, plain Db]` gives `"Repo needs Db, which is listed after it; …"`. */
export type OrderFaults<L extends AnyLevel, First = With<Live<L>, Ambient>> =
  | AmbientOrder<L, Lacking<First, Plain>, Of<With<First, Plain>, "at">>
  | ([Queued<L>] extends [never]
      ? never
      : Or<InTurn<L, Queued<L>, Waiting<L, Candidates<L>>>, AheadOfAmbient<L, Queued<L>, First>>)

type PlainLayers<N> = Of<Lacking<With<N, Plain>, Ambient>, "at">

/** The places that build in their turn: plain layers, and whatever holds one, as its needs are not all known. */
type Queued<L extends AnyLevel> = L extends unknown
  ? PlainLayers<L["nodes"]> | HoldingPlain<L, With<Live<L>, AnyChild>>
  : never

type HoldingPlain<L extends AnyLevel, N> = N extends AnyNode
  ? [Queued<Under<L, N>>] extends [never]
    ? never
    : N["at"]
  : never

/**
 * A provider that waits for those of `Layers` that are listed before it, since they may turn out to meet a
 * need that it could do without, or find further out. `Wanted` are the links that a later layer would miss.
 */
interface Waiter<Place = unknown, Layers = unknown, Wanted = unknown> {
  readonly at: Place
  readonly layers: Layers
  readonly wanted: Wanted
}

/** The providers that may have to wait: those with optional needs, and those in modules with plain layers. */
type Candidates<L extends AnyLevel, N = NotAt<Live<L>, Queued<L>>> = [PlainLayers<L["nodes"]>] extends [never]
  ? never
  : | With<N, AnyChild | Optional<unknown> | Reads<unknown>>
    | ([Kept<L, L["own"]>] extends [never]
        ? never
        : Exclude<Lacking<N, AnyIncludes>, { readonly at: `${number}` }>)

type Waiting<L extends AnyLevel, N> = N extends AnyNode
  ? Links<L, N> extends infer Taken
    ? Waiter<
        N["at"],
        [Unsure<L, Taken>] extends [never]
          ? Kept<L, Searched<L, ScopeOf<N["at"]>, Taken>>
          : PlainLayers<L["nodes"]>,
        Unsure<L, Taken> | Shadowing<L, ScopeOf<N["at"]>, Taken>
      >
    : never
  : never

/** The optional links that only building the plain layers can settle. */
type Unsure<L extends AnyLevel, Each> =
  Each extends Link<infer Key, infer Found, true>
    ? IsKnown<L, Key, Found> extends true
      ? never
      : Each
    : never

/** Whether a service is known to be there before a plain layer is built. Any reference's provider may be the one. */
type IsKnown<L extends AnyLevel, Key, Found> = "" extends L["depth"]
  ? [Found] extends [never]
    ? false
    : true
  : [
        Key extends SomeReference
          ? Extract<Lacking<L["nodes"], Plain>, { readonly provides: never }>
          : WrappersOf<L, Key, Found>,
      ] extends [never]
    ? [Extract<Found, Source<L["depth"]>>] extends [never]
      ? IsKnown<L["outer"], Key, Found>
      : [Undeclared<Found>] extends [never]
        ? true
        : false
    : true

type Undeclared<Found> = Exclude<Having<Found, Plain>, Having<Found, Ambient>>

type PlainSource<L extends AnyLevel, Each> = Each extends Link
  ? Extract<Undeclared<Each["source"]>, Source<L["depth"]>>["at"]
  : never

/** The plain layers that those of `Scopes` with `exposes` keep to themselves. */
type Kept<L extends AnyLevel, Scopes, Private = Exclude<Scopes, L["scopes"]["open"] | Root>> = [
  Private,
] extends [never]
  ? never
  : PlainLayers<Get<L["scopes"]["listed"], SeenWhole<L["scopes"], Private> & L["own"]>>

/** The scopes that the lookups for some links pass without meeting a declared provider. */
type Searched<L extends AnyLevel, Scope, Each> = Scope extends Root
  ? never
  : Each extends Link
    ? Undecided<Seen<L, Each["key"]>, Path<L, Scope, Each["key"]>>
    : never

type Undecided<Table, Scope> = Scope extends unknown
  ? [Get<Table, Scope>] extends [Having<Get<Table, Scope>, Plain>]
    ? Scope
    : never
  : never

/** The links to a module's plain layer whose service the module's includers have too. */
type Shadowing<L extends AnyLevel, Scope, Each> =
  Each extends Link<L["allContested"]>
    ? true extends Shadows<L, Searched<L, Scope, Each>, Each>
      ? Each
      : never
    : never

type Shadows<L extends AnyLevel, Scope, Each extends Link> = Scope extends unknown
  ? [PlainSource<L, Each> & Kept<L, Scope>] extends [never]
    ? false
    : [Beside<L, Get<L["scopes"]["includers"], Scope>, Each["key"]>] extends [Each["source"]]
      ? false
      : true
  : never

type Beside<L extends AnyLevel, Scope, Key> = Scope extends unknown ? Lookup<L, Scope, Key> : never

type InTurn<L extends AnyLevel, Turns, Waiters> = [Waiters] extends [never]
  ? Sentence<L, Graph<L>, Turns, Play<Graph<L>, Turns, Sequence<L, Turns>>>
  : WithWaits<L, Turns, Waiters, Sequence<L, Turns | Field<Waiters, "at">>>

type WithWaits<L extends AnyLevel, Turns, Waiters, Text, Edges = Joined<Graph<L>, Waits<Text, Waiters>>> =
  | Sentence<L, Edges, Turns, Play<Edges, Turns, Sequence<L, Turns>>>
  | Missed<L, Text, Waiters>

type Waits<Text, Waiters> = {
  [Each in Waiters as Field<Each, "at"> & string]: Earlier<Text, Field<Each, "at">, Field<Each, "layers">>
}

type Joined<Edges, More> = { [Place in keyof Edges]: Edges[Place] | Get<More, Place> }

/** A provider that would start without a service, because the plain layer of it comes later. */
type Missed<L extends AnyLevel, Text, Each> = Each extends Waiter
  ? MissedLink<L, Text, Each["at"], Each["wanted"]>
  : never

type MissedLink<L extends AnyLevel, Text, Place, Each> = Each extends Link
  ? [PlainSource<L, Each>] extends [Earlier<Text, Place, PlainSource<L, Each>>]
    ? never
    : TooLate<L, Place, [Each["key"]]>
  : never

/** Ambient entries start as listed, and only building a plain one tells what it provides. */
type AmbientOrder<L extends AnyLevel, N, Layers> = [Layers] extends [never]
  ? never
  : N extends AnyNode
    ? Exclude<
        Reach<Graph<L>, N["at"]> & Layers,
        Earlier<Sequence<L, Layers | N["at"]>, N["at"], Layers>
      > extends infer Place
      ? Place extends unknown
        ? TooLate<L, N["at"], Label<At<L, Place>>>
        : never
      : never
    : never

/**
 * While an ambient provider waits for a plain layer, no other provider starts unless it is listed before the layer
 * whose turn it is. `[ambient A needing B, plain B needing C, C]` gives `"B needs C, which is listed after it; …"`.
 */
type AheadOfAmbient<L extends AnyLevel, Turns, N> = [N] extends [never]
  ? never
  : Ahead<
      L,
      Exclude<keyof Graph<L>, Turns>,
      Reach<Graph<L>, Get<Graph<L>, Of<N, "at">>, Exclude<keyof Graph<L>, Turns>>,
      Turns
    >

/** `Needed` is all that the ambient providers wait for. The layers among them hold up each one up to the last. */
type Ahead<L extends AnyLevel, Providers, Needed, Turns, Layers = Needed & Turns> = [Layers] extends [never]
  ? never
  : Sequence<L, Providers | Turns> extends infer Text
    ? NotStarted<
        L,
        Text,
        Providers,
        Needed | Of<With<Live<L>, Wraps>, "at">,
        Layers | Earlier<Text, Layers, Turns>
      >
    : never

type NotStarted<L extends AnyLevel, Text, Providers, Free, Place> = Place extends unknown
  ? Exclude<
      Get<Graph<L>, Place> & Providers,
      Free | Reach<Graph<L>, Earlier<Text, Place, Providers>, Providers>
    > extends infer Held
    ? [Held] extends [never]
      ? never
      : TooLate<L, Place, [Via<L, Place, OneOf<Held>>], [" (an ambient provider waits for the plain layers)"]>
    : never
  : never

/** The layer at `Place` waits for the one at `For`, whose turn has not come. */
interface Late<Place = unknown, For = unknown> {
  readonly at: Place
  readonly for: For
}

/** Gives each layer its turn. `{ "0": "1", "1": never }` and `"0\n1\n"` give `Late<"0", "1">`. */
type Play<Edges, Turns, Queue, Built = never, Found = never, Left = Fuel> = Left extends `.${infer Less}`
  ? Queue extends `${infer Place}\n${infer Rest}`
    ? [Get<Edges, Place>] extends [Built]
      ? Play<Edges, Turns, Rest, Built | Place, Found, Less>
      : Pull<Edges, Turns, Get<Edges, Place>, Built> extends [infer More, infer Absent]
        ? Play<
            Edges,
            Turns,
            Rest,
            More | Place,
            Found | ([Absent] extends [never] ? never : Late<Place, OneOf<Absent>>),
            Less
          >
        : never
    : Found
  : Later<Play<Edges, Turns, Queue, Built, Found>>

/** Builds the providers among `Wanted` with all that they need. It gives what is built, and the layers that lack. */
type Pull<Edges, Turns, Wanted, Built, Absent = never, Left = Fuel, Fresh = Exclude<Wanted, Built>> = [
  Fresh,
] extends [never]
  ? [Built, Absent]
  : Left extends `.${infer Less}`
    ? Pull<
        Edges,
        Turns,
        Get<Edges, Exclude<Fresh, Turns>>,
        Built | Exclude<Fresh, Turns>,
        Absent | Extract<Fresh, Turns>,
        Less
      >
    : Later<Pull<Edges, Turns, Wanted, Built, Absent>>

type Sentence<L extends AnyLevel, Edges, Turns, Each> = Each extends Late
  ? Each["for"] extends Get<Edges, Each["at"]>
    ? TooLate<L, Each["at"], [Via<L, Each["at"], Each["for"]>]>
    : Indirect<L, Edges, Each, Exclude<keyof Edges, Turns>>
  : never

/** Names the last link on the way from the layer to the one that is late, and the first. */
type Indirect<
  L extends AnyLevel,
  Edges,
  Each extends Late,
  Providers,
  Leading = Reach<Reversed<Edges>, Get<Reversed<Edges>, Each["for"]> & Providers, Providers> & Providers,
  Start = OneOf<Get<Edges, Each["at"]> & Leading>,
  End = OneOf<Reach<Edges, Start, Providers> & Get<Reversed<Edges>, Each["for"]> & Providers>,
> = [Via<L, End, Each["for"]>] extends [never]
  ? TooLate<L, Each["at"], Label<At<L, End>>>
  : TooLate<L, Each["at"], [Via<L, End, Each["for"]>], [" (needed through ", Via<L, Each["at"], Start>, ")"]>

type TooLate<L extends AnyLevel, Place, Needed, After = []> = Say<
  [
    ...Tuple<Label<At<L, Place>>>,
    " needs ",
    ...Tuple<Needed>,
    ", which is listed after it; move that up, or declare the plain layers with Provider.fromLayer",
    ...Tuple<After>,
  ]
>
