/** The rule that the nodes can be built in some order. It plays the build through, wave by wave. */
import type { ProvidersOf } from "./duplicates.ts"
import type { Label, NodeOf, Of } from "./nodes.ts"
import type { Say, Separated } from "./sentence.ts"
import type { Gate, GatedAt, Opaque, Sequence, Step, Steps } from "./steps.ts"
import type { Concat, OneOf, Or, Tuple } from "./union.ts"

/** One character for each wave that may be played. The compiler itself gives up at 1,000. */
type Fuel<Entries> = "1000" extends keyof Entries
  ? `${Fifty}${Fifty}${Fifty}${Fifty}${Fifty}`
  : `${Hundreds}${Hundreds}${Hundreds}`
type Fifty = ".................................................."
type Hundreds = `${Fifty}${Fifty}${Fifty}${Fifty}${Fifty}${Fifty}`

type TooDeep =
  "the wiring is too deep to check: its longest chain and its plain layers may number 900, or 250 in a wiring of over 1,000 entries; build part of it with Wiring.toLayer and declare that with Provider.fromLayer"

/** Where a build comes to a halt: `Pending` cannot start, and nor can the first of `Queue`. */
interface Stuck<Pending = unknown, Done = unknown, Queue = unknown> {
  readonly pending: Pending
  readonly done: Done
  readonly queue: Queue
}

/**
 * Builds all of `Pending` that is ready, else the next in `Queue`. Gives `never` when all is built.
 * A key is done when nothing that provides or wraps it is left.
 */
type Play<Pending, Done, Queue extends ReadonlyArray<unknown>, Left> = Left extends `.${infer Less}`
  ? [Extract<Pending, { readonly after: Done }>] extends [never]
    ? Queue extends [infer Next, ...infer Rest]
      ? [Next] extends [{ readonly after: Done }]
        ? Play<Pending, Done | Exclude<Of<Next, "keys">, Of<Pending | Rest[number], "keys">>, Rest, Less>
        : Stuck<Pending, Done, Queue>
      : [Pending] extends [never]
        ? never
        : Stuck<Pending, Done, []>
    : Exclude<Pending, { readonly after: Done }> extends infer Blocked
      ? Play<
          Blocked,
          | Done
          | Exclude<
              Of<Extract<Pending, { readonly after: Done }>, "keys">,
              Of<Blocked | Queue[number], "keys">
            >,
          Queue,
          Less
        >
      : never
  : TooDeep

/** `Outer` are the keys from around this level. Those that it provides or wraps itself must be waited for. */
export type Order<Entries, N, Outer> = [Opaque<N>] extends [never]
  ? Cycle<Entries, N, Exclude<Outer, Of<N, "keys">>>
  : InSequence<Entries, N, Exclude<Outer, Of<N, "keys">>, GatedAt<N, Outer>>

type InSequence<Entries, N, Done, Gated> =
  Play<
    Exclude<Steps<N, Gated>, { at: Of<Opaque<N>, "at"> }>,
    Done,
    Tuple<Sequence<Entries, N, Gated>>,
    `..${Fuel<Entries>}`
  > extends infer End
    ? End extends Stuck
      ? Or<Cycle<Entries, N, Done>, OutOfOrder<End["pending"], End["done"], End["queue"]>>
      : End
    : never

type Cycle<Entries, N, Done> =
  Play<Steps<N>, Done, [], `..${Fuel<Entries>}`> extends infer End
    ? End extends Stuck
      ? Walk<
          End["pending"],
          End["done"],
          OneOf<Exclude<Of<End["pending"], "after">, End["done"]>>,
          [],
          Entries
        >
      : End
    : never

/** Follows unmet needs until a key comes up again. What led up to the cycle is then dropped. */
type Walk<Pending, Done, Key, Path extends Array<unknown>, Entries> = Key extends Path[number]
  ? CycleSentence<From<Path, Key>, Entries>
  : Path["length"] extends 250
    ? Say<["cycle: one of over 250 services that wait on each other is ", Key]>
    : Walk<
        Pending,
        Done,
        OneOf<Exclude<Of<ProvidersOf<Pending, Key>, "after">, Done>>,
        [...Path, Key],
        Entries
      >

type From<Path, Key> = Path extends [infer First, ...infer Rest]
  ? First extends Key
    ? Path
    : From<Rest, Key>
  : []

/** Starts at the member listed first, so that every compiler words it alike. */
type CycleSentence<Members, Entries> =
  Concat<{
    [At in keyof Entries]: [Extract<Of<NodeOf<Entries[At]>, "keys">, Tuple<Members>[number]>] extends [never]
      ? []
      : [Extract<Of<NodeOf<Entries[At]>, "keys">, Tuple<Members>[number]>]
  }> extends [infer First, ...Array<unknown>]
    ? Rotate<Members, First> extends infer Rotated extends Array<unknown>
      ? Say<["cycle: ", ...Separated<[...Rotated, Rotated[0]], " -> ">]>
      : never
    : never

type Rotate<Members, Start> = Members extends [infer First, ...infer Rest]
  ? First extends Start
    ? Members
    : Rotate<[...Rest, First], Start>
  : []

type OutOfOrder<Pending, Done, Queue> = Queue extends [infer Next extends Step, ...infer Later]
  ? Culprit<Pending, Done, Tuple<Later>[number], Label<Next["node"]>, OneOf<Exclude<Next["after"], Done>>>
  : never

/** Follows `Key` through the providers that wait, down to the entry that has to move. */
type Culprit<Pending, Done, Later, Consumer, Key, Through = never> = [ProvidersOf<Later, Key>] extends [never]
  ? Culprit<
      Pending,
      Done,
      Later,
      Consumer,
      OneOf<Exclude<Of<ProvidersOf<Pending, Key>, "after">, Done>>,
      Or<Through, Key>
    >
  : Say<
      [
        ...Tuple<Consumer>,
        " needs ",
        ...(Key extends Gate
          ? Tuple<Label<ProvidersOf<Later, Key>["node" & keyof ProvidersOf<Later, Key>]>>
          : [Key]),
        ", which is listed after it; move that up, or declare the plain layers with Provider.fromLayer",
        ...(Key extends Gate ? [] : [Through] extends [never] ? [] : [" (needed through ", Through, ")"]),
      ]
    >
