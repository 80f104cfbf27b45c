/** The rule that no service waits for itself. */
import type { AnyLevel } from "./level.ts"
import type { Graph, Via } from "./links.ts"
import type { Say, Separated } from "./sentence.ts"
import type { First } from "./sequence.ts"
import type { Fuel, Get, Later, OneOf, Reversed } from "./union.ts"

/** `[A needing B, B needing A]` gives `"cycle: A -> B -> A"`. */
export type CycleFaults<L extends AnyLevel, Edges = Graph<L>, Left = Peel<Edges, keyof Edges>> = [
  Left,
] extends [never]
  ? never
  : OneCycle<L, Edges, Peel<Reversed<Edges, Left>, Left>>

/**
 * Drops the places that none of the others waits for, until there are none such. What is left is on a cycle, or
 * is needed by one. `{ a: "b", b: "c", c: "b" }` gives `"b" | "c"`.
 */
type Peel<Edges, Places, Left = Fuel, Needed = Get<Edges, Places>> = [Places] extends [Needed]
  ? Places
  : Left extends `.${infer Less}`
    ? Peel<Edges, Needed, Less>
    : Later<Peel<Edges, Needed>>

/** Starts at the member listed first, so that every compiler words it alike. */
type OneCycle<L extends AnyLevel, Edges, Core> =
  Walk<Edges, Core, First<L, Core>, []> extends infer Members extends Array<unknown>
    ? Sentence<L, Rotate<Members, First<L, Members[number]>>>
    : "cycle: over 900 services wait on each other"

/** Follows needs until a place comes up again, and drops what only led up to the cycle. */
type Walk<Edges, Core, Place, Path extends Array<unknown>> = Place extends Path[number]
  ? From<Path, Place>
  : Path["length"] extends 900
    ? undefined
    : Walk<Edges, Core, OneOf<Get<Edges, Place> & Core>, [...Path, Place]>

/** `[a, b, c]` and `b` give `[b, c]`. */
type From<Path, Place> = Path extends [infer Head, ...infer Rest]
  ? Head extends Place
    ? Path
    : From<Rest, Place>
  : []

/** `[a, b, c]` and `b` give `[b, c, a]`. */
type Rotate<Members, Start> = Members extends [infer Head, ...infer Rest]
  ? Head extends Start
    ? Members
    : Rotate<[...Rest, Head], Start>
  : []

type Sentence<L extends AnyLevel, Members> = Members extends [...Array<unknown>, infer Last]
  ? Keys<L, Members, Last> extends infer Found extends Array<unknown>
    ? Say<["cycle: ", ...Separated<[...Found, Found[0]], " -> ">]>
    : never
  : never

/** The key that each member is waited for by. Beyond 40 the sentence could not be read, and is cut. */
type Keys<L extends AnyLevel, Members, Previous, Found extends Array<unknown> = []> = Members extends [
  infer Member,
  ...infer Rest,
]
  ? Found["length"] extends 40
    ? [...Found, "..."]
    : Keys<L, Rest, Member, [...Found, Via<L, Previous, Member>]>
  : Found
