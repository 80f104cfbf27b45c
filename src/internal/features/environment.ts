/** Selects one of several wirings, and builds it with the service that says which. */
import * as Config from "effect/Config"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { configString } from "../adapter/config/effect.ts"
import { type ConfigError, makeTag } from "../adapter/effect.ts"
import { checkDeadlines } from "../runtime/application.ts"
import { toLayer as build } from "../runtime/layer.ts"
import type { AnyWiring } from "../check/entries.ts"
import type { Tag } from "../check/needs.ts"
import { typed } from "../model/cast.ts"
import { CurrentKey, EnvironmentsId } from "../model/environment.ts"
import { errorClass, type ErrorClass } from "../model/fault.ts"
import { checkTags, none } from "../model/node.ts"
import type { Boundary, Deadlines } from "../model/options.ts"
import { notOneOf, pickName } from "../model/pick.ts"
import { asWiring, checkEntries } from "../model/wiring.ts"

/** A set of named wirings. Each has been checked, and leaves nothing but `Needs` to the caller. */
export interface Environments<out Wirings = Readonly<Record<string, AnyWiring>>, out Needs = never> {
  readonly [EnvironmentsId]: typeof EnvironmentsId
  /** An environment that was given as a layer is here as a wiring of that one layer. */
  readonly wirings: Wirings
  readonly needs: ReadonlyArray<Tag<Needs>>
}

const Current = /* @__PURE__ */ makeTag<unknown, { name: string; wiring: unknown }>(CurrentKey)

export const currentTag = <T>(): T => typed(Current)

const Base: ErrorClass<
  "UnknownEnvironment",
  { readonly message: string; readonly valid: ReadonlyArray<string> }
> = /* @__PURE__ */ errorClass("UnknownEnvironment")

/** The configured name is empty, or not that of an environment. */
export class UnknownEnvironment extends Base {}

/** How one environment is selected: by its `name`, or by the value of a config `variable`. */
export type Selection<Name> =
  | { readonly name: Name; readonly variable?: undefined; readonly default?: undefined }
  | {
      readonly variable: string
      /** Used when the variable is not set at all. An empty or unknown value is an error even so. */
      readonly default?: Name
      readonly name?: undefined
    }

export const make = <T>(entries: unknown, options?: Pick<Boundary, "needs">): T => {
  const named = Object.entries<unknown>(typed(entries))
  checkEntries(named.map(([, entry]) => entry))
  const wirings = named.map(([name, entry]) => [name, asWiring(entry)])
  const needs = checkTags(options?.needs ?? none)
  return typed({ [EnvironmentsId]: EnvironmentsId, wirings: Object.fromEntries(wirings), needs })
}

export const toLayer = <L>(self: unknown, selection: unknown, options?: Boundary & Deadlines): L => {
  checkDeadlines(options ?? {})
  return typed(selected(typed(self), typed(selection), { ...options }))
}

export const provide = <T>(
  program: Effect.Effect<unknown, unknown, unknown>,
  self: unknown,
  selection: unknown,
  options?: Deadlines,
): T => typed(Effect.provide(Effect.scoped(program), toLayer<Layer.Layer<never>>(self, selection, options)))

const selected = (
  { wirings, needs }: Environments,
  selection: Selection<string>,
  options: Boundary & Deadlines,
): Layer.Layer<never, unknown> =>
  Layer.flatMap(
    Layer.effect(
      Current,
      Effect.map(select(Object.keys(wirings), selection), (name) => ({ name, wiring: wirings[name]! })),
    ),
    (context) => {
      const { name, wiring } = Context.get(context, Current)
      const layer = build([wiring], { ...options, needs: [Current, ...needs], environment: name })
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
