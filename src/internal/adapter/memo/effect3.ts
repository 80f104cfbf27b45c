/** Memo maps, for Effect 3. The build puts it in place of `effect.ts`. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"
import { currentContext } from "../effect.ts"
import {
  type Build,
  type Built,
  IdentityId,
  type Interceptor,
  type Request,
  type Router,
  type Untyped,
} from "./router.ts"

/** The members of a memo map, which Effect 3 leaves out of its declarations. Hence the casts below. */
interface Memoizing {
  /** Gives the layers that have been built, or are being built. */
  readonly ref?: Effect.Effect<Map<Untyped, unknown>>
  getOrElseMemoize(layer: Untyped, scope: Scope.Scope): Built
}

/** On a layer that does nothing but build another, this holds that other layer. */
const AliasId = "~effect-wiring/Alias"

export const makeMemoMap = (): Layer.MemoMap => Effect.runSync(Layer.makeMemoMap)

/** Effect 3 asks the memo map for the parts of the layer that it is given, but not for that layer itself. */
export const buildIn = (layer: Untyped, map: Layer.MemoMap, scope: Scope.Scope): Built =>
  Layer.buildWithMemoMap(
    Layer.suspend(() => layer),
    map,
    scope,
  )

/** The scopes of the steps in which a layer may leave `Scope` as a need, as one from `Layer.effect` does. */
const defaultScopes = /* @__PURE__ */ new WeakSet<object>()

/** By such a layer, a layer that puts out a scope for it. */
const scopeLayers = /* @__PURE__ */ new WeakMap<Untyped, Untyped>()

/** `context` with `scope` as its `Scope`, unless it has one. `isNeeded` tells that some layer is known to need it. */
export const withDefaultScope = (
  context: Context.Context<never>,
  scope: Scope.Scope,
  isNeeded: boolean,
): Context.Context<never> => {
  if (context.unsafeMap.has(Scope.Scope.key)) return context
  if (isNeeded) defaultScopes.add(scope)
  return Context.add(context, Scope.Scope, scope)
}

// `Layer.provide` passes the context on through such a layer, so its scope must count as a default in turn.
const defaultScope = /* @__PURE__ */ Effect.tap(Effect.scope, (scope) => defaultScopes.add(scope))

/**
 * A layer that would take its step's scope may be shared with a step that is released later. It gets the scope of the
 * layer that this gives, which a memo map keeps open for as long as anyone has asked for both.
 */
const scopeLayerFor = (layer: Untyped): Untyped | undefined => {
  const hasDefault = defaultScopes.has(currentContext().unsafeMap.get(Scope.Scope.key))
  if (!hasDefault || Reflect.get(layer, "_op_layer") !== "FromEffect") return undefined
  if (!scopeLayers.has(layer)) scopeLayers.set(layer, Layer.scoped(Scope.Scope, defaultScope))
  return scopeLayers.get(layer)
}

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

/** The members that make an object call `refuse` when it is used as a layer. */
export const refusingAsLayer = (refuse: () => never): object => ({
  _op_layer: "Suspend",
  evaluate: refuse,
  // `Effect.provide` takes whatever is no layer for a runtime.
  fiberRefs: Object.defineProperty({}, "locals", { get: refuse }),
})

/** Effect 3 would memoize the object that has the members, so they lead on to `layer`. It memoizes none that is fresh. */
export const aliasOf = (layer: Untyped): Untyped => {
  if (isFresh(layer)) return layer
  const alias = Layer.suspend(() => layer)
  // A provider with a body is itself the layer that a wiring lists and that a swap replaces.
  return IdentityId in layer ? alias : Object.assign(alias, { [AliasId]: layer })
}

/** A memo map drops a layer's failure if closing its scope then dies. So `build` closes a scope of its own first. */
export const layerOfLayers = (build: Effect.Effect<Context.Context<never>, unknown, Scope.Scope>): Untyped =>
  Layer.scopedContext(
    Effect.flatMap(
      Effect.scopeWith((outer) => Scope.fork(outer, outer.strategy)),
      (scope) =>
        Effect.onError(Scope.extend(build, scope), (cause) => Scope.close(scope, Exit.failCause(cause))),
    ),
  )

/** An alias is not memoized, since a router may give each of its users another answer. */
const behindAlias = (layer: Untyped): Untyped => {
  const target: Untyped | undefined = Reflect.get(layer, AliasId)
  return target ? behindAlias(target) : layer
}

export const toMemoMap = (router: Router): Layer.MemoMap => {
  const getOrElseMemoize = (asked: Untyped, scope: Scope.Scope): Built => {
    const layer = behindAlias(asked)
    const request: Request = {
      kind: "build",
      layer,
      scope,
      map: self,
      in: (map, options) => memoize(map, { ...request, map: options?.parts ?? self }, options),
    }
    return Effect.suspend(() => router.answer(request)!)
  }
  const self = { router, getOrElseMemoize } as unknown as Layer.MemoMap
  return self
}

/** Gets the layer of `request` from `map`, or builds it there. Its parts are asked of the request's own map. */
const memoize = (map: Layer.MemoMap, request: Request, options: Parameters<Request["in"]>[1]): Built => {
  const router = routerOf(map)
  if (router) return Effect.suspend(() => router.answer(request)!)
  const { layer, scope } = request
  const [target, parts] = [map, request.map] as unknown as [Memoizing, Memoizing]
  const inTarget = (key: Untyped, inner: Scope.Scope): Built => {
    const built = target.getOrElseMemoize.call(leadingBack, key, inner)
    if (!target.ref) return built
    return Effect.flatMap(target.ref, (layers) => {
      if (layers.has(key)) return built
      if (key === layer) options?.onBuild?.()
      return options?.retries ? Effect.onError(built, () => Effect.sync(() => layers.delete(key))) : built
    })
  }
  // A memo map builds the parts of a layer through `this`. The copy that `makeReplaceable` has made is the layer itself.
  const getPart = (part: Untyped, inner: Scope.Scope): Built =>
    Reflect.get(part, AliasId) === layer ? inTarget(part, inner) : parts.getOrElseMemoize(part, inner)
  const leadingBack: Memoizing = Object.create(target, { getOrElseMemoize: { value: getPart } })
  const scopeLayer = scopeLayerFor(layer)
  if (!scopeLayer) return inTarget(layer, scope)
  return Effect.flatMap(target.getOrElseMemoize(scopeLayer, scope), (own) =>
    Effect.mapInputContext(inTarget(layer, scope), (context) => Context.merge(context, own)),
  )
}

/** Keeps `layer` open for as long as `scope` is, if `map` has it. What the layer sets on a fiber is not taken on. */
export const retain = (map: Layer.MemoMap, layer: Untyped, scope: Scope.Scope): Effect.Effect<unknown> => {
  const target = map as unknown as Memoizing
  const observe = Effect.flatMap(isBuiltIn(map, layer), (isBuilt) =>
    isBuilt ? Effect.exit(target.getOrElseMemoize(layer, scope)) : Effect.void,
  )
  const scopeLayer = scopeLayers.get(layer)
  return Effect.flatMap(Effect.getFiberRefs, (before) =>
    Effect.zipRight(
      scopeLayer ? Effect.zipRight(retain(map, scopeLayer, scope), observe) : observe,
      Effect.updateFiberRefs(() => before),
    ),
  )
}

/** Whether `map` has `layer`, built or under way. */
export const isBuiltIn = (map: Layer.MemoMap, layer: Untyped): Effect.Effect<boolean> =>
  Effect.map((map as unknown as Memoizing).ref ?? Effect.succeed(new Map()), (layers) => layers.has(layer))

/** The router that `map` is, if it is one. */
export const routerOf = (map: Layer.MemoMap): Router | undefined => Reflect.get(map, "router")

/** Effect 3 has no forks, so only a router itself leads to a router. */
export const nearestRouter = (map: Layer.MemoMap | undefined): Router | undefined => map && routerOf(map)

/** Whether `Effect.provide` reuses the layers of the memo map that it runs under. */
export const provideReusesLayers: boolean = false

/** The memo map that `Effect.provide` would use under the maps that `sources` gives. In Effect 3 that is a new one. */
export const forkMemoMaps = (_sources: () => ReadonlyArray<Layer.MemoMap | undefined>): Layer.MemoMap =>
  makeMemoMap()

/** Effect 3 asks the memo map for every layer that is a part of another. */
export const makeReachable = (_layer: Untyped): void => {}

const Asks = Symbol.for("effect-wiring/asks")

/**
 * Makes sure that a router is asked for `layer` even when it is all that `buildWithMemoMap` builds, as in a `LayerMap`.
 * For a composed layer Effect 3 then asks only for the parts. So the layer is made to have one part, a copy of itself.
 */
export const makeReplaceable = (layer: Untyped): void => {
  const kind: unknown = Object.getOwnPropertyDescriptor(layer, "_op_layer")?.value
  const isComposed = typeof kind === "string" && !["Fresh", "FromEffect", "Scoped"].includes(kind)
  if (!isComposed || Object.hasOwn(layer, Asks) || !Object.isExtensible(layer)) return
  const copy = Object.assign(Object.create(Object.getPrototypeOf(layer)), layer, { [AliasId]: layer })
  Object.assign(layer, { [Asks]: true, _op_layer: "Suspend", evaluate: () => copy })
}

/** On an intercepted layer, this holds the members that it had before. */
const Intercepted = Symbol.for("effect-wiring/intercepted")

const isFresh = (layer: Untyped): boolean => Layer.isFresh(Reflect.get(layer, Intercepted) ?? layer)

/** What Effect 3 reads of a layer that is suspended or fresh. It does not declare them. */
const members = ["_op_layer", "evaluate", "layer"]

/**
 * Makes `layer` ask `interceptor` each time that it is built, in any memo map. Without a replacement it builds as it did.
 * A layer of Effect 3 is data with no method to wrap, so its members become those of the replacement while there is one.
 * Gives whether that could be done.
 */
export const intercept = (layer: Untyped, interceptor: Interceptor): boolean => {
  if (Object.hasOwn(layer, Intercepted)) return true
  const original = Object.fromEntries(members.map((member) => [member, Reflect.get(layer, member)]))
  if (!Reflect.defineProperty(layer, Intercepted, { value: original })) return false
  const current = (): object => {
    const replacement = interceptor(layer, currentContext())
    if (!replacement) return original
    const built = fromBuild(replacement.build)
    return replacement.sharedAs && isFresh(replacement.sharedAs) ? Layer.fresh(built) : built
  }
  for (const member of members)
    Object.defineProperty(layer, member, { get: () => Reflect.get(current(), member) })
  return true
}

/** A copy of an intercepted layer, which a memo map keeps apart. The layer itself is the key of its replacement there. */
export const copyForSpy = (layer: Untyped): Untyped | undefined =>
  Object.create(layer, { [AliasId]: { value: undefined } })

/** Whether a service is one of Effect's that starts empty, needs nothing, and that other layers add to. */
export const isRegistry = (key: string, service: unknown): boolean =>
  key === "@effect/platform/HttpApiBuilder/Middleware" ||
  key === "@effect/platform/HttpLayerRouter" ||
  // The router behind any `HttpRouter.Tag`, whose key is the user's.
  ["addRoute", "mountApp", "router"].every((member) => member in Object(service))
