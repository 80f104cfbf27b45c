/** Environments: named wirings that are all checked in one compile, of which one runs. */
import * as Config from "effect/Config"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import { typed } from "./internal/cast.ts"
import type { AnyWiring, EntriesOf, Provider } from "./internal/check/entries.ts"
import type { Faults } from "./internal/check/faults.ts"
import type { Ids, LooseTags, Tag } from "./internal/check/needs.ts"
import type { Failure, Provided } from "./internal/check/nodes.ts"
import type { Checked, Guarded } from "./internal/check/sentence.ts"
import type { Named, Only } from "./internal/check/traits.ts"
import { type ConfigError, configString, makeTag, type ServiceTag } from "./internal/effect.ts"
import { CurrentKey, type Environments, EnvironmentsId } from "./internal/environment.ts"
import { errorClass, type ErrorClass } from "./internal/fault.ts"
import { checkEntries } from "./internal/flatten.ts"
import { toLayer as build } from "./internal/layer.ts"
import { notOneOf, pickName } from "./internal/pick.ts"
import { change } from "./internal/provider.ts"
import { planOptions } from "./internal/wiring.ts"

export type { Environments } from "./internal/environment.ts"

/** The environment that is running. */
export interface Running {
  readonly name: string
  /** Its wiring, to hand to `Wiring.describe` or the inspector. */
  readonly wiring: AnyWiring
}

/** The identifier of the `Current` tag. */
export interface Current extends Named<typeof CurrentKey, Running> {}

/** The tag of the environment that is running. Every environment has it, with no provider listed. */
export const Current: ServiceTag<Current, Running> = /* @__PURE__ */ makeTag(CurrentKey)

const Base: ErrorClass<
  "UnknownEnvironment",
  { readonly message: string; readonly valid: ReadonlyArray<string> }
> = /* @__PURE__ */ errorClass("UnknownEnvironment")

/** The configured name is empty, or not that of an environment. */
export class UnknownEnvironment extends Base {}

type FaultsOf<Wirings, Roots> = {
  [Name in keyof Wirings]: Faults<EntriesOf<Wirings[Name]>, Roots, Current, Name>
}[keyof Wirings]

/** Names a set of wirings and checks each. A fault's sentence starts with its environment. */
export const make: <Wirings extends Readonly<Record<string, AnyWiring>>>(
  this: Checked<FaultsOf<Wirings, never>>,
  wirings: Guarded<FaultsOf<Wirings, never>, Wirings>,
) => Environments<Wirings> = (wirings) => {
  checkEntries(Object.values(typed(wirings)))
  return { [EnvironmentsId]: EnvironmentsId, wirings: typed({ ...typed<object>(wirings) }) }
}

/** Restricts a provider to some environments. Any other that lists it is rejected. Use it with `pipe`. */
export const only =
  <const Names extends readonly [string, ...Array<string>]>(...names: Names) =>
  <Id, E, R, Name, Traits>(
    provider: Provider<Id, E, R, Name, Traits>,
  ): Provider<Id, E, R, Name, Exclude<Traits, Only<unknown>> | Only<Names>> =>
    change(provider, { only: names })

/** How one environment is selected: by its `name`, or by the value of a config `variable`. */
export type Selection<Name> =
  | { readonly name: Name; readonly variable?: undefined; readonly default?: undefined }
  | {
      readonly variable: string
      /** Used when the variable is not set at all. An empty or unknown value is an error even so. */
      readonly default?: Name
      readonly name?: undefined
    }

/** The environments that a selection may end on. */
type Candidates<Wirings, Selected> = Selected extends { readonly name: infer Name extends keyof Wirings }
  ? Pick<Wirings, Name>
  : Wirings

/** A fault that `make` has reported is not reported again. */
type Lacking<Wirings, Roots> = [FaultsOf<Wirings, never>] extends [never] ? FaultsOf<Wirings, Roots> : never

type Common<Wirings> = { [Name in keyof Wirings]: Provided<EntriesOf<Wirings[Name]>> } extends infer All
  ? Exclude<All[keyof All], { [Name in keyof All]: Exclude<All[keyof All], All[Name]> }[keyof All]>
  : never

type Errors<Wirings, Selected> =
  | { [Name in keyof Wirings]: Failure<EntriesOf<Wirings[Name]>> }[keyof Wirings]
  | (Selected extends { readonly variable: string } ? UnknownEnvironment | ConfigError : never)

/**
 * The layer of the selected environment. It exposes `roots`, which every environment must provide, or else
 * the services that all of them have. The variable's case and surrounding spaces do not matter.
 */
export const toLayer: <
  Wirings,
  const Selected extends Selection<keyof Wirings>,
  const Roots extends ReadonlyArray<Tag> | undefined = undefined,
>(
  this: Checked<LooseTags<Roots> | Lacking<Candidates<Wirings, Selected>, Ids<Roots>>>,
  self: Environments<Wirings>,
  selection: Selected,
  options?: { readonly roots?: Roots },
) => Layer.Layer<
  [FaultsOf<Wirings, never>] extends [never]
    ? Current | (Roots extends undefined ? Common<Candidates<Wirings, Selected>> : Ids<Roots>)
    : unknown,
  Errors<Candidates<Wirings, Selected>, Selected>
> = (self, selection, options) => typed(selected(typed(self), typed(selection), options?.roots))

/**
 * Runs `program` in the selected environment, as `Effect.provide` with `toLayer` would. Prefer it at the top
 * of an application: if an environment lacks a service that the program uses, the error names both.
 */
export const provide: <A, E, Wirings, const Selected extends Selection<keyof Wirings>, R = never>(
  this: Checked<Lacking<Candidates<Wirings, Selected>, Exclude<R, Scope.Scope>>>,
  program: Effect.Effect<A, E, R>,
  self: Environments<Wirings>,
  selection: Selected,
) => Effect.Effect<A, E | Errors<Candidates<Wirings, Selected>, Selected>> = (program, self, selection) =>
  typed(Effect.provide(Effect.scoped(program), selected(typed(self), typed(selection), undefined)))

const selected = (
  { wirings }: Environments,
  selection: Selection<string>,
  roots: ReadonlyArray<Tag> | undefined,
): Layer.Layer<never, unknown> =>
  Layer.flatMap(
    Layer.effect(
      Current,
      Effect.map(select(Object.keys(wirings), selection), (name) => ({ name, wiring: wirings[name]! })),
    ),
    (context) => {
      const { name, wiring } = Context.get(context, Current)
      const layer = build([wiring], { ...planOptions({ roots, needs: [Current] }), environment: name })
      return Layer.provideMerge(layer, Layer.succeedContext(context))
    },
  )

const select = (
  valid: ReadonlyArray<string>,
  { name, variable, default: fallback }: Selection<string>,
): Effect.Effect<string, UnknownEnvironment | ConfigError> => {
  const pick = (input: string): Effect.Effect<string, UnknownEnvironment> => {
    const found = pickName(valid, input)
    const message = `${variable ?? "The environment"} is ${notOneOf(valid, input)}`
    return found === undefined
      ? Effect.fail(new UnknownEnvironment({ message, valid }))
      : Effect.succeed(found)
  }
  if (variable === undefined) return pick(name)
  return Effect.flatMap(Config.withDefault(configString(variable), undefined), (input) => {
    // Effect 4 reads an empty variable as an unset one, which would select the default in silence.
    const value = input ?? (isEmptyInProcess(variable) ? "" : fallback)
    const message = `${variable} is not set; set it to one of: ${valid.join(", ")}`
    return value === undefined ? Effect.fail(new UnknownEnvironment({ message, valid })) : pick(value)
  })
}

const isEmptyInProcess = (variable: string): boolean =>
  typed<{ process?: { env?: Record<string, string> } }>(globalThis).process?.env?.[variable] === ""
