/** The layers that are written differently in each version, for Effect 4. `effect3.ts` is its twin. */
import { Context, Effect, Layer, LayerMap, ManagedRuntime, type Scope } from "effect"

/** A layer that takes the `Scope` of its caller, and not one of its own. */
export const leavingScope = <Id, Shape>(
  tag: Context.Service<Id, Shape>,
  make: Effect.Effect<Shape, never, Scope.Scope>,
) => Layer.fromBuild(() => Effect.map(make, (service) => Context.make(tag, service)))

/** Services that name their own layers, each with what it needs sealed in. */
export const makeServices = (built: Array<string>) => {
  class Pool extends Context.Service<Pool>()("Pool", {
    make: Effect.sync(() => ({ name: built[built.push("real") - 1]! })),
  }) {
    static readonly Default = Layer.effect(this, this.make)
  }
  class Users extends Context.Service<Users>()("Users", { make: Pool.useSync(({ name }) => ({ name })) }) {
    static readonly Default = Layer.provide(Layer.effect(this, this.make), Pool.Default)
  }
  class Accounts extends Context.Service<Accounts>()("Accounts", {
    make: Users.useSync(({ name }) => ({ name })),
  }) {
    static readonly Default = Layer.provide(Layer.effect(this, this.make), [Users.Default, Pool.Default])
  }
  const [PoolMock, UsersMock] = [
    Layer.succeed(Pool, { name: "mock" }),
    Layer.succeed(Users, { name: "mock" }),
  ]
  return { Pool, Users, Accounts, PoolMock, UsersMock }
}

/** A `LayerMap` service, as its layer and a way to get the layer of a key. */
export const makeTenants = <A>(lookup: (key: string) => Layer.Layer<A>) => {
  class Tenants extends LayerMap.Service<Tenants>()("Tenants", { lookup, idleTimeToLive: "1 hour" }) {}
  return {
    layer: Tenants.layer as unknown as Layer.Layer<Tenants>,
    get: (key: string) => Tenants.get(key) as unknown as Layer.Layer<A, never, Tenants>,
  }
}

export const runtimeIn = <A>(layer: Layer.Layer<A>, memoMap: Layer.MemoMap) =>
  ManagedRuntime.make(layer, { memoMap })
