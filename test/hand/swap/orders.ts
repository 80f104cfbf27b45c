/** A small hand-wired application, whose `Db` is sealed two layers deep. */
import { Context, Effect, Layer } from "effect"
import { journal } from "../../support/run.ts"

export class Db extends Context.Service<Db, string>()("Db") {}
export class Repo extends Context.Service<Repo, string>()("Repo") {}
export class Orders extends Context.Service<Orders, string>()("Orders") {}
export class Url extends Context.Service<Url, string>()("Url") {}

export const makeLayers = () => {
  const { lines, hold } = journal()
  const DbLive = Layer.effect(Db, hold("real", "real"))
  const DbMock = Layer.effect(Db, hold("mock", "mock"))
  const RepoOpen = Layer.effect(
    Repo,
    Db.useSync((db) => `repo of ${db}`),
  )
  const RepoLive = Layer.provide(RepoOpen, DbLive)
  const OrdersOpen = Layer.effect(
    Orders,
    Repo.useSync((repo) => `orders of ${repo}`),
  )
  const OrdersLive = Layer.provide(OrdersOpen, RepoLive)
  const spyOn = (name: string) =>
    Layer.provide(
      Layer.effect(
        Db,
        Effect.flatMap(Db, (db) => hold(name, `${name} on ${db}`)),
      ),
      DbLive,
    )
  return { lines, hold, DbLive, DbMock, RepoOpen, RepoLive, OrdersOpen, OrdersLive, spyOn }
}
