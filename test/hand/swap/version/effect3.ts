/** The layers that are written differently in each version, for Effect 3. It takes the place of `effect.ts`. */
import { type Context, Effect, Layer, LayerMap, ManagedRuntime, type Scope } from "effect"

export const leavingScope = <Id, Shape>(
  tag: Context.Tag<Id, Shape>,
  make: Effect.Effect<Shape, never, Scope.Scope>,
) => Layer.effect(tag, make)

export const makeServices = (built: Array<string>) => {
  class Pool extends Effect.Service<Pool>()("Pool", {
    sync: () => ({ name: built[built.push("real") - 1]! }),
  }) {}
  class Users extends Effect.Service<Users>()("Users", {
    effect: Effect.map(Pool, ({ name }) => ({ name })),
    dependencies: [Pool.Default],
  }) {}
  class Accounts extends Effect.Service<Accounts>()("Accounts", {
    scoped: Effect.map(Users, ({ name }) => ({ name })),
    dependencies: [Users.Default, Pool.Default],
  }) {}
  const PoolMock = Layer.succeed(Pool, Pool.make({ name: "mock" }))
  const UsersMock = Layer.succeed(Users, Users.make({ name: "mock" }))
  return { Pool, Users, Accounts, PoolMock, UsersMock }
}

export const makeTenants = <A>(lookup: (key: string) => Layer.Layer<A>) => {
  class Tenants extends LayerMap.Service<Tenants>()("Tenants", { lookup, idleTimeToLive: "1 hour" }) {}
  return { layer: Tenants.Default, get: (key: string) => Tenants.get(key) }
}

export const runtimeIn = <A>(layer: Layer.Layer<A>, memoMap: Layer.MemoMap) =>
  ManagedRuntime.make(layer, memoMap)
