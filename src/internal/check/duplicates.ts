/** The rule that a service has one provider wherever it can be seen. */
import type { LiveIn } from "./defaults.ts"
import type { ListOnce, ObservedEvent, RepeatedEvent, ShortLivedObserver } from "./events.ts"
import type { Exactly, IsSame } from "./keys.ts"
import type { AnyLevel, At } from "./level.ts"
import type { Around, Having, Lookup, Offered, Seen, Source } from "./lookup.ts"
import type { Where } from "./missing.ts"
import type { Of, OptionalKeys, Root, ScopeOf } from "./nodes.ts"
import type { Say, Separated } from "./sentence.ts"
import type { Sequence } from "./sequence.ts"
import type { Default, GivenAgain, Plain } from "./traits.ts"
import type { Field, IsUnion, OneOf, Or, Tuple } from "./union.ts"

/** `[Db, Repo, Db]` gives `"Db has more than one provider; …"`. */
export type DuplicateFaults<L extends AnyLevel, Key = L["allContested"]> = Key extends unknown
  ? Or<
      Or<TwoDefaults<Offered<L, Key>>, InOneScope<L, Key>>,
      OnTheWayOut<L, Key, L["own"]>
    > extends infer Rivals
    ? [Rivals] extends [never]
      ? never
      : [Having<Rivals, GivenAgain>] extends [never]
        ? Or<EventSentence<L, Key, Rivals>, Sentence<L, Key, Rivals>>
        : Say<
            [
              Key,
              " is given twice",
              Where<L["lifetime"]>,
              "; give each value a tag of its own with Qualifier.make",
            ]
          >
    : never
  : never

/** Some sources if they are several, else `never`. */
type Rivalry<Sources> = true extends IsUnion<Sources> ? Sources : never

/** Two defaults clash even when both give way. */
type TwoDefaults<Table> = { [Scope in keyof Table]: Rivalry<Having<Table[Scope], Default>> }[keyof Table]

type InOneScope<L extends AnyLevel, Key, Table = Seen<L, Key>> = {
  [Scope in keyof Table]: Rivalry<
    Table[Scope] | (Scope extends Root ? (Key extends L["shadows"] ? never : Around<L, Key>) : never)
  >
}[keyof Table]

/** A module that is built once cannot take a need from one includer and from another. */
type OnTheWayOut<L extends AnyLevel, Key, Scope> = Scope extends unknown
  ? Key extends Of<LiveIn<L, Scope>, "needKeys"> | OptionalKeys<Of<LiveIn<L, Scope>, "traits">>
    ? Rivalry<Lookup<L, Scope, Key>>
    : never
  : never

/** The sentence for an event that is listed twice, or for an observer that a lifetime lists again. Else `never`. */
type EventSentence<L extends AnyLevel, Key, Rivals, Event = RepeatedEvent<L, Key>> = [Event] extends [never]
  ? IsRelisted<L, Rivals> extends true
    ? RelistedObserver<Key, L["lifetime"], ObservedEvent<L["outer"], Key>>
    : never
  : Say<[Event, " has more than one provider", Where<L["lifetime"]>, ListOnce<IsRelisted<L, Rivals>>]>

type RelistedObserver<Key, Lifetime, Event> = Event extends string
  ? ShortLivedObserver<Key, Lifetime, Event>
  : never

/** Whether the level is a lifetime, and one of the providers is from further out. */
type IsRelisted<L extends AnyLevel, Rivals> = L["child"]["lifetime"] extends string
  ? [Rivals] extends [Source<L["depth"]>]
    ? false
    : true
  : false

type Sentence<
  L extends AnyLevel,
  Key,
  Rivals,
  Places = Extract<Rivals, Source<L["depth"]>>["at"],
  Outer = Exclude<Rivals, Source<L["depth"]>>,
  Listed = Split<Sequence<L, Places>>,
> = [ScopeOf<Field<Rivals, "at">>] extends [Root]
  ? Say<
      [
        Key,
        " has more than one provider; remove one, or use ",
        Cure<Rivals>,
        ...Names<L, Listed>,
        Where<L["lifetime"]>,
        Hint<L, At<L, Places>, Outer>,
      ]
    >
  : Say<
      [
        Key,
        " has more than one provider (",
        ...Separated<
          Homes<[...([Outer] extends [never] ? [] : [Field<OneOf<Outer>, "at">]), ...Tuple<Listed>]>,
          ", "
        >,
        ")",
        Where<L["lifetime"]>,
        "; remove one, or keep one private with `exposes`",
      ]
    >

/** `Wiring.override` refuses to replace a plain layer. */
type Cure<Rivals> = [Having<Rivals, Plain>] extends [never] ? "Wiring.override" : "Wiring.swap"

/** `"0\n2\n"` gives `["0", "2"]`. Ten are more than a sentence can use. */
type Split<Text, Done extends Array<string> = []> = Done["length"] extends 10
  ? Done
  : Text extends `${infer Place}\n${infer Rest}`
    ? Split<Rest, [...Done, Place]>
    : Done

type Homes<Places> = {
  [Index in keyof Places]: ScopeOf<Places[Index]> extends Root
    ? "outside any module"
    : `in ${ScopeOf<Places[Index]>}`
}

/** The names from `Provider.named`, if several are here and any has one. */
type Names<
  L extends AnyLevel,
  Places,
  Each = { [Index in keyof Places]: NameOf<At<L, Places[Index]>> },
> = Each extends Array<"unnamed"> | [unknown] ? [] : [" (", ...Separated<Each, ", ">, ")"]

type NameOf<N> = string extends Of<N, "name"> ? "unnamed" : Of<N, "name">

type Hint<L extends AnyLevel, N, Outer> = [Outer] extends [never]
  ? IsSame<Outline<N>, OneOf<Outline<N>>> extends true
    ? "; if two wirings include it, share it with Module.make"
    : true extends Bundles<N>
      ? "; to take only some of a layer's services, list it in Module.make with `exposes`"
      : ""
  : [Outer] extends [Source<"">]
    ? "; it is in `needs` too"
    : L["child"]["lifetime"] extends string
      ? "; to give the lifetime its own, name it in `overrides`"
      : ""

/** Nodes that may be one entry, listed twice, have one outline. */
type Outline<N> = N extends unknown
  ? Exactly<[Of<N, "keys">, Of<N, "needKeys">, Of<N, "name">, Of<N, "traits">]>
  : never

type Bundles<N> = N extends unknown ? IsUnion<Of<N, "keys">> : never
