/** Wirings: lists of providers that are checked at compile time and become one layer. */
import type * as Layer from "effect/Layer"
import { typed } from "./internal/cast.ts"
import type { AnyWiring, EntriesOf, Entry, Flatten, Wiring } from "./internal/check/entries.ts"
import type { Faults } from "./internal/check/faults.ts"
import type { Ids, LooseTags, Tag } from "./internal/check/needs.ts"
import type { Failure, Provided } from "./internal/check/nodes.ts"
import type { Overridden, OverrideFaults } from "./internal/check/override.ts"
import type { Checked, Guarded } from "./internal/check/sentence.ts"
import type { SwapFaults, Swapped } from "./internal/check/swap.ts"
import { type Chosen, chosenIn } from "./internal/describe.ts"
import type { AnyLayer } from "./internal/effect.ts"
import { checkEntries } from "./internal/flatten.ts"
import { toLayer as build } from "./internal/layer.ts"
import { plan } from "./internal/plan.ts"
import { type Boundary, planOptions, toWiring } from "./internal/wiring.ts"

export type { AnyWiring as Any, Entry, Wiring } from "./internal/check/entries.ts"
export type { Chosen } from "./internal/describe.ts"
export { type Fault, WiringError } from "./internal/fault.ts"

/**
 * Lists providers, plain layers and other wirings. Providers may come in any order; plain layers build in
 * the order listed. Needs may be left open, for the wiring that includes this one to meet.
 */
export const make = <Listed extends ReadonlyArray<Entry>>(...entries: Listed): Wiring<Flatten<Listed>> =>
  toWiring({ entries: checkEntries(entries) })

/**
 * Replaces providers by service, in the wiring and in its lifetimes. The replaced ones are never built.
 * An override is a provider, or a plain layer without needs, such as `Layer.succeed` or `Layer.mock`.
 */
export const override: <Self extends AnyWiring, Overrides extends ReadonlyArray<Entry>>(
  this: Checked<OverrideFaults<EntriesOf<Self>, Flatten<Overrides>>>,
  self: Self,
  ...overrides: Overrides
) => Wiring<Overridden<EntriesOf<Self>, Flatten<Overrides>>> = (self, ...overrides) =>
  toWiring({ entries: checkEntries([self]), overrides: checkEntries(overrides) })

/** Takes out one listed layer or provider, by reference, and puts `replacement` in its place. */
export const swap: <Self extends AnyWiring, Taken extends AnyLayer, Replacement extends Entry>(
  this: Checked<SwapFaults<EntriesOf<Self>, Taken, EntriesOf<Replacement>>>,
  self: Self,
  taken: Taken,
  replacement: Replacement,
) => Wiring<Swapped<EntriesOf<Self>, Taken, EntriesOf<Replacement>>> = (self, taken, replacement) => {
  checkEntries([self, taken, replacement])
  return toWiring({ entries: [self], swap: [taken, replacement] })
}

type FaultsOf<Self, Roots, Outside> =
  | LooseTags<Roots | Outside>
  | Faults<EntriesOf<Self>, Ids<Roots>, Ids<Outside>>

/**
 * Checks a wiring and makes it a layer. It compiles only if every need has exactly one provider.
 *
 * - `roots`: expose only these services, and build only what they need.
 * - `needs`: leave these services to the outside, as the layer's own needs.
 */
export const toLayer: <
  Self extends AnyWiring,
  const Roots extends ReadonlyArray<Tag> | undefined = undefined,
  const Outside extends ReadonlyArray<Tag> = [],
>(
  this: Checked<FaultsOf<Self, Roots, Outside>>,
  self: Guarded<FaultsOf<Self, Roots, Outside>, Self>,
  options?: { readonly roots?: Roots; readonly needs?: Outside },
) => [FaultsOf<Self, Roots, Outside>] extends [never]
  ? Layer.Layer<
      Roots extends undefined ? Provided<EntriesOf<Self>> : Ids<Roots>,
      Failure<EntriesOf<Self>>,
      Ids<Outside>
    >
  : // The fault has been reported at the call. This layer fits anywhere, so that it is not reported again.
    Layer.Layer<unknown> = (self, options) => typed(build(checkEntries([self]), planOptions(options)))

/**
 * Which provider each service gets, without building any. With `roots`, `used` tells what they need.
 * Plain layers are left out, as only building them tells what they provide.
 */
export const describe = (self: AnyWiring, options?: Boundary): ReadonlyArray<Chosen> =>
  chosenIn(plan(checkEntries([self]), planOptions(options)).plan)
