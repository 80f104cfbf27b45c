/** The ways in which layers come to be built under one memo map, and released at different times. */
import { Context, Effect, Exit, Layer, LayerMap, ManagedRuntime, Scope } from "effect"
import { Wiring } from "effect-wiring"
import { runtimeIn } from "../swap/version/effect.ts"

export interface Siblings {
  readonly start: (name: string) => Promise<unknown>
  readonly stop: (name: string) => Promise<unknown>
  /** Stops what is still running, the last to start first. */
  readonly stopAll: () => Promise<unknown>
}

type Layers = Readonly<Record<string, Layer.Layer<never>>>

/** Siblings that `build` starts, each in a scope of its own. `end` releases what they have in common. */
const inScopes = (
  build: (name: string, scope: Scope.Scope) => Effect.Effect<unknown>,
  end?: () => Promise<void>,
): Siblings => {
  const scopes = new Map<string, ReturnType<typeof Scope.makeUnsafe>>()
  const stop = (name: string) => Effect.runPromise(Scope.close(scopes.get(name)!, Exit.void))
  return {
    start: (name) => {
      const scope = Scope.makeUnsafe()
      scopes.set(name, scope)
      return Effect.runPromise(build(name, scope))
    },
    stop,
    stopAll: async () => {
      for (const name of [...scopes.keys()].toReversed()) await stop(name)
      await end?.()
    },
  }
}

const underOneMemoMap = async (layers: Layers) => {
  const memoMap = Effect.runSync(Layer.makeMemoMap)
  return inScopes((name, scope) => Layer.buildWithMemoMap(layers[name]!, memoMap, scope))
}

const managedRuntimes = async (layers: Layers) => {
  const memoMap = Effect.runSync(Layer.makeMemoMap)
  return inScopes((name, scope) => {
    const runtime = runtimeIn(layers[name]!, memoMap)
    const started = Effect.promise(() => runtime.runPromise(Effect.void))
    return Effect.andThen(Scope.addFinalizer(scope, runtime.disposeEffect), started)
  })
}

class Tenants extends Context.Service<Tenants, LayerMap.LayerMap<string, unknown>>()("Tenants") {}

/** The tenants of a `LayerMap`, whose own layer is made into an application by `toApplication`. */
const tenantsIn =
  (toApplication: (layer: Layer.Layer<Tenants>) => Layer.Layer<Tenants>) => async (layers: Layers) => {
    const map = LayerMap.make((name: string) => layers[name] as Layer.Layer<unknown>)
    const runtime = ManagedRuntime.make(toApplication(Layer.effect(Tenants, map)))
    const tenants = await runtime.runPromise(Tenants)
    return inScopes(
      (name, scope) => Layer.buildWithScope(tenants.get(name), scope),
      () => runtime.dispose(),
    )
  }

export const siblingKinds: Array<[string, (layers: Layers) => Promise<Siblings>]> = [
  ["built with one memo map", underOneMemoMap],
  ["ManagedRuntimes with one memo map", managedRuntimes],
  ["tenants of a LayerMap", tenantsIn((layer) => layer)],
  ["tenants of a LayerMap that a wiring lists", tenantsIn((layer) => Wiring.toLayer(Wiring.make(layer)))],
]
