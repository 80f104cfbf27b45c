/** The forms of `Wiring.swap`: on a layer or on a wiring, and direct or piped. `swap.ts` has the rules for a wiring. */
import type * as Layer from "effect/Layer"
import type { AnyLayer } from "../adapter/effect.ts"
import type { AnyWiring, Entry, Wiring } from "./entries.ts"
import type { EntriesOf } from "./flatten.ts"
import type { Exact, KeyOfExact } from "./keys.ts"
import type { Guarded, Say } from "./sentence.ts"
import type { SwapFaults, Swapped } from "./swap.ts"

type ProvidesOf<Each> = Each extends Layer.Layer<infer Provides, unknown, unknown> ? Provides : never
type ErrorOf<Each> = Each extends Layer.Layer<infer _Provides, infer E, unknown> ? E : unknown
type NeedsOf<Each> = Each extends Layer.Layer<infer _Provides, unknown, infer Needs> ? Needs : unknown

/** The needs of `Mock` that are not met where `Real` stands. `Layer<Db, never, A>` and `Layer<Db, never, A | B>` give `B`. */
type NewNeeds<Real, Mock> = Real extends unknown ? Exclude<NeedsOf<Mock>, NeedsOf<Real>> : never

/** A wiring gives a wiring, and a layer gives a layer with the mock's errors and its new needs. */
export type AfterSwap<Self, Taken, Replacement> = [Self] extends [AnyWiring]
  ? Wiring<Swapped<EntriesOf<Self>, EntriesOf<Taken>, EntriesOf<Replacement>>>
  : [Self] extends [Layer.Layer<infer Provides, infer E, infer Needs>]
    ? Layer.Layer<Provides, E | ErrorOf<Replacement>, Needs | NewNeeds<Taken, Replacement>>
    : Layer.Layer<never, unknown, unknown>

/**
 * The sentences for a swap in `Self`. The compiler's first pass over a call skips arguments such as
 * `Layer.succeed(…)`, and has `Entry` for their types. There must be no faults then.
 */
export type AnySwapFaults<Self, Taken, Replacement> = [Self] extends [AnyWiring]
  ? SwapFaults<EntriesOf<Self>, EntriesOf<Taken>, EntriesOf<Replacement>>
  : [Self] extends [AnyLayer]
    ? LayerFaults<Taken, Replacement>
    : never

type LayerFaults<Real, Mock> = true extends IsSkipped<Real> | IsSkipped<Mock>
  ? never
  : [Real | Mock] extends [AnyLayer]
    ? Lacks<ProvidesOf<Real>, Mock>
    : "a swap in a layer takes two layers; make a layer of a wiring with Wiring.toLayer"

type IsSkipped<Argument> = [Entry] extends [Argument] ? true : false

/** `Db | Mail` and `Layer<Db>` give a sentence for `Mail`. A layer that only fails provides `unknown`, which is all. */
type Lacks<Wanted, Mock> = Mock extends unknown
  ? unknown extends Wanted | ProvidesOf<Mock>
    ? never
    : Lack<KeyOfExact<Exclude<Exact<Wanted>, Exact<ProvidesOf<Mock>>>>>
  : never

type Lack<Key> = Key extends unknown
  ? Say<[Key, " is provided by the swapped layer, but not by its mock; add it to the mock with Layer.merge"]>
  : never

/** A piped swap that is not given to `pipe` at once. It is checked wherever it is used. */
export interface Swapper<Taken, Replacement> {
  <Self extends Entry>(
    self: Guarded<AnySwapFaults<Self, Taken, Replacement>, Self>,
  ): AfterSwap<Self, Taken, Replacement>
}

/**
 * What the piped form gives. Inside `pipe` the compiler infers `Self` from the place of the call. A fault is then
 * reported at `Wiring.swap` as one sentence, and not as a function that does not fit.
 */
export type Piped<Self, Taken, Replacement> = [Self] extends [Entry]
  ? (self: Self) => AfterSwap<Self, Taken, Replacement>
  : Swapper<Taken, Replacement>

/** The call with three arguments is the piped form if the last is options. */
export type DirectOrPiped<First, Second, Third, Self> = [Third] extends [Entry]
  ? AfterSwap<First, Second, Third>
  : Piped<Self, First, Second>

export type DirectOrPipedFaults<First, Second, Third, Self> = [Third] extends [Entry]
  ? AnySwapFaults<First, Second, Third>
  : IsSkipped<Third> extends true
    ? never
    : AnySwapFaults<Self, First, Second>
