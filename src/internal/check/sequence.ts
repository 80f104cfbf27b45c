/** The order in which nodes are listed, as one string. A module's nodes come where it is first included. */
import type { AnyLevel } from "./level.ts"
import type { AnyIncludes, Of, Root, With } from "./nodes.ts"
import type { EntriesIn, IncludedBy } from "./scopes.ts"
import type { Fuel, Get, Later } from "./union.ts"

/** The places in `Wanted`, in order. `"10" | "2"` gives `"2\n10\n"`. */
export type Sequence<L extends AnyLevel, Wanted> = Expand<
  Lists<L["scopes"]["definitions"], Wanted, Inclusions<With<L["nodes"], AnyIncludes>>>,
  `\v${Root}\v`,
  L["outer"]["allModules"]
>

/** The first of some places. `"10" | "2"` gives `"2"`. */
export type First<L extends AnyLevel, Wanted> =
  Sequence<L, Wanted> extends `${infer Place}\n${string}` ? Place : never

/** Those of `Places` that come before `Place`, or before one of several. `"1\n5\n7\n"`, `"5"` and `"1" | "7"` give `"1"`. */
export type Earlier<Text, Place, Places> = Place extends string
  ? `\n${Text & string}` extends `${infer Before}\n${Place}\n${string}`
    ? Places extends string
      ? `${Before}\n` extends `${string}\n${Places}\n${string}`
        ? Places
        : never
      : never
    : never
  : never

/** By place, the module that is included there. */
type Inclusions<N> = { [Each in N as Of<Each, "at"> & string]: IncludedBy<Each> }

/** By scope, its wanted places and its inclusions. `[Db, Storage]` gives `"0\n\vStorage\v"`. */
type Lists<Definitions, Wanted, Included> = {
  [Scope in keyof Definitions]: Listing<
    keyof EntriesIn<Definitions[Scope]>,
    Scope extends Root ? "" : `${Scope & string}\t`,
    Wanted,
    Included
  >
}

type Listing<All, Scope extends string, Wanted, Included> = string extends All
  ? ""
  : Later<Digits<[Wanted, Included, Scope], All, "", "0000">>

/** Walks the indexes by digit, so that its depth does not grow with their number. */
type Digits<List extends Walk, All, Prefix extends string, Zeros> = (
  Prefix extends "" ? "0" : `${Prefix}${Zeros & string}`
) extends infer Index extends All & string
  ? Zeros extends `0${infer Rest}`
    ? `${Digits<List, All, Prefix extends "" ? "" : `${Prefix}0`, Rest>}${Digits<List, All, `${Prefix}1`, Rest>}${Digits<List, All, `${Prefix}2`, Rest>}${Digits<List, All, `${Prefix}3`, Rest>}${Digits<List, All, `${Prefix}4`, Rest>}${Digits<List, All, `${Prefix}5`, Rest>}${Digits<List, All, `${Prefix}6`, Rest>}${Digits<List, All, `${Prefix}7`, Rest>}${Digits<List, All, `${Prefix}8`, Rest>}${Digits<List, All, `${Prefix}9`, Rest>}`
    : Token<`${List[2]}${Index}`, List[0], List[1]>
  : ""

type Walk = [wanted: unknown, included: unknown, scope: string]

type Token<Place extends string, Wanted, Included> = Place extends Wanted
  ? `${Place}\n`
  : Place extends keyof Included
    ? `\v${Included[Place] & string}\v`
    : ""

/** Puts each module's list in the place of its first inclusion, and drops the others. */
type Expand<Table, Text, Entered, Done extends string = "", Left = Fuel> = Left extends `.${infer Less}`
  ? Text extends `${infer Before}\v${infer Name}\v${infer After}`
    ? Expand<
        Table,
        Name extends Entered ? After : `${Get<Table, Name> & string}${After}`,
        Entered | Name,
        `${Done}${Before}`,
        Less
      >
    : `${Done}${Text & string}`
  : Later<Expand<Table, Text, Entered, Done>>
