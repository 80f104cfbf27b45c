/** Wirings: lists of providers that are checked at compile time and become one layer. */
import type * as Layer from "effect/Layer"
import type { Entry, Wiring } from "./internal/check/entries.ts"
import type { Faults } from "./internal/check/faults.ts"
import type {
  EntriesOf,
  EntryNotInferred,
  Flatten,
  Listable,
  NotInferred,
  OnceInferred,
} from "./internal/check/flatten.ts"
import type { Ids, LooseTags, RequiredIds, SureIds, Tag } from "./internal/check/needs.ts"
import type { Overridden, OverrideFaults } from "./internal/check/override.ts"
import type { Failure, Overdue, Provided, Uninferred } from "./internal/check/results.ts"
import type { Checked, Guarded } from "./internal/check/sentence.ts"
import type { AnySwapFaults, DirectOrPiped, DirectOrPipedFaults, Piped } from "./internal/check/swapForms.ts"
import type { Obstacles } from "./internal/check/unchecked.ts"
import type { Or } from "./internal/check/union.ts"
import { override as overrideIn } from "./internal/features/overrides/override.ts"
import { swap as swapIn } from "./internal/features/swap/forms.ts"
import * as wiring from "./internal/features/wiring.ts"
import type { Boundary, Deadlines, SwapOptions } from "./internal/model/options.ts"
import type { Chosen } from "./internal/plan/describe.ts"

export type { AnyWiring as Any, Entry, Maybe, Wiring } from "./internal/check/entries.ts"
export type { Chosen } from "./internal/plan/describe.ts"
export type { Deadlines, SwapOptions } from "./internal/model/options.ts"
export { type Fault, StartTimeout, WiringError } from "./internal/model/fault.ts"

/**
 * Lists providers, plain layers, modules and other wirings. Providers may come in any order; plain layers build in
 * the order listed. Needs may be left open, for the wiring that includes this one to meet.
 *
 * @example
 * ```ts
 * const Storage = Wiring.make(DbPostgres, SettingsLocal)
 * const App = Wiring.make(RepoSql, Storage)
 * ```
 */
export const make: <Listed extends ReadonlyArray<unknown>>(
  this: Listable<Listed[number]>,
  ...entries: Listed
) => Wiring<Flatten<Listed>> = (...entries) => wiring.make(entries)

/**
 * Replaces providers by service, in the wiring and in its lifetimes. The replaced ones are never built.
 * An override is a provider, or a plain layer without needs, such as `Layer.succeed` or `Layer.mock`.
 *
 * @example
 * ```ts
 * const App = Wiring.make(RepoSql, DbPostgres, SettingsLocal)
 * const Test = Wiring.override(App, Layer.succeed(Db, fakeDb))
 * ```
 */
export const override: <Self extends Entry, Overrides extends ReadonlyArray<Entry>>(
  this: Checked<OverrideFaults<EntriesOf<Self>, Flatten<Overrides>>>,
  self: Self,
  ...overrides: Overrides
) => Wiring<Overridden<EntriesOf<Self>, Flatten<Overrides>>> = overrideIn

/**
 * Puts `replacement` in the place of `taken`, which it knows by reference. It is called directly or with `pipe`.
 *
 * In a layer, every use of `taken` gets the replacement, however deeply it is sealed, and the result is a layer.
 * The replacement may be built on `taken`, as a spy is. If the start does not use `taken` it fails, unless the
 * option `later` says that the layer is built after the start.
 *
 * In a wiring, `taken` is a listed layer, provider, wiring or module, and the result is a wiring.
 *
 * @example
 * ```ts
 * const AppLive = RepoPlain.pipe(Layer.provide(DbPlain), Layer.provide(SettingsPlain))
 * const TestLive = AppLive.pipe(Wiring.swap(DbPlain, Layer.succeed(Db, fakeDb)))
 *
 * const App = Wiring.make(SettingsPlain, DbPlain, RepoPlain)
 * const Test = Wiring.swap(App, DbPlain, Layer.succeed(Db, fakeDb))
 * ```
 */
export const swap: {
  <Taken extends Entry, Replacement extends Entry, Self = unknown>(
    this: Checked<AnySwapFaults<Self, Taken, Replacement>>,
    taken: Taken,
    replacement: Replacement,
  ): Piped<Self, Taken, Replacement>
  // One signature serves the direct form and the piped form with options. Two that take three arguments would
  // turn every sentence into "No overload matches this call".
  <Self extends Entry, Taken extends Entry, Replacement extends Entry | SwapOptions, PipedInto = unknown>(
    this: Checked<DirectOrPipedFaults<Self, Taken, Replacement, PipedInto>>,
    self: Self,
    taken: Taken,
    replacement: Replacement,
    options?: SwapOptions,
  ): DirectOrPiped<Self, Taken, Replacement, PipedInto>
} = swapIn

type FaultsOf<Entries, Roots, Outside> = Or<
  LooseTags<Roots | Outside>,
  Faults<Entries, RequiredIds<Roots>, SureIds<Outside>>
>

/** A fault has been reported at the call. The layer then fits anywhere, so that it is not reported again. */
type LayerOf<Entries, Roots, Outside, Limit, Found> = [Found | Obstacles<Entries>] extends [never]
  ? Layer.Layer<
      Uninferred<Exposed<Entries, Roots>>,
      Uninferred<Failure<Entries>> | Overdue<Limit>,
      Ids<Outside>
    >
  : Layer.Layer<unknown>

type Exposed<Entries, Roots> = [Roots] extends [undefined] ? Provided<Entries> : SureIds<Roots>

/**
 * Checks a wiring and makes it a layer. It compiles only if every need has exactly one provider.
 * A layer counts as a wiring of that one layer.
 *
 * - `roots`: expose only these services, and build only what they need.
 * - `needs`: leave these services to the outside, as the layer's own needs.
 * - `startTimeout`, `stopTimeout`, `stopConcurrently`: see `Deadlines`.
 *
 * @example
 * ```ts
 * const layer = Wiring.toLayer(Wiring.make(RepoSql, DbPostgres), { roots: [Repo], needs: [Settings] })
 * ```
 */
export const toLayer: <
  Self extends Entry = EntryNotInferred,
  const Roots extends ReadonlyArray<Tag> | undefined = undefined,
  const Outside extends ReadonlyArray<Tag> = [],
  Limit = undefined,
>(
  this: Checked<OnceInferred<Self, FaultsOf<EntriesOf<Self>, Roots, Outside>>>,
  self: Guarded<FaultsOf<EntriesOf<Self>, Roots, Outside>, Self>,
  options?: { readonly roots?: Roots; readonly needs?: Outside; readonly startTimeout?: Limit } & Deadlines,
) => LayerOf<EntriesOf<Self>, Roots, Outside, Limit, FaultsOf<EntriesOf<Self>, Roots, Outside>> =
  wiring.toLayer

type MockFaults<Entries, Overrides, Roots, Outside> = Or<
  OverrideFaults<Entries, Overrides>,
  FaultsOf<Overridden<Entries, Overrides>, Roots, Outside>
>

/**
 * A helper for tests: a function from overrides to a layer, as `override` and then `toLayer` would make it.
 * Each call of that function is checked.
 *
 * @example
 * ```ts
 * const withMocks = Wiring.withOverrides(Wiring.make(RepoSql, DbPostgres, SettingsLocal))
 * const layer = withMocks(Layer.succeed(Db, fakeDb))
 * ```
 */
export const withOverrides: <
  Self extends Entry,
  const Roots extends ReadonlyArray<Tag> | undefined = undefined,
  const Outside extends ReadonlyArray<Tag> = [],
  Limit = undefined,
>(
  self: Self,
  options?: { readonly roots?: Roots; readonly needs?: Outside; readonly startTimeout?: Limit } & Deadlines,
) => <Overrides extends ReadonlyArray<Entry> = NotInferred>(
  this: Checked<OnceInferred<Overrides, MockFaults<EntriesOf<Self>, Flatten<Overrides>, Roots, Outside>>>,
  ...overrides: Overrides
) => LayerOf<
  Overridden<EntriesOf<Self>, Flatten<Overrides>>,
  Roots,
  Outside,
  Limit,
  MockFaults<EntriesOf<Self>, Flatten<Overrides>, Roots, Outside>
> =
  (self, options) =>
  (...overrides) =>
    wiring.toLayer(overrideIn(self, ...overrides), options)

/**
 * Which provider each service gets, without building any. With `roots`, `used` tells what they need.
 * Plain layers are left out, as only building them tells what they provide.
 *
 * @example
 * ```ts
 * console.table(Wiring.describe(Wiring.make(DbPostgres, SettingsLocal), { roots: [Settings] }))
 * ```
 */
export const describe = (self: Entry, options?: Boundary): ReadonlyArray<Chosen> =>
  wiring.describe(self, options)
