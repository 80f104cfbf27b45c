/** The rule that the nodes can be built in some order. It plays the build through, wave by wave. */
import type { Dependents, Gate, InOrder, Waits } from "./graph.ts"
import type { AnyNode, Label, Of } from "./nodes.ts"
import type { Say, Separated } from "./sentence.ts"
import type { After, GatedAt, Opaque } from "./steps.ts"
import type { OneOf, Tuple } from "./union.ts"

/** One character for each wave that may be played. The compiler itself gives up at 1,000. */
type Fuel = `..${Hundreds}${Hundreds}${Hundreds}`
type Hundreds = `${Fifty}${Fifty}${Fifty}${Fifty}${Fifty}${Fifty}`
type Fifty = ".................................................."

type TooDeep =
  "the wiring is too deep to check: its longest chain and its plain layers may number 900 together; build part of it with Wiring.toLayer and declare that with Provider.fromLayer"

/** Where a build comes to a halt: all that is not `Built` waits, as does the first of `Queue`. */
interface Halt<Built = unknown, Queue = unknown> {
  readonly built: Built
  readonly queue: Queue
}

/** `Keys` is `keyof Table`, which the compiler would work out anew for every `Index`. */
type At<Table, Index, Keys extends keyof Table = keyof Table> = Index extends Keys ? Table[Index] : never

type Ready<Graph, All extends keyof Graph, Built, Each> = Each extends All
  ? [Graph[Each]] extends [Built]
    ? Each
    : never
  : never

/**
 * Builds those that `Fresh`, the last wave, has made ready. When there are none it builds the next in `Queue`.
 * `Queued` are the indexes that may build only in their turn.
 */
type Play<
  Graph,
  All extends keyof Graph,
  Next,
  Needed extends keyof Next,
  Queued,
  Built,
  Fresh,
  Queue,
  Left,
> = Left extends `.${infer Less}`
  ? Ready<Graph, All, Built, Exclude<At<Next, Fresh, Needed>, Queued>> extends infer Wave
    ? [Wave] extends [never]
      ? Queue extends `${infer Listed},${infer Rest}`
        ? Ready<Graph, All, Built, Gate<Listed> extends Queued ? Gate<Listed> : Listed> extends infer Turn
          ? [Turn] extends [never]
            ? Halt<Built, Queue>
            : Play<Graph, All, Next, Needed, Queued, Built | Turn, Turn, Rest, Less>
          : never
        : [All] extends [Built]
          ? never
          : Halt<Built, "">
      : Play<Graph, All, Next, Needed, Queued, Built | Wave, Wave, Queue, Less>
    : never
  : TooDeep

type Start<Graph, Queued, Queue> = Play<
  Graph,
  keyof Graph,
  Dependents<Graph>,
  keyof Dependents<Graph>,
  Queued,
  never,
  "start",
  Queue,
  Fuel
>

/** `Outer` are the keys from around this level. */
export type Order<Entries, N, Outer> = [Opaque<N>] extends [never]
  ? Cycle<Entries, N>
  : InSequence<Entries, N, Of<Opaque<N>, "at">, GatedAt<N, Outer>>

type InSequence<Entries, N, OpaqueAt, Gated, Graph = Waits<N, Gated>, Queued = OpaqueAt | Gate<Gated>> =
  Start<Graph, Queued, InOrder<OpaqueAt | Gated, Entries>> extends infer End
    ? End extends Halt<infer Built, infer Queue>
      ? // Not `Or`, which would work out both. Following a need round a cycle would never end.
        [Cycle<Entries, N>] extends [never]
        ? Queue extends `${infer Listed},${string}`
          ? OutOfOrder<
              N,
              Graph,
              Queued,
              Built,
              Listed,
              OneOf<Exclude<At<Graph, Listed extends Gated ? Gate<Listed> : Listed>, Built>>
            >
          : never
        : Cycle<Entries, N>
      : End
    : never

type NodeAt<N, Index> = Extract<N, { readonly at: Index }>

/** The key through which the node at `From` waits for the one at `To`. */
type Link<N, From, To> = OneOf<Extract<Of<NodeAt<N, To>, "keys">, AfterOf<NodeAt<N, From>, Of<N, "keys">>>>
type AfterOf<Each, Keys> = Each extends AnyNode ? After<Each, Keys> : never

/** Follows `To` through the providers that wait, down to the entry that has to move. */
type OutOfOrder<
  N,
  Graph,
  Queued,
  Built,
  Consumer,
  To,
  From = Consumer,
  Through = never,
  All extends keyof Graph = keyof Graph,
> = To extends Queued
  ? Say<
      [
        ...Tuple<Label<NodeAt<N, Consumer>>>,
        " needs ",
        ...(To extends Gate<string> ? Tuple<Label<NodeAt<N, From>>> : [Link<N, From, To>]),
        ", which is listed after it; move that up, or declare the plain layers with Provider.fromLayer",
        ...(To extends Gate<string>
          ? []
          : [Through] extends [never]
            ? []
            : [" (needed through ", Through, ")"]),
      ]
    >
  : OutOfOrder<
      N,
      Graph,
      Queued,
      Built,
      Consumer,
      OneOf<Exclude<At<Graph, To, All>, Built>>,
      To,
      [Through] extends [never] ? Link<N, From, To> : Through,
      All
    >

type Cycle<Entries, N, Graph = Waits<N>> =
  Start<Graph, never, ""> extends infer End
    ? End extends Halt<infer Built>
      ? Walk<Graph, Built, FirstOf<Exclude<keyof Graph, Built>, Entries>, []> extends infer Members extends
          Array<unknown>
        ? CycleSentence<N, Rotate<Members, FirstOf<Members[number], Entries>>>
        : "cycle: over 900 services wait on each other"
      : End
    : never

type FirstOf<Ats, Entries> = InOrder<Ats, Entries> extends `${infer First},${string}` ? First : never

/** Follows unmet needs until an index comes up again, and drops what only led up to the cycle. */
type Walk<
  Graph,
  Built,
  Index,
  Path extends Array<unknown>,
  All extends keyof Graph = keyof Graph,
> = Index extends Path[number]
  ? From<Path, Index>
  : Path["length"] extends 900
    ? undefined
    : Walk<Graph, Built, OneOf<Exclude<At<Graph, Index, All>, Built>>, [...Path, Index], All>

type From<Path, Index> = Path extends [infer First, ...infer Rest]
  ? First extends Index
    ? Path
    : From<Rest, Index>
  : []

type Rotate<Members, First> = Members extends [infer Head, ...infer Rest]
  ? Head extends First
    ? Members
    : Rotate<[...Rest, Head], First>
  : []

/** Starts at the member listed first, so that every compiler words it alike. */
type CycleSentence<N, Members> = Members extends [...Array<unknown>, infer Last]
  ? Keys<N, Members, Last> extends infer Found extends Array<unknown>
    ? Say<["cycle: ", ...Separated<[...Found, Found[0]], " -> ">]>
    : never
  : never

/** The key that each member is waited for by. Beyond 40 the sentence could not be read, and is cut. */
type Keys<N, Members, Previous, Found extends Array<unknown> = []> = Members extends [
  infer Member,
  ...infer Rest,
]
  ? Found["length"] extends 40
    ? [...Found, "..."]
    : Keys<N, Rest, Member, [...Found, Link<N, Previous, Member>]>
  : Found
