/** Environments: named layers or wirings that are all checked in one compile, of which one runs. */
import type * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import type { AnyWiring, Entry, Provider, ProviderOrLayer, Wiring } from "./internal/check/entries.ts"
import type { ByEnvironment } from "./internal/check/environments.ts"
import type { Faults } from "./internal/check/faults.ts"
import type { EntriesOf } from "./internal/check/flatten.ts"
import type { Ids, LooseTags, RequiredIds, SureIds, Tag } from "./internal/check/needs.ts"
import type { Failure, Overdue, Provided, Uninferred } from "./internal/check/results.ts"
import type { Checked, Guarded } from "./internal/check/sentence.ts"
import type { Named, Only, Plain } from "./internal/check/traits.ts"
import type { Obstacles } from "./internal/check/unchecked.ts"
import type { Or } from "./internal/check/union.ts"
import { only as restrict } from "./internal/features/only.ts"
import type { ConfigError, ServiceTag } from "./internal/adapter/effect.ts"
import * as environment from "./internal/features/environment.ts"
import type { Environments, Selection, UnknownEnvironment } from "./internal/features/environment.ts"
import type { CurrentKey } from "./internal/model/environment.ts"
import type { Deadlines } from "./internal/model/options.ts"

export { type Selection, UnknownEnvironment } from "./internal/features/environment.ts"

export type { Environments } from "./internal/features/environment.ts"

/** The environment that is running. */
export interface Running {
  readonly name: string
  /** Its wiring, to hand to `Wiring.describe` or the inspector. */
  readonly wiring: AnyWiring
}

/** The identifier of the `Current` tag. */
export interface Current extends Named<typeof CurrentKey, Running> {}

/** The tag of the environment that is running. Every environment has it, with no provider listed. */
export const Current: ServiceTag<Current, Running> = /* @__PURE__ */ environment.currentTag()

type FaultsOf<Wirings, Roots, Needs> = ByEnvironment<{
  [Name in keyof Wirings]: Faults<EntriesOf<Wirings[Name]>, Roots, Current | Needs, Name>
}>

type MakeFaults<Entries, Outside> = Or<LooseTags<Outside>, FaultsOf<Entries, never, SureIds<Outside>>>

type AsWirings<Entries> = [Entries[keyof Entries]] extends [AnyWiring]
  ? Entries
  : {
      [Name in keyof Entries]: [Entries[Name]] extends [AnyWiring]
        ? Entries[Name]
        : Wiring<EntriesOf<Entries[Name]>>
    }

type ObstaclesOf<Wirings> = { [Name in keyof Wirings]: Obstacles<EntriesOf<Wirings[Name]>> }[keyof Wirings]

/**
 * Names a set of layers or wirings, and checks each. A fault's sentence starts with the environments that have it.
 * `needs` leaves services to the caller, as it does in `Wiring.toLayer`.
 *
 * @example
 * ```ts
 * const environments = Environment.make(
 *   { test: Layer.succeed(Db, fakeDb), production: DbPlain },
 *   { needs: [Settings] },
 * )
 * ```
 */
export const make: <
  Entries extends Readonly<Record<string, Entry>> = {},
  const Outside extends ReadonlyArray<Tag> = [],
>(
  this: Checked<MakeFaults<Entries, Outside>>,
  entries: Guarded<MakeFaults<Entries, Outside>, Entries>,
  options?: { readonly needs?: Outside },
) => Environments<AsWirings<Entries>, Ids<Outside>> = environment.make

/**
 * Restricts a provider or a plain layer to some environments. Any other that lists it is rejected. Use it with `pipe`.
 *
 * @example
 * ```ts
 * const DbFake = Layer.succeed(Db, fakeDb).pipe(Environment.only("development", "test"))
 * ```
 */
export const only =
  <const Names extends readonly [string, ...Array<string>]>(...names: Names) =>
  <Id, E, R, Name = string, Traits = Plain>(
    self: ProviderOrLayer<Id, E, R, Name, Traits>,
  ): Provider<Id, E, R, Name, Exclude<Traits, Only<unknown>> | Only<Names>> =>
    restrict(self, names)

/** The environments that a selection may end on. */
type Candidates<Wirings, Selected> = Selected extends { readonly name: infer Name extends keyof Wirings }
  ? Pick<Wirings, Name>
  : Wirings

/** A fault that `make` has reported is not reported again. */
type Lacking<Wirings, Roots, Needs> = [FaultsOf<Wirings, never, Needs>] extends [never]
  ? FaultsOf<Wirings, Roots, Needs>
  : never

type Common<Wirings> = { [Name in keyof Wirings]: Provided<EntriesOf<Wirings[Name]>> } extends infer All
  ? Exclude<All[keyof All], { [Name in keyof All]: Exclude<All[keyof All], All[Name]> }[keyof All]>
  : never

type Errors<Wirings, Selected> =
  | Uninferred<{ [Name in keyof Wirings]: Failure<EntriesOf<Wirings[Name]>> }[keyof Wirings]>
  | (Selected extends { readonly variable: string } ? UnknownEnvironment | ConfigError : never)

/**
 * The layer of the selected environment. It exposes `roots`, which every environment must provide, or else
 * the services that all of them have. The variable's case and surrounding spaces do not matter.
 *
 * @example
 * ```ts
 * const environments = Environment.make({ test: Wiring.make(MailSmtp) })
 * const layer = Environment.toLayer(environments, { variable: "APP_ENV", default: "test" }, { roots: [Mail] })
 * ```
 */
export const toLayer: <
  Wirings,
  const Selected extends Selection<keyof Wirings>,
  const Roots extends ReadonlyArray<Tag> | undefined = undefined,
  Limit = undefined,
  Needs = never,
>(
  this: Checked<LooseTags<Roots> | Lacking<Candidates<Wirings, Selected>, RequiredIds<Roots>, Needs>>,
  self: Environments<Wirings, Needs>,
  selection: Selected,
  options?: { readonly roots?: Roots; readonly startTimeout?: Limit } & Deadlines,
) => Layer.Layer<
  [FaultsOf<Wirings, never, Needs> | ObstaclesOf<Wirings>] extends [never]
    ? Current | (Roots extends undefined ? Common<Candidates<Wirings, Selected>> : SureIds<Roots>)
    : unknown,
  Errors<Candidates<Wirings, Selected>, Selected> | Overdue<Limit>,
  Needs
> = environment.toLayer

/**
 * Runs `program` in the selected environment, as `Effect.provide` with `toLayer` would. Prefer it at the top
 * of an application: if an environment lacks a service that the program uses, the error names both.
 *
 * @example
 * ```ts
 * const environments = Environment.make({ test: Wiring.make(MailSmtp) })
 * const program = Mail.use(({ from }) => Effect.log(from))
 * const main = Environment.provide(program, environments, { variable: "APP_ENV" })
 * ```
 */
export const provide: <
  A,
  E,
  Wirings,
  const Selected extends Selection<keyof Wirings>,
  R = never,
  Limit = undefined,
  Needs = never,
>(
  this: Checked<Lacking<Candidates<Wirings, Selected>, Exclude<R, Scope.Scope>, Needs>>,
  program: Effect.Effect<A, E, R>,
  self: Environments<Wirings, Needs>,
  selection: Selected,
  options?: { readonly startTimeout?: Limit } & Deadlines,
) => Effect.Effect<A, E | Errors<Candidates<Wirings, Selected>, Selected> | Overdue<Limit>, Needs> =
  environment.provide
