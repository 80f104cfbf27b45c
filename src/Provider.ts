/** Providers: layers that declare what they provide and need, so that a wiring can order and check them. */
import type * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import type { Provider } from "./internal/check/entries.ts"
import type {
  LooseTags,
  Misfit,
  Need,
  Needs,
  OptionalNeed,
  OptionalTraits,
  Required,
  Services,
  Tag,
  Undeclared,
} from "./internal/check/needs.ts"
import type { Checked, Exact, Exactly, KeyOf, Say } from "./internal/check/sentence.ts"
import type { Default, Wraps } from "./internal/check/traits.ts"
import { typed } from "./internal/cast.ts"
import { change, declare, makeNeed, mapped, noNeeds, toProvider } from "./internal/provider.ts"

export type { Provider } from "./internal/check/entries.ts"
export type { Need, Needs, OptionalNeed, Services, Tag } from "./internal/check/needs.ts"
export type {
  Child,
  Default,
  Gathers,
  Named,
  Only,
  Optional,
  Unchecked,
  Wraps,
} from "./internal/check/traits.ts"

/** Provides a service that exists already. The wiring does not close it: its owner does. */
export const value = <Id, Shape>(tag: Tag<Id, Shape>, service: NoInfer<Shape>): Provider<Id> =>
  toProvider(declare("sync", [tag], noNeeds, () => service))

/**
 * Provides a service that a plain function makes from its needs. Use it when there is nothing to wait for
 * and nothing to release. `self()` gives the finished service with its wrappers, for use inside methods.
 */
export const sync = <Id, Shape, Declared extends Needs>(
  tag: Tag<Id, Shape>,
  needs: Declared,
  body: (needs: Services<Declared>, self: () => NoInfer<Shape>) => NoInfer<Shape>,
): Provider<
  Id,
  never,
  Required<Declared[keyof Declared]>,
  string,
  OptionalTraits<Declared[keyof Declared]>
> => toProvider(declare("sync", [tag], needs, body))

/**
 * Provides a service that an Effect makes from its needs. The Effect may use those needs and a `Scope`,
 * which closes after everything that needs the service has been released. `self` is as in `sync`.
 */
export const make: <Id, Shape, Declared extends Needs, E = never, R = never>(
  this: Checked<Undeclared<R, Declared[keyof Declared]>>,
  tag: Tag<Id, Shape>,
  needs: Declared,
  body: (needs: Services<Declared>, self: () => NoInfer<Shape>) => Effect.Effect<NoInfer<Shape>, E, R>,
) => Provider<Id, E, Required<Declared[keyof Declared]>, string, OptionalTraits<Declared[keyof Declared]>> = (
  tag,
  needs,
  body,
) => toProvider(declare("effect", [tag], needs, body))

type Each<Ids, Text extends string> = Ids extends Exactly<infer Id> ? Say<[KeyOf<Id>, Text]> : never

type Mismatch<Actual, Listed, Verb extends string, List extends string> = unknown extends Actual
  ? never
  : | Each<Exclude<Exact<Actual>, Exact<Listed>>, ` is ${Verb} by the layer, but is not in \`${List}\``>
    | Each<Exclude<Exact<Listed>, Exact<Actual>>, ` is in \`${List}\`, but is not ${Verb} by the layer`>

/**
 * Declares a plain layer, so that it can be listed in any order, overridden, pruned and drawn.
 * The two lists must say exactly what the layer's type says.
 */
export const fromLayer: <
  Out,
  E,
  In,
  const Provides extends ReadonlyArray<Tag>,
  const Takes extends ReadonlyArray<Tag>,
>(
  this: Checked<
    | LooseTags<Provides | Takes>
    | Mismatch<Out, Provides[number]["Identifier"], "provided", "provides">
    | Mismatch<In, Required<Takes[number]>, "needed", "needs">
  >,
  layer: Layer.Layer<Out, E, In>,
  declaration: { readonly provides: Provides; readonly needs: Takes },
) => Provider<Out, E, In, string, OptionalTraits<Takes[number]>> = (layer, { provides, needs }) => {
  if (!Layer.isLayer(layer)) throw new TypeError("Provider.fromLayer takes a layer")
  return toProvider({ ...declare("layer", provides, { ...needs }, () => {}), layer: typed(layer) })
}

/** Provides `tag` with the very instance of `target`. It is built and released once, by its own provider. */
export const alias: <Id, Shape, TargetId, TargetShape>(
  this: Checked<Misfit<Id, Shape, TargetId, TargetShape>>,
  tag: Tag<Id, Shape>,
  target: Tag<TargetId, TargetShape>,
) => Provider<Id, never, TargetId> = (tag, target) =>
  toProvider(declare("sync", [tag], { target }, (needs: { target: unknown }) => needs.target))

/** A need that is handed over as an `Option`. It is built after its provider if there is one, and is never missing. */
export const optional = <Id, Shape>(tag: Tag<Id, Shape>): OptionalNeed<Id, Option.Option<Shape>> =>
  makeNeed({ absent: Option.none, ...mapped(tag, Option.some) })

/**
 * A need that is handed over as `toView` shapes it, for the providers that ask this way only.
 * `consumer` is the key of the service being built.
 */
export const view = <Target extends Tag, View>(
  tag: Target,
  toView: (service: Target["Service"], consumer: string) => View,
): Target extends { readonly defaultValue: unknown }
  ? OptionalNeed<Target["Identifier"], View>
  : Need<Target["Identifier"], View> => makeNeed(mapped(tag, toView))

/** Names a provider, for error messages, `Wiring.describe` and drawings. Use it with `pipe`. */
export const named =
  <const Name extends string>(name: Name) =>
  <Id, E, R, Traits>(provider: Provider<Id, E, R, string, Traits>): Provider<Id, E, R, Name, Traits> =>
    change(provider, { name })

/** Makes a provider a default: it is used unless the wiring has an ordinary provider of the same service. */
export const asDefault = <Id, E, R, Name, Traits>(
  provider: Provider<Id, E, R, Name, Traits> &
    (Wraps extends Traits ? "a wrapper cannot be a default" : unknown),
): Provider<Id, E, R, Name, Traits | Default> => change(provider, { role: "default" })
