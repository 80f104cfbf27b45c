/** Memo maps, for Effect 3. The build puts it in place of `effect.ts`. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"

type Untyped = Layer.Layer<never, unknown>
export type Built = Effect.Effect<Context.Context<never>, unknown>

/** Is asked for every layer that is built, however deep in another it is sealed. */
export interface Router {
  /** The router of the nearest wiring, which may be this one. */
  readonly wiring?: Router | undefined
  /** In a wiring's router, builds the mock that the wiring has for `layer`, if it has one. */
  mockOf?(layer: Untyped, scope: Scope.Scope): Built | undefined
  /** Gives the layer's services, or the memo map to build it in. */
  route(layer: Untyped, scope: Scope.Scope): Built | Layer.MemoMap
  /** Wraps the build of `layer`, or the wait for another's build of it. */
  watch?(layer: Untyped, built: Built): Built
  /** Whether what is built in `map` goes through `settle`. */
  settles?(map: Layer.MemoMap): boolean
  /** Gives the services to use in the place of those `built`. `again` builds the layer in another map. */
  settle?(built: Context.Context<never>, again: (map: Layer.MemoMap) => Built): Built
}

/** The one method of a memo map, which Effect 3 leaves out of its declarations. Hence the casts below. */
interface Memoizing {
  readonly router?: Router
  getOrElseMemoize(this: Memoizing, layer: Untyped, scope: Scope.Scope): Built
}

/** Builds a layer in a memo map, for as long as the scope is open. */
export type Build = (map: Layer.MemoMap, scope: Scope.Scope) => Built

/** What is built in the place of a layer. If the layer `sharedAs` is built anew for each use, then so is this. */
export interface StandIn {
  readonly build: Build
  readonly sharedAs?: Untyped
}

/** Is asked each time that an intercepted layer is built, with the context that it is built in. */
export type Interceptor = (layer: Untyped, context: Context.Context<never>) => StandIn | undefined

export const makeMemoMap = (): Layer.MemoMap => Effect.runSync(Layer.makeMemoMap)

/** Effect 3 asks the memo map for the parts of the layer that it is given, but not for that layer itself. */
export const buildIn = (layer: Untyped, map: Layer.MemoMap, scope: Scope.Scope): Built =>
  Layer.buildWithMemoMap(
    Layer.suspend(() => layer),
    map,
    scope,
  )

/** Builds `layer` as a layer builds one of its parts. */
export const buildPart = (layer: Untyped, map: Layer.MemoMap, scope: Scope.Scope): Built =>
  Effect.map(buildIn(layer, map, scope), withoutMemoMap)

export const withoutMemoMap = (built: Context.Context<never>): Context.Context<never> =>
  Context.omit(Layer.CurrentMemoMap)(built)

/** The layer that `build` builds, once in each memo map. It leaves the context as it finds it, with its `Scope`. */
export const fromBuild = (build: Build): Untyped => {
  const layer: Untyped = Layer.flatMap(Layer.context<never>(), (context) =>
    Layer.scopedContext(
      Effect.flatMap(Effect.scope, (scope) =>
        Effect.mapInputContext(build(Context.get(context, Layer.CurrentMemoMap), scope), () => context),
      ),
    ),
  )
  return Layer.suspend(() => layer)
}

/** Effect 3 would memoize the object that has the members, so they lead on to `layer`. It memoizes none that is fresh. */
export const aliasOf = (layer: Untyped): Untyped => (isFresh(layer) ? layer : Layer.suspend(() => layer))

export const layerOfLayers = (build: Effect.Effect<Context.Context<never>, unknown, Scope.Scope>): Untyped =>
  Layer.scopedContext(build)

export const toMemoMap = (router: Router): Layer.MemoMap => {
  const self: Memoizing = {
    router,
    getOrElseMemoize(layer, scope) {
      return Effect.suspend(() => {
        const found = router.route(layer, scope)
        if (Effect.isEffect(found)) return found as Built
        const map = found as Layer.MemoMap
        // A memo map builds the parts of a layer through `this`, which must lead back to the router that was asked first.
        const memoize = (each: Layer.MemoMap) => {
          const leadingBack = Object.create(each, { getOrElseMemoize: { value: this.getOrElseMemoize } })
          return (each as unknown as Memoizing).getOrElseMemoize.call(leadingBack, layer, scope)
        }
        const result = router.settles?.(map)
          ? Effect.flatMap(memoize(map), (built) => router.settle!(built, memoize))
          : memoize(map)
        return router.watch?.(layer, result) ?? result
      })
    },
  }
  return self as unknown as Layer.MemoMap
}

export const routerOf = (map: Layer.MemoMap | undefined): Router | undefined =>
  (map as unknown as Memoizing | undefined)?.router

/** The memo map that `Effect.provide` would use under `maps`. In Effect 3 that is a new one. */
export const forkMemoMaps = (..._maps: Array<Layer.MemoMap | undefined>): Layer.MemoMap => makeMemoMap()

/** Effect 3 asks the memo map for every layer. */
export const makeReachable = (_layer: Untyped): void => {}

/** On an intercepted layer, this holds the members that it had before. */
const Intercepted = Symbol.for("effect-wiring/intercepted")

const isFresh = (layer: Untyped): boolean => Layer.isFresh(Reflect.get(layer, Intercepted) ?? layer)

/** What Effect 3 reads of a layer that is suspended or fresh. It does not declare them. */
const members = ["_op_layer", "evaluate", "layer"]

/**
 * Makes `layer` ask `interceptor` each time that it is built, in any memo map. Without a stand-in it builds as it did.
 * A layer of Effect 3 is data with no method to wrap, so its members become those of the stand-in while there is one.
 * Gives whether that could be done.
 */
export const intercept = (layer: Untyped, interceptor: Interceptor): boolean => {
  if (Object.hasOwn(layer, Intercepted)) return true
  const original = Object.fromEntries(members.map((member) => [member, Reflect.get(layer, member)]))
  if (!Reflect.defineProperty(layer, Intercepted, { value: original })) return false
  const current = (): object => {
    const fiber = Fiber.getCurrentFiber()
    const standIn = fiber._tag === "Some" && interceptor(layer, fiber.value.currentContext)
    if (!standIn) return original
    const built = fromBuild(standIn.build)
    return standIn.sharedAs && isFresh(standIn.sharedAs) ? Layer.fresh(built) : built
  }
  for (const member of members)
    Object.defineProperty(layer, member, { get: () => Reflect.get(current(), member) })
  return true
}

/** A copy of an intercepted layer, which a memo map keeps apart. The layer itself is the key of its stand-in there. */
export const twinOf = (layer: Untyped): Untyped | undefined => Object.create(layer)

/** Whether a service is one of Effect's that starts empty, needs nothing, and that other layers add to. */
export const isRegistry = (key: string, service: unknown): boolean =>
  key === "@effect/platform/HttpApiBuilder/Middleware" ||
  key === "@effect/platform/HttpLayerRouter" ||
  // The router behind any `HttpRouter.Tag`, whose key is the user's.
  ["addRoute", "mountApp", "router"].every((member) => member in Object(service))
