import { Context, Effect, Layer } from "effect"
import { Provider, Qualifier, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { faultOf, makeJournal, run } from "./support.ts"

class Db extends Context.Service<Db, { readonly url: string; readonly rows: Array<string> }>()("Db") {}
class Url extends Context.Service<Url, string>()("Url") {}
class Reports extends Context.Service<Reports, { readonly from: string }>()("Reports") {}

const Primary = Qualifier.make(Db, "primary")
const Replica = Qualifier.make(Db, "replica")

const { journal, count, resource } = makeJournal()

const connect = (url: string) => resource(url, { url, rows: [] })
const DbLive = Provider.make(Db, { url: Url }, ({ url }) => connect(url))
const PrimaryLive = Qualifier.provider(Primary, Db, Wiring.make(DbLive, Provider.value(Url, "one")))
const ReplicaLive = Qualifier.provider(Replica, Db, Wiring.make(DbLive, Provider.value(Url, "two")))
const ReportsLive = Provider.sync(Reports, { db: Replica }, ({ db }) => ({ from: db.url }))

test("one recipe builds both, each with its own settings, state and clean-up", async () => {
  await run(Wiring.toLayer(Wiring.make(PrimaryLive, ReplicaLive, ReportsLive)), function* () {
    const primary = yield* Primary
    primary.rows.push("a row")
    expect(primary).toEqual({ url: "one", rows: ["a row"] })
    expect(yield* Replica).toEqual({ url: "two", rows: [] })
    expect(yield* Reports).toEqual({ from: "two" })
  })
  expect(journal.toSorted()).toEqual(["close one", "close two", "open one", "open two"])
})

test("a qualifier has settings of its own beside the application's, if it says so", async () => {
  const Main = Wiring.make(DbLive, Provider.value(Url, "one"))
  const Own = Wiring.make(DbLive, Provider.value(Url, "two"))
  const App = Wiring.make(Main, Qualifier.provider(Replica, Db, Own, { overrides: [Url] }))
  await run(Wiring.toLayer(App), function* () {
    expect([(yield* Db).url, (yield* Replica).url]).toEqual(["one", "two"])
  })
  // @ts-expect-error Url has more than one provider
  const layer = Wiring.toLayer(Wiring.make(Main, Qualifier.provider(Replica, Db, Own)))
  expect(await faultOf(layer)).toContain("Url has more than one provider")
})

test("a plain layer is built anew for each qualifier, beside the unqualified service", async () => {
  const Plain = Layer.effect(
    Db,
    Effect.suspend(() => connect("same")),
  )
  const App = Wiring.make(
    Plain,
    Qualifier.provider(Primary, Db, Plain),
    Qualifier.provider(Replica, Db, Plain),
  )
  await run(Wiring.toLayer(App), function* () {
    expect(new Set([yield* Db, yield* Primary, yield* Replica]).size).toBe(3)
  })
  expect([count("open same"), count("close same")]).toEqual([3, 3])
})

test("a qualified tag is provided and overridden like any other", async () => {
  const App = Wiring.make(
    ReportsLive,
    Provider.make(Replica, {}, () => connect("two")),
  )
  await run(
    Wiring.toLayer(Wiring.override(App, Layer.succeed(Replica, { url: "mock", rows: [] }))),
    function* () {
      expect(yield* Reports).toEqual({ from: "mock" })
    },
  )
  expect(journal).toEqual([])
})

test("supplying one for the other is rejected", async () => {
  // @ts-expect-error Db[replica] has no provider; Reports needs it
  const layer = Wiring.toLayer(Wiring.make(ReportsLive, PrimaryLive))
  expect(await faultOf(layer)).toBe("Db[replica] has no provider; Reports needs it")
})

test("supplying the unqualified service is rejected", async () => {
  // @ts-expect-error Db[replica] has no provider; Reports needs it
  const layer = Wiring.toLayer(Wiring.make(ReportsLive, DbLive, Provider.value(Url, "one")))
  expect(await faultOf(layer)).toBe("Db[replica] has no provider; Reports needs it")
})
