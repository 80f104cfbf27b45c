/** Memo maps, for Effect 4. `effect3.ts` has the same exports. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"
import type { Build, Built, Interceptor, Request, Router, Untyped } from "./router.ts"

export const makeMemoMap = (): Layer.MemoMap => Layer.makeMemoMapUnsafe()

/** Builds `layer` through `map`, so that it is one instance with the same layer sealed elsewhere. */
export const buildIn = (layer: Untyped, map: Layer.MemoMap, scope: Scope.Scope): Built =>
  Layer.buildWithMemoMap(layer, map, scope)

/** `context` with `scope` as its `Scope`, unless it has one. Only Effect 3 asks whether a layer is known to need it. */
export const withDefaultScope = (
  context: Context.Context<never>,
  scope: Scope.Scope,
  _isNeeded: boolean,
): Context.Context<never> =>
  Context.add(
    context,
    Scope.Scope,
    Context.getOrElse(context, Scope.Scope, () => scope),
  )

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

/** The members that make an object call `refuse` when it is used as a layer. */
export const refusingAsLayer = (refuse: () => never): object => ({ build: refuse })

/** A layer whose own members make another object build as `layer` does. */
export function aliasOf(layer: Untyped): Untyped {
  return layer
}

/** No layer is this object, so only a router answers to it, through any number of forks. */
const WhoRoutes = {} as Untyped

const MemoMapId = "~effect/Layer/MemoMap"

/** The cast: a memo map is generic in each layer, and a router is not. */
function memoMapOf(members: {
  readonly [MemoMapId]: string
  readonly [member: string]: unknown
}): Layer.MemoMap {
  return members as unknown as Layer.MemoMap
}

export const toMemoMap = (router: Router): Layer.MemoMap => {
  const self = memoMapOf({
    [MemoMapId]: MemoMapId,
    router,
    get: (layer: Untyped, scope: Scope.Scope) =>
      layer === WhoRoutes
        ? router
        : router.answer({ kind: "lookup", layer, scope, map: self, in: (map) => map.get(layer, scope) }),
    getOrElseMemoize: (layer: Untyped, scope: Scope.Scope, build: Build) => {
      const memoize: Request["in"] = (map, options) =>
        map.getOrElseMemoize(layer, scope, (_, inner) => {
          options?.onBuild?.()
          return build(options?.parts ?? self, inner)
        })
      return Effect.suspend(() => router.answer({ kind: "build", layer, scope, map: self, in: memoize })!)
    },
  })
  return self
}

/** Keeps `layer` open for as long as `scope` is, if `map` has it. */
export const retain = (map: Layer.MemoMap, layer: Untyped, scope: Scope.Scope): Effect.Effect<unknown> =>
  Effect.sync(() => map.get(layer, scope))

/** Whether `map` has `layer`, built or under way. */
export const isBuiltIn = (map: Layer.MemoMap, layer: Untyped): Effect.Effect<boolean> =>
  Effect.scoped(Effect.map(Effect.scope, (scope) => map.get(layer, scope) !== undefined))

/** The router that `map` is, if it is one. */
export const routerOf = (map: Layer.MemoMap): Router | undefined => Reflect.get(map, "router")

/** The router that `map` is, or that it reads from through any number of forks. */
export const nearestRouter = (map: Layer.MemoMap | undefined): Router | undefined =>
  map?.get(WhoRoutes, undefined as never) as Router | undefined

/** Whether `Effect.provide` reuses the layers of the memo map that it runs under. */
export const provideReusesLayers: boolean = true

/** The memo map that `Effect.provide` would use under the maps that `sources` gives: it reads those, and writes its own. */
export const forkMemoMaps = (sources: () => ReadonlyArray<Layer.MemoMap | undefined>): Layer.MemoMap =>
  Layer.forkMemoMapUnsafe(
    memoMapOf({
      [MemoMapId]: MemoMapId,
      get: (layer: Untyped, scope: Scope.Scope) =>
        sources().reduce<Built | undefined>((found, map) => found ?? map?.get(layer, scope), undefined),
    }),
  )

const Asks = Symbol.for("effect-wiring/asks")

/**
 * `Layer.succeed`, `Layer.orDie` and their kin never ask a memo map, so a router could not answer for them where they
 * are sealed. This makes one such layer ask. Under any memo map but a router it builds as it did.
 */
export const makeReachable = (layer: Untyped): void => {
  const own: (Build & { [Asks]?: true }) | undefined = Object.getOwnPropertyDescriptor(layer, "build")?.value
  if (!own || own[Asks]) return
  const build: Build = (map, scope) => {
    const asBefore: Request["in"] = (_, options) =>
      Effect.suspend(() => own.call(layer, options?.parts ?? map, scope))
    const request: Request = { kind: "direct", layer, scope, map, in: asBefore }
    return Effect.suspend(() => nearestRouter(map)?.answer(request) ?? asBefore(map)!)
  }
  Reflect.set(layer, "build", Object.assign(build, { [Asks]: true }))
}

/** Makes sure that a router is asked for `layer` even when it is all that `buildWithMemoMap` builds. */
export const makeReplaceable: (layer: Untyped) => void = makeReachable

const Intercepted = Symbol.for("effect-wiring/intercepted")

/**
 * Makes `layer` ask `interceptor` each time that it is built, in any memo map. Without a replacement it builds as it did.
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

/** Effect 4 needs no copy of an intercepted layer. The layer is asked before the memo map, so a replacement can build it. */
export const copyForSpy = (_layer: Untyped): Untyped | undefined => undefined

/** Whether a service is one of Effect's that starts empty, needs nothing, and that other layers add to. */
export const isRegistry = (key: string, _service: unknown): boolean => key === "effect/http/HttpRouter"
