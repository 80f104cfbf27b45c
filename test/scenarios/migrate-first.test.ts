import { Context, Data, Effect, Fiber, Latch, Layer } from "effect"
import { Lifetime, Module, Provider, Wiring, Wrapper } from "effect-wiring"
import { describe, expect, expectTypeOf, test } from "vitest"
import { logTo, makeJournal, run, startFailure } from "./support.ts"

class MigrationFailed extends Data.TaggedError("MigrationFailed") {}

class Db extends Context.Service<Db, { execute(sql: string): Effect.Effect<void, MigrationFailed> }>()(
  "Db",
) {}
class Users extends Context.Service<Users, object>()("Users") {}
class Orders extends Context.Service<Orders, object>()("Orders") {}
class Health extends Context.Service<Health, object>()("Health") {}

const { journal, note, count, resource } = makeJournal()

/** A database whose statements take several turns, in which a reader that did not wait would start. */
const slow = {
  execute: (sql: string) => Effect.andThen(Effect.replicateEffect(Effect.yieldNow, 20), note(sql)),
}
const DbLive = Layer.effect(Db, resource("Db", slow))

const Migration = Wrapper.make(Db, {}, (db) => Effect.as(db.execute("migrate"), db))

const UsersLayer = Layer.effect(Users, Effect.andThen(Db, resource("Users", {})))
const UsersProvider = Provider.make(Users, { db: Db }, () => resource("Users", {}))
const OrdersLayer = Layer.effect(Orders, Effect.andThen(Db, resource("Orders", {})))

const inOrder = ["open Db", "migrate", "open Users", "close Users", "close Db"]

function* nothing() {}

describe("the migration ends before a reader starts", () => {
  const DbProvider = Provider.make(Db, {}, () => resource("Db", slow))
  const Storage = Module.make("Storage", { wiring: Wiring.make(DbLive, Migration), exposes: [Db] })
  const roots = [Users] as const

  test.each<[string, Layer.Layer<Users, MigrationFailed>]>([
    ["a plain layer", Wiring.toLayer(Wiring.make(DbLive, Migration, UsersLayer))],
    [
      "a plain layer that is listed before the migration",
      Wiring.toLayer(Wiring.make(DbLive, UsersLayer, Migration)),
    ],
    [
      "a plain layer, over a provider of the database",
      Wiring.toLayer(Wiring.make(UsersLayer, DbProvider, Migration)),
    ],
    ["a provider that is listed first", Wiring.toLayer(Wiring.make(UsersProvider, DbLive, Migration))],
    [
      "a layer that seals the database",
      Wiring.toLayer(Wiring.make(DbLive, Migration, Layer.provide(UsersLayer, DbLive))),
    ],
    ["a layer outside the database's module", Wiring.toLayer(Wiring.make(Storage, UsersLayer))],
    ["a plain layer under roots", Wiring.toLayer(Wiring.make(DbLive, Migration, UsersLayer), { roots })],
    ["a provider under roots", Wiring.toLayer(Wiring.make(DbProvider, Migration, UsersProvider), { roots })],
  ])("%s", async (_, layer) => {
    await run(layer, nothing)
    expect(journal).toEqual(inOrder)
  })
})

test("the migration runs once, however many readers and requests there are", () => {
  const Request = Lifetime.make("request", { wiring: OrdersLayer })
  return run(Wiring.toLayer(Wiring.make(DbLive, Migration, UsersProvider, Request.provider)), function* () {
    yield* Effect.replicateEffect((yield* Request).run({}, Orders), 2)
    expect([count("migrate"), count("open Orders")]).toEqual([1, 2])
  })
})

test("a provider that does not need the database starts while the migration runs", async () => {
  const healthy = Latch.makeUnsafe()
  const Waiting = Wrapper.make(Db, {}, (db) => Effect.as(healthy.whenOpen(db.execute("migrate")), db))
  const HealthLive = Provider.make(Health, {}, () =>
    Effect.as(Effect.andThen(note("healthy"), healthy.open), {}),
  )
  await run(Wiring.toLayer(Wiring.make(Provider.value(Db, slow), Waiting, HealthLive)), nothing)
  expect(journal).toEqual(["healthy", "migrate"])
})

test("roots that do not need the database run no migration", async () => {
  const App = Wiring.make(Provider.value(Db, slow), Migration, UsersProvider, Provider.value(Health, {}))
  await run(Wiring.toLayer(App, { roots: [Health] }), nothing)
  expect(journal).toEqual([])
})

test("a test's database is migrated too", async () => {
  const App = Wiring.make(DbLive, Migration, UsersLayer)
  await run(Wiring.toLayer(Wiring.swap(App, DbLive, Layer.effect(Db, resource("test Db", slow)))), nothing)
  expect(journal).toEqual(["open test Db", "migrate", "open Users", "close Users", "close test Db"])
})

test("a failed migration starts no reader, releases the database, and gives its own error", async () => {
  const Refusing = Layer.effect(Db, resource("Db", { execute: () => Effect.fail(new MigrationFailed()) }))
  const layer = Wiring.toLayer(Wiring.make(Refusing, UsersProvider, OrdersLayer, Migration))
  expectTypeOf<Layer.Error<typeof layer>>().toEqualTypeOf<MigrationFailed>()
  expect(await startFailure(layer)).toBeInstanceOf(MigrationFailed)
  expect(journal).toEqual(["open Db", "close Db"])
})

test("a start that is interrupted stops the migration before it releases the database", async () => {
  const begun = Latch.makeUnsafe()
  const Endless = Wrapper.make(Db, {}, () =>
    Effect.ensuring(Effect.andThen(begun.open, Effect.never), note("rolled back")),
  )
  await run(
    logTo(() => {}),
    function* () {
      const start = yield* Effect.forkChild(
        Layer.launch(Wiring.toLayer(Wiring.make(DbLive, Endless, UsersLayer))),
      )
      yield* begun.await
      yield* Fiber.interrupt(start)
    },
  )
  expect(journal).toEqual(["open Db", "rolled back", "close Db"])
})

test("a reader that is in one entry with the database does not wait", async () => {
  await run(Wiring.toLayer(Wiring.make(Layer.provideMerge(UsersLayer, DbLive), Migration)), nothing)
  expect(journal.slice(0, 3)).toEqual(["open Db", "open Users", "migrate"])
})
