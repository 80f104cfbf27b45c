/** Memo maps, for Effect 3. The build puts it in place of `effect.ts`. */
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"

type Untyped = Layer.Layer<never, unknown>
export type Built = Effect.Effect<Context.Context<never>, unknown>

/** Is asked for every layer that is built, however deep in another it is sealed. */
export interface Router {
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

export const makeMemoMap = (): Layer.MemoMap => Effect.runSync(Layer.makeMemoMap)

/** Effect 3 asks the memo map for the parts of the layer that it is given, but not for that layer itself. */
export const buildIn = (layer: Untyped, map: Layer.MemoMap, scope: Scope.Scope): Built =>
  Layer.buildWithMemoMap(
    Layer.suspend(() => layer),
    map,
    scope,
  )

/** Effect 3 would memoize the object that has the members, so they lead on to `layer`. It memoizes none that is fresh. */
export const aliasOf = (layer: Untyped): Untyped =>
  Layer.isFresh(layer) ? layer : Layer.suspend(() => layer)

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

/** Whether a service is one of Effect's that starts empty, needs nothing, and that other layers add to. */
export const isRegistry = (key: string, service: unknown): boolean =>
  key === "@effect/platform/HttpApiBuilder/Middleware" ||
  key === "@effect/platform/HttpLayerRouter" ||
  // The router behind any `HttpRouter.Tag`, whose key is the user's.
  ["addRoute", "mountApp", "router"].every((member) => member in Object(service))
