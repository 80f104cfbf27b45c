/** Providers: layers that declare what they provide and need, so that a wiring can order and check them. */
import type * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import type * as Option from "effect/Option"
import type { AmbientFaults, AsAmbient } from "./internal/check/ambient.ts"
import type { Undefaultable } from "./internal/check/defaults.ts"
import type { Provider, ProviderOrLayer } from "./internal/check/entries.ts"
import type {
  Misfit,
  Mismatch,
  Need,
  Needs,
  OptionalNeed,
  OptionalTraits,
  Required,
  Services,
  Tag,
  Undeclared,
  UnknownTags,
} from "./internal/check/needs.ts"
import type { Checked, Guarded } from "./internal/check/sentence.ts"
import type { Default, Plain } from "./internal/check/traits.ts"
import type { AnyLayer } from "./internal/adapter/effect.ts"
import { ambient as asAmbient } from "./internal/features/ambient/pass.ts"
import * as defaults from "./internal/features/defaults.ts"
import * as handovers from "./internal/features/needs.ts"
import * as provider from "./internal/features/provider.ts"

export type { Provider } from "./internal/check/entries.ts"
export type { Need, Needs, OptionalNeed, Services, Tag } from "./internal/check/needs.ts"
export type {
  Ambient,
  Child,
  Default,
  Gathers,
  GivenAgain,
  Named,
  Only,
  Optional,
  Plain,
  Reads,
  Unchecked,
  Wraps,
} from "./internal/check/traits.ts"

/**
 * Provides a service that exists already. The wiring does not close it: its owner does.
 *
 * @example
 * ```ts
 * const SettingsLocal = Provider.value(Settings, { url: "postgres://localhost" })
 * ```
 */
export const value = <Id, Shape>(tag: Tag<Id, Shape>, service: NoInfer<Shape>): Provider<Id> =>
  provider.value(tag, service)

/**
 * Provides a service that a plain function makes from its needs. Use it when there is nothing to wait for
 * and nothing to release. `self()` gives the finished service with its wrappers, for use inside methods.
 *
 * @example
 * ```ts
 * const RepoSql = Provider.sync(Repo, { db: Db }, ({ db }) => ({ find: db.query }))
 * ```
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
> => provider.sync(tag, needs, body)

/**
 * Provides a service that an Effect makes from its needs. The Effect may use those needs and a `Scope`,
 * which closes after everything that needs the service has been released. `self` is as in `sync`.
 *
 * @example
 * ```ts
 * const DbPostgres = Provider.make(Db, { settings: Settings }, ({ settings }) =>
 *   Effect.acquireRelease(Effect.succeed({ query: Effect.succeed(settings.url) }), () => Effect.log("closed")),
 * )
 * ```
 */
export const make: <Id, Shape, Declared extends Needs, E = never, R = never>(
  this: Checked<Undeclared<R, Declared[keyof Declared]>>,
  tag: Tag<Id, Shape>,
  needs: Declared,
  body: (needs: Services<Declared>, self: () => NoInfer<Shape>) => Effect.Effect<NoInfer<Shape>, E, R>,
) => Provider<Id, E, Required<Declared[keyof Declared]>, string, OptionalTraits<Declared[keyof Declared]>> =
  provider.make

/**
 * Declares a plain layer, so that it can be listed in any order, overridden, pruned and drawn.
 * The two lists must say exactly what the layer's type says.
 *
 * @example
 * ```ts
 * const DbDeclared = Provider.fromLayer(DbPlain, { provides: [Db], needs: [Settings] })
 * ```
 */
export const fromLayer: <
  Out,
  E,
  In,
  const Provides extends ReadonlyArray<Tag>,
  const Takes extends ReadonlyArray<Tag> = readonly [],
>(
  this: Checked<
    | UnknownTags<Provides>
    | UnknownTags<Takes>
    | Mismatch<Out, Provides[number]["Identifier"], "provided", "provides">
    | Mismatch<In, Required<Takes[number]>, "needed", "needs">
  >,
  layer: Layer.Layer<Out, E, In>,
  declaration: { readonly provides: Provides; readonly needs: Takes },
) => Provider<Out, E, In, string, OptionalTraits<Takes[number]>> = provider.fromLayer

/**
 * Provides `tag` with the very instance of `target`. It is built and released once, by its own provider.
 *
 * @example
 * ```ts
 * const Replica = Qualifier.make(Db, "replica")
 * const NoReplica = Provider.alias(Replica, Db)
 * ```
 */
export const alias: <Id, Shape, TargetId, TargetShape>(
  this: Checked<Misfit<Id, Shape, TargetId, TargetShape>>,
  tag: Tag<Id, Shape>,
  target: Tag<TargetId, TargetShape>,
) => Provider<Id, never, TargetId> = provider.alias

/**
 * A need that is handed over as an `Option`. It is built after its provider if there is one, and is never missing.
 *
 * @example
 * ```ts
 * const MailLive = Provider.sync(Mail, { cache: Provider.optional(Cache) }, ({ cache }) => ({
 *   from: Option.isSome(cache) ? cache.value.owner : "nobody",
 * }))
 * ```
 */
export const optional = <Id, Shape>(tag: Tag<Id, Shape>): OptionalNeed<Id, Option.Option<Shape>> =>
  handovers.optional(tag)

/**
 * A need that is handed over as `toView` shapes it, for the providers that ask this way only.
 * `consumer` is the key of the service being built.
 *
 * @example
 * ```ts
 * const Url = Provider.view(Settings, ({ url }, consumer) => `${url}?client=${consumer}`)
 * const DbLive = Provider.sync(Db, { url: Url }, ({ url }) => ({ query: Effect.succeed(url) }))
 * ```
 */
export const view = <Target extends Tag, View>(
  tag: Target,
  toView: (service: Target["Service"], consumer: string) => View,
): Target extends { readonly defaultValue: unknown }
  ? OptionalNeed<Target["Identifier"], View>
  : Need<Target["Identifier"], View> => handovers.view(tag, toView)

/**
 * Names a provider or a plain layer, for error messages, `Wiring.describe` and drawings. Use it with `pipe`.
 *
 * @example
 * ```ts
 * const DbMemory = Provider.value(Db, fakeDb).pipe(Provider.named("DbMemory"))
 * ```
 */
export const named =
  <const Name extends string>(name: Name) =>
  <Id, E, R, Traits = Plain>(
    self: ProviderOrLayer<Id, E, R, string, Traits>,
  ): Provider<Id, E, R, Name, Traits> =>
    provider.named(self, name)

/** The type of `asDefault`. It has a name so that the compiler prints that, and not the signature, before a sentence. */
export interface AsDefault {
  <Id, E, R, Name, Traits = Plain>(
    self: Guarded<Undefaultable<Traits>, Provider<Id, E, R, Name, Traits>>,
  ): Provider<Id, E, R, Name, Traits | Default>
}

/**
 * Makes a provider a default: it is used unless the wiring has an ordinary provider of the same service.
 *
 * @example
 * ```ts
 * const Base = Wiring.make(Provider.value(Db, fakeDb).pipe(Provider.asDefault))
 * const Production = Wiring.make(Base, DbPostgres, SettingsLocal)
 * ```
 */
export const asDefault: AsDefault = defaults.asDefault

/**
 * Makes a layer without needs, or a provider, ambient: a logger, tracer, config or clock. Everything else in
 * the wiring, apart from what it needs, starts after it, sees what it sets and stops before it.
 *
 * @example
 * ```ts
 * const Production = Wiring.make(MailSmtp, Provider.ambient(Logger.layer([Logger.consoleJson])))
 * ```
 */
export const ambient: <Self extends AnyLayer>(
  this: Checked<AmbientFaults<Self>>,
  self: Guarded<AmbientFaults<Self>, Self>,
) => AsAmbient<Self> = asAmbient
