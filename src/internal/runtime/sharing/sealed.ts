/** The two ways to treat a layer that no wiring lists: share it with the outside, or keep it inside. */
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import { currentContext, servicesOf } from "../../adapter/effect.ts"
import { isBuiltIn, isRegistry, makeMemoMap, retain, routerOf } from "../../adapter/memo/effect.ts"
import { type Built, notesOn } from "../../adapter/memo/router.ts"
import { none } from "../../model/node.ts"
import { find } from "../absent.ts"
import { type Asker, type Boundary, memoize, type Request, type Sealed } from "./request.ts"

/**
 * Gets a sealed layer from a memo map that other wirings may use too. Two tenants each list `DbLive`, and seal a
 * `RepoLive` that needs it. The second gets the `Repo` that the first has built, so it holds the first one's `Db` open.
 */
export const shareIn = (map: Layer.MemoMap, request: Request): Built | undefined => {
  const router = routerOf(map)
  if (router) return router.answer(request)
  const { kind, layer, scope, askers = none } = request
  const origins = notesOn<Origin>(map)
  const known = origins.get(layer)
  const sealed = askers[0]?.isLate() === false ? askers[0].sealed : []
  const onBuild = () => origins.set(layer, { askers, context: currentContext(), earlier: [...sealed] })
  const built = memoize(map, request, { onBuild })
  if (!built || kind === "direct") return built
  for (const asker of askers) for (const builder of known?.askers ?? none) asker.shareWith(builder)
  if (kind === "lookup") return built

  // A layer stands before its parts, which have been added in the meantime.
  const place = sealed.length
  const noted = Effect.map(built, (services) => {
    sealed.splice(place, 0, { map, layer, services })
    return services
  })
  // The holds are taken first, so that they end after the layer has been released.
  return known ? Effect.andThen(hold({ map, layer }, askers, scope, new Set()), noted) : noted
}

/** Where a sealed layer was built. */
interface Origin {
  readonly askers: ReadonlyArray<Asker>
  readonly context: Context.Context<never>
  /** The sealed layers that the first of `askers` had got by then. */
  readonly earlier: ReadonlyArray<Sealed>
}

/**
 * Holds the entries that another wiring has built a layer from, and the layers that were sealed over that layer.
 * Those may come from a third wiring in turn. `held` has the layers that have been seen to.
 */
const hold = (
  { map, layer }: Pick<Sealed, "map" | "layer">,
  own: ReadonlyArray<Asker>,
  scope: Scope.Scope,
  held: Set<unknown>,
): Effect.Effect<void> =>
  Effect.gen(function* () {
    const origin = notesOn<Origin>(map).get(layer)
    if (!origin || origin.askers[0] === own[0] || held.has(layer) || !(yield* isBuiltIn(map, layer))) return
    held.add(layer)
    for (const builder of origin.askers.toReversed())
      if (own.every(({ build }) => build !== builder.build)) yield* builder.holdInputs(scope, own)
    for (const input of origin.earlier) {
      if (![...servicesOf(input.services)].some(([key, service]) => find(origin.context, key) === service))
        continue
      // A layer in another memo map is from a build around this one, which outlives it anyway.
      if (input.map === map) yield* hold(input, own, scope, held)
      yield* retain(input.map, input.layer, scope)
    }
  })

/** Shares every layer with `outside`, as by hand. If a wiring out there lists the layer, that memo map leads to it. */
export const sharedWith = (outside: Layer.MemoMap): Boundary => ({
  listed: () => undefined,
  sealed: (request) => shareIn(outside, request),
})

/**
 * Builds every layer in a memo map of its own, apart from Effect's registries. Routes add themselves to a router that
 * they have sealed. If that were not shared, the server outside would have no routes and would skip their middleware.
 */
export const isolatedFrom = (outside: Layer.MemoMap, own: Layer.MemoMap = makeMemoMap()): Boundary => {
  const registries = new Set<unknown>()
  const shareIfRegistry = (request: Request, built: Context.Context<never>): Built => {
    const [only, ...rest] = servicesOf(built)
    const isNewRegistry = only && rest.length === 0 && isRegistry(...only) && !registries.has(only[1])
    const shared = isNewRegistry ? request.in(outside) : undefined
    if (!shared) return Effect.succeed(built)
    return Effect.map(shared, (context) => {
      registries.add(find(context, only![0]))
      return context
    })
  }
  return {
    listed: (listing) => listing.rebuild(),
    sealed: (request) => {
      const built = shareIn(own, request)
      if (!built || request.kind === "direct") return built
      return Effect.flatMap(built, (context) => shareIfRegistry(request, context))
    },
  }
}
