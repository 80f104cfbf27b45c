/** Memo maps, for Effect 4. `effect3.ts` has the same exports. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"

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

/** Builds a layer in a memo map, for as long as the scope is open. */
export type Build = (map: Layer.MemoMap, scope: Scope.Scope) => Built

/** What is built in the place of a layer. If the layer `sharedAs` is built anew for each use, then so is this. */
export interface StandIn {
  readonly build: Build
  readonly sharedAs?: Untyped
}

/** Is asked each time that an intercepted layer is built, with the context that it is built in. */
export type Interceptor = (layer: Untyped, context: Context.Context<never>) => StandIn | undefined

export const makeMemoMap = (): Layer.MemoMap => Layer.makeMemoMapUnsafe()

/** Builds `layer` through `map`, so that it is one instance with the same layer sealed elsewhere. */
export const buildIn = (layer: Untyped, map: Layer.MemoMap, scope: Scope.Scope): Built =>
  Layer.buildWithMemoMap(layer, map, scope)

/** Effect leaves the one method of a layer out of its declarations. */
const buildOf = (layer: Untyped): Build => (layer as unknown as { build: Build }).build.bind(layer)

/** Builds `layer` as a layer builds one of its parts. */
export const buildPart = (layer: Untyped, map: Layer.MemoMap, scope: Scope.Scope): Built =>
  buildOf(layer)(map, scope)

export const withoutMemoMap = (built: Context.Context<never>): Context.Context<never> =>
  Context.omit(Layer.CurrentMemoMap)(built)

/** The layer that `build` builds, once in each memo map. It leaves the context as it finds it. */
export const fromBuild = (build: Build): Untyped => Layer.fromBuildMemo(build)

/** A layer whose `build` has the memo map that it is built in as the current one. `Layer.fresh` does not see to that. */
export const layerOfLayers = (build: Effect.Effect<Context.Context<never>, unknown, Scope.Scope>): Untyped =>
  Layer.fromBuildMemo((map, scope) =>
    Effect.provideService(Scope.provide(build, scope), Layer.CurrentMemoMap, map),
  )

/** A layer whose own members make another object build as `layer` does. */
export const aliasOf = (layer: Untyped): Untyped => layer

/** No layer is this object, so only a router answers to it, through any number of forks. */
const WhoRoutes = {} as Untyped

// The casts: a memo map is generic in each layer, and a router is not. Its brand is a string that is not exported.
class Routed {
  private readonly router: Router

  constructor(router: Router) {
    this.router = router
  }

  get(layer: Untyped, scope: Scope.Scope): unknown {
    const { router } = this
    if (layer === WhoRoutes) return router
    const found = router.route(layer, scope)
    if (Effect.isEffect(found)) return found
    const map = found as Layer.MemoMap
    const memoized = map.get(layer, scope)
    if (!memoized || !router.settles?.(map)) return memoized
    return Effect.flatMap(memoized, (built) => router.settle!(built, (each) => buildPart(layer, each, scope)))
  }

  getOrElseMemoize(
    layer: Untyped,
    scope: Scope.Scope,
    build: (map: unknown, scope: Scope.Scope) => Built,
  ): Built {
    return Effect.suspend(() => {
      const { router } = this
      const found = router.route(layer, scope)
      if (Effect.isEffect(found)) return found as Built
      const map = found as Layer.MemoMap
      const memoize = (each: Layer.MemoMap) =>
        each.getOrElseMemoize(layer, scope, (_, inner) => build(this, inner))
      const result = router.settles?.(map)
        ? Effect.flatMap(memoize(map), (built) => router.settle!(built, memoize))
        : memoize(map)
      return router.watch?.(layer, result) ?? result
    })
  }
}

export const toMemoMap = (router: Router): Layer.MemoMap => new Routed(router) as unknown as Layer.MemoMap

export const routerOf = (map: Layer.MemoMap | undefined): Router | undefined =>
  map?.get(WhoRoutes, undefined as never) as Router | undefined

/** The memo map that `Effect.provide` would use under `maps`: it reads theirs, and writes its own. */
export const forkMemoMaps = (...maps: Array<Layer.MemoMap | undefined>): Layer.MemoMap =>
  Layer.forkMemoMapUnsafe({
    get: (layer: Untyped, scope: Scope.Scope) =>
      maps.reduce<Built | undefined>((found, map) => found ?? map?.get(layer, scope), undefined),
  } as unknown as Layer.MemoMap)

const Asks = Symbol.for("effect-wiring/asks")

/**
 * `Layer.succeed`, `Layer.orDie` and their kin never ask a memo map, so a mock could not reach them where they are
 * sealed. This makes one such layer ask. Under any memo map but a router it builds as it did.
 */
export const makeReachable = (layer: Untyped): void => {
  const own = Object.getOwnPropertyDescriptor(layer, "build")?.value as
    | (Build & { [Asks]?: true })
    | undefined
  if (!own || own[Asks]) return
  const build: Build = (map, scope) =>
    Effect.suspend(() => {
      const found = routerOf(map)?.route(layer, scope)
      return Effect.isEffect(found) ? (found as Built) : own.call(layer, map, scope)
    })
  Reflect.set(layer, "build", Object.assign(build, { [Asks]: true }))
}

const Intercepted = Symbol.for("effect-wiring/intercepted")

/**
 * Makes `layer` ask `interceptor` each time that it is built, in any memo map. Without a stand-in it builds as it did.
 * Gives whether that could be done.
 */
export const intercept = (layer: Untyped, interceptor: Interceptor): boolean => {
  if (Object.hasOwn(layer, Intercepted)) return true
  if (!Reflect.defineProperty(layer, Intercepted, { value: true })) return false
  const original = buildOf(layer)
  const build: Build = (map, scope) =>
    Effect.withFiber((fiber) => (interceptor(layer, fiber.context)?.build ?? original)(map, scope))
  Object.defineProperty(layer, "build", { value: build, writable: true })
  // A wiring that has replaced the layer itself is nearer than the interceptor, so its router is asked first.
  makeReachable(layer)
  return true
}

/** Effect 4 needs no copy of an intercepted layer. The layer is asked before the memo map, so a stand-in can build it. */
export const twinOf = (_layer: Untyped): Untyped | undefined => undefined

/** Whether a service is one of Effect's that starts empty, needs nothing, and that other layers add to. */
export const isRegistry = (key: string, _service: unknown): boolean => key === "effect/http/HttpRouter"
