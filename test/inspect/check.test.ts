import { afterAll, describe, expect, test } from "vitest"
import { versions } from "../adopt/workspace.ts"
import { command, makeProject } from "./projects.ts"

const files = {
  "sound.ts": `export const App = Wiring.make(Provider.ambient(Json), UrlLive, DbLive, Migrate, RepoLive, MailLive, ApiLive)
export const Live = Wiring.toLayer(App)
export const Hand = ApiLive.pipe(Layer.provide([RepoLive, MailLive]), Layer.provide([DbTest, Json]))`,
  "faulty.ts": `const CacheLive = Layer.sync(Cache, () => "a"); const App = Wiring.make(RepoLive, DbLive, ApiLive, CacheLive, Layer.sync(Cache, () => ""))
export const Live = Wiring.toLayer(App, { roots: [Api] })
export const Hand = ApiLive.pipe(Layer.provide(RepoLive), Layer.provide(DbLive))`,
  "cycles.ts": `const A = Provider.fromLayer(Layer.effect(Db, Repo), { provides: [Db], needs: [Repo] })
const B = Provider.fromLayer(RepoLive, { provides: [Repo], needs: [Db] })
const C = Provider.fromLayer(Layer.effect(Url, Mail), { provides: [Url], needs: [Mail] })
const D = Provider.fromLayer(Layer.effect(Mail, Url), { provides: [Mail], needs: [Url] })
export const App = Wiring.make(A, B, C, D)`,
  "environments.ts": `const Base = Wiring.make(RepoLive, ApiLive)
export const environments = Environment.make({
  development: Wiring.make(DbTest, Base),
  test: Wiring.make(DbTest, MailLive, Base),
  production: Wiring.make(DbLive, Base),
})`,
  "private.ts": `const Storage = Module.make("Storage", { wiring: Wiring.make(DbTest, RepoLive), exposes: [Repo] })
export const App = Wiring.make(Storage, Migrate)`,
  "stale.ts": `export const App = Wiring.make(
  UrlLive,
  Provider.fromLayer(DbLive, { provides: [Db, Cache], needs: [Mail] }),
)`,
  "roots.ts": `export const Live = Wiring.toLayer(
  Wiring.make(
    Provider.fromLayer(DbTest, { provides: [Db], needs: [] }),
    Provider.fromLayer(RepoLive, { provides: [Repo], needs: [Db] }),
    Provider.fromLayer(MailLive, { provides: [Mail], needs: [] }),
    Provider.fromLayer(Migrate, { provides: [], needs: [Db] }),
  ),
  { roots: [Repo] },
)
export const Plain = Wiring.toLayer(Wiring.make(DbTest, Migrate, RepoLive), { roots: [Repo] })`,
  "odd.ts": `export const Rivals = Wiring.make(RepoSealed, CacheSealed)
export const Shared = Wiring.make(DbLocal, RepoSealed)
const Fake = Provider.fromLayer(DbTest, { provides: [Db], needs: [] })
export const OutOfReach = Wiring.override(Wiring.make(Provider.fromLayer(DbLive, { provides: [Db], needs: [Url] }), RepoSealed), Fake)
export const Partly = Wiring.override(Wiring.make(Provider.fromLayer(Both, { provides: [Db, Cache], needs: [] })), Fake)
const Afresh = RepoLive.pipe(Layer.provide(Layer.fresh(DbLocal)))
export const Fresh = Wiring.make(DbLocal, Afresh)
export const FreshMocked = Wiring.swap(Fresh, DbLocal, DbTest)
export const Cast = Module.make("Cast", { wiring: Wiring.make(DbTest, RepoLive as Layer.Layer<Repo>), exposes: [Repo] })
export const Logging = Wiring.make(Json, MailLive)
export const Hidden = Module.make("Hidden", { wiring: Wiring.make(MailLive, DbTest), exposes: [Db] })
export const Hand = Layer.merge(RepoSealed, CacheSealed).pipe(Layer.provide(MailLive))`,
}

describe.each(versions)("on Effect %i", (effect) => {
  const project = makeProject(effect, files)
  afterAll(() => project.remove())
  const check = async (target: string) => {
    const { text, hasFailed } = await command(project, `check ${target}`)
    return [...text.split("\n"), hasFailed ? "fails" : "passes"]
  }

  test.each(["sound.ts", "sound.ts#Hand", "odd.ts#Shared", "odd.ts#Fresh", "odd.ts#Cast", "roots.ts#Plain"])(
    "%s passes, strictly",
    async (target) => {
      expect(await check(`${target} --strict`)).toEqual([
        expect.stringMatching(/^0 faults and 0 warnings in/),
        "passes",
      ])
    },
  )

  test("prints every fault at once, with its place and its chain from the root", async () => {
    expect(await check("faulty.ts")).toEqual([
      expect.stringMatching(/^faulty.ts:2: error: Cache has more than one provider/),
      "    Cache = CacheLive (faulty.ts:2)",
      '    Cache = Layer.sync(Cache, () => "") (faulty.ts:2)',
      "layers.ts:4: error: Url has no provider; Db needs it",
      "    chain: Api -> Repo -> Db -> Url",
      "layers.ts:8: error: Mail has no provider; Api needs it",
      "    chain: Api -> Mail",
      "layers.ts:6: error: Repo needs Db, which is listed after it or has no provider",
      "    chain: Api -> Repo -> Db",
      "    Repo = RepoLive (layers.ts:6)",
      "    Db = DbLive (layers.ts:4)",
      "",
      "4 faults and 0 warnings in 4 services",
      "fails",
    ])
  })

  test("finds the layer that leaves a need open, in hand wiring", async () => {
    expect(await check("faulty.ts#Hand --need Mail")).toEqual([
      "layers.ts:4: error: Url has no provider; Db needs it",
      "    chain: Api -> Repo -> Db -> Url",
      "",
      "1 fault and 0 warnings in 3 services",
      "fails",
    ])
  })

  test("says once what several environments have in common", async () => {
    expect(await check("environments.ts")).toEqual([
      "layers.ts:8: error: Mail has no provider; Api needs it",
      "    chain: Api -> Mail",
      "    in development, production",
      "layers.ts:4: error: Url has no provider; Db needs it",
      "    chain: Api -> Repo -> Db -> Url",
      "    in production",
      "",
      "2 faults and 0 warnings in 4 services",
      "fails",
    ])
  })

  test.each([
    ["cycles.ts", "cycles.ts:2: error: cycle: Db -> Repo -> Db"],
    ["cycles.ts", "cycles.ts:4: error: cycle: Url -> Mail -> Url"],
    ["private.ts", "layers.ts:9: error: Db is private to Storage; Migrate needs it"],
    [
      "stale.ts",
      "stale.ts:4: error: DbLive no longer provides Cache; it now needs Url; it no longer needs Mail",
    ],
  ])("%s fails with %s", async (target, line) => {
    expect(await check(target)).toEqual(expect.arrayContaining([line, "fails"]))
  })

  test("warns of what roots drop, which fails only a strict check", async () => {
    expect(await check("roots.ts#Live")).toEqual([
      "layers.ts:7: warning: MailLive is unused: no root needs Mail, so it is never built",
      "layers.ts:9: warning: Migrate never runs, as roots drop what provides no service; hide services with Module.make instead",
      "",
      "0 faults and 2 warnings in 3 services",
      "passes",
    ])
  })

  const sealedTwice = "layers.ts:5: warning: Db has two different sealed providers, and both are built"
  const idle =
    "layers.ts:7: warning: MailLive is unused: it is built, but no layer needs Mail and the program does not get it"

  test.each([
    ["Rivals", [sealedTwice]],
    [
      "FreshMocked",
      [
        "odd.ts:7: warning: Db is mocked, but Layer.fresh(DbLocal) is sealed where the mock does not reach, and is still built",
      ],
    ],
    ["Hidden", [idle]],
    ["Hand", [idle, sealedTwice]],
    [
      "OutOfReach",
      [
        "layers.ts:10: warning: Db is mocked, but DbLocal is sealed where the mock does not reach, and is still built",
      ],
    ],
    [
      "Partly",
      ["odd.ts:4: warning: Db is mocked, but Both (layers.ts:14) is still built for its other services"],
    ],
    [
      "Logging",
      [
        "layers.ts:13: warning: Json sets the logger, but is not ambient, so providers do not see it; list it with Provider.ambient",
      ],
    ],
  ])("%s fails a strict check", async (name, warnings) => {
    const lines = await check(`odd.ts#${name} --strict`)
    expect(lines.filter((line) => /^(\S+:\d+:|fails|passes)/.test(line))).toEqual([...warnings, "fails"])
  })
})
