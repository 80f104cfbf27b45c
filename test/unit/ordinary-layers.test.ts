/** The functions that take a provider or a wiring, given an ordinary layer. */
import { Effect, Layer } from "effect"
import {
  Choice,
  Environment,
  Lazy,
  Lifetime,
  Module,
  Plugin,
  Provider,
  Qualifier,
  Reloadable,
  Wiring,
} from "effect-wiring"
import { graph } from "effect-wiring/inspect"
import { describe, expect, test } from "vitest"
import { logTo, scopedLayer, withConfig } from "../support/effect.ts"
import { failure, journal, run } from "../support/run.ts"
import {
  Db,
  DbPlain,
  DbPostgres,
  fakeDb,
  Repo,
  RepoPlain,
  RepoSql,
  Settings,
  SettingsLocal,
  SettingsPlain,
} from "../support/services.ts"

const DbMock = Layer.succeed(Db, fakeDb)
const query = Effect.flatMap(Db, (db) => db.query)
const find = Effect.flatMap(Repo, (repo) => repo.find)
const toLayerUnchecked = Wiring.toLayer as (wiring: unknown) => Layer.Layer<Repo>

describe("environments", () => {
  const all = Environment.make(
    {
      development: Layer.provide(RepoPlain, DbMock),
      production: Layer.provide(RepoPlain, DbPlain),
      staging: Wiring.make(RepoSql, DbPostgres),
    },
    { needs: [Settings] },
  )

  test.each([
    ["development", "fake"],
    ["production", "plain"],
    ["staging", "plain"],
  ])("%s is selected, and has what the caller supplies", async (name, expected) => {
    const program = Environment.provide(find, all, { variable: "WIRING_ENV" })
    expect(await run(Effect.provide(program, [SettingsPlain, withConfig({ WIRING_ENV: name })]))).toBe(
      expected,
    )
  })

  test("the program may use what the caller supplies", async () => {
    const program = Environment.provide(Settings, all, { name: "staging" })
    expect(await run(Effect.provide(program, SettingsPlain))).toEqual({ url: "plain" })
  })

  test("the inspector takes their needs as met", () => {
    expect(graph(all).wirings.map(({ faults }) => faults)).toEqual([[], [], []])
  })

  test("the one that runs shows its layer as a wiring", async () => {
    const layer = Environment.toLayer(Environment.make({ test: SettingsLocal }), { name: "test" })
    const { wiring } = await run(Effect.provide(Environment.Current, layer))
    expect(Wiring.describe(wiring)).toMatchObject([{ service: "Settings" }])
  })

  test("the selected layer can be swapped in", async () => {
    const layer = Environment.toLayer(all, { name: "production" }).pipe(Wiring.swap(DbPlain, DbMock))
    expect(await run(Effect.provide(find, Layer.provide(layer, SettingsPlain)))).toBe("fake")
  })
})

describe("Environment.only", () => {
  const make = Environment.make as unknown as (
    entries: object,
  ) => Environment.Environments<Record<"test" | "production", Wiring.Wiring<[Layer.Layer<Repo>]>>>

  test.each<[string, (restricted: Layer.Layer<Db>) => unknown]>([
    ["listed", (restricted) => Wiring.make(restricted, RepoPlain)],
    ["sealed", (restricted) => Layer.provide(RepoPlain, restricted)],
    ["swapped in", (restricted) => Wiring.swap(Layer.provide(RepoPlain, DbPlain), DbPlain, restricted)],
    [
      "an override",
      (restricted) => Wiring.override(Wiring.make(RepoSql, DbPostgres, SettingsLocal), restricted),
    ],
  ])("a plain layer that is %s runs in its environment, and is refused in another", async (_, use) => {
    const App = use(DbMock.pipe(Environment.only("test")))
    const all = make({ test: App, production: App })
    expect(await run(Environment.provide(find, all, { name: "test" }))).toBe("fake")
    expect(await failure(Environment.provide(find, all, { name: "production" }))).toMatchObject({
      message: expect.stringContaining("is for test only, but production lists it"),
    })
  })
})

test("a named plain layer keeps its place in the order, is one instance with the original, and is named in faults", async () => {
  const { lines, hold } = journal()
  const DbHeld = scopedLayer(Db, hold("Db", fakeDb))
  const App = Wiring.make(DbHeld.pipe(Provider.named("Postgres")), Layer.provide(RepoPlain, DbHeld))
  expect(await run(Effect.provide(find, Wiring.toLayer(App)))).toBe("fake")
  expect(lines).toEqual(["+Db", "-Db"])
  const Early = Wiring.make(RepoPlain.pipe(Provider.named("RepoLive")), DbHeld)
  expect(await failure(Layer.build(toLayerUnchecked(Early)))).toMatchObject({
    message: "RepoLive needs Db, which is listed after it or has no provider",
  })
})

test("a layer counts as a wiring of that one layer", async () => {
  const layer = Wiring.toLayer(DbPlain, { needs: [Settings], startTimeout: "1 minute" })
  expect(await run(Effect.provide(query, Layer.provide(layer, SettingsPlain)))).toBe("plain")
  expect(await run(Effect.provide(query, Wiring.withOverrides(DbPostgres)(DbMock)))).toBe("fake")
  expect(await run(Effect.provide(query, Wiring.toLayer(Wiring.override(DbPostgres, DbMock))))).toBe("fake")
  expect(Wiring.describe(DbPostgres)).toEqual(Wiring.describe(Wiring.make(DbPostgres)))
  expect(graph(DbPostgres)).toEqual(graph(Wiring.make(DbPostgres)))
})

test("every feature that holds a wiring takes a layer", async () => {
  const Replica = Qualifier.make(Db, "replica")
  const Late = Lazy.make(Db, DbMock)
  const Request = Lifetime.make("request", { wiring: DbMock })
  const Storage = Reloadable.make("Storage", { wiring: DbMock, exposes: [Db] })
  const Chosen = Choice.make(Db, {}, () => Effect.succeed("mock"), { mock: DbMock })
  const services = [
    Effect.provide(Db, Wiring.toLayer(Module.make("Storage", { wiring: DbMock }))),
    Effect.provide(Replica, Wiring.toLayer(Qualifier.provider(Replica, Db, DbMock))),
    Effect.provide(Effect.flatten(Late), Wiring.toLayer(Late.provider)),
    Effect.provide(
      Effect.flatMap(Request, (request) => request.run({}, Db)),
      Wiring.toLayer(Request.provider),
    ),
    Effect.provide(Db, Wiring.toLayer(Storage.provider)),
    Effect.provide(Db, Wiring.toLayer(Chosen)),
  ] as Array<Effect.Effect<typeof fakeDb, unknown>>
  for (const service of services) expect(Object.keys(await run(service))).toEqual(["query"])
})

test("a plugin that exports a plain layer is told to declare it", async () => {
  const contract = {
    provides: Db,
    offers: [],
    version: 1,
    import: async () => ({ default: DbMock, contract: 1 }),
  }
  expect(await failure(Plugin.load(contract, "mock"))).toMatchObject({
    reason: "NotAPlugin",
    message: 'The plugin "mock" exports a plain layer as its default; declare it with Provider.fromLayer',
  })
})

describe("two plain layers of one service, with no type check", () => {
  const logged = async (program: Effect.Effect<unknown, unknown>) => {
    const lines: Array<string> = []
    await run(Effect.provide(program, logTo(lines)))
    return lines
  }
  const App = Wiring.make(SettingsPlain, DbPlain, RepoPlain)
  const warning = [expect.stringMatching(/^Db comes from two plain layers.*Wiring\.swap/)]

  test("log one warning, however many there are", async () => {
    const Another = Layer.succeed(Db, { ...fakeDb })
    expect(await logged(Effect.provide(find, toLayerUnchecked(Wiring.make(App, DbMock, Another))))).toEqual(
      warning,
    )
  })

  test("log one warning, however often their lifetime is opened", async () => {
    const Request = Lifetime.make("request", { wiring: Wiring.make(App, DbMock) })
    const open = Effect.flatMap(Request, (request) => request.run({}, Effect.void))
    const layer = (Wiring.toLayer as (wiring: unknown) => Layer.Layer<unknown>)(Request.provider)
    expect(await logged(Effect.provide(Effect.all([open, open]), layer))).toEqual(warning)
  })

  test("log nothing if both put out one instance, or set one of Effect's settings", async () => {
    const Shared = Wiring.make(withConfig({}), DbMock, withConfig({}), Layer.provideMerge(RepoPlain, DbMock))
    expect(await logged(Effect.provide(find, toLayerUnchecked(Shared)))).toEqual([])
  })
})
