/** `graph`, `why` and `diff` on plain layers. Every file throws if it is run. */
import type { Graph } from "effect-wiring/inspect"
import { afterAll, describe, expect, test } from "vitest"
import { versions } from "../adopt/workspace.ts"
import { command, makeProject } from "./projects.ts"

const files = {
  "hand.ts": `export const AppLayer = ApiLive.pipe(
  Layer.provide([RepoLive, MailLive]),
  Layer.provide(Migrate),
  Layer.provide(DbLive),
  Layer.provide(Layer.merge(UrlLive, Json)),
)
export const TestLayer = ApiLive.pipe(Layer.provide([RepoLive, MailLive]), Layer.provide(DbTest))
export const Sealing = Layer.effect(Api, Repo).pipe(Layer.provide(RepoLive), Layer.provide(DbTest))
throw new Error("It ran")`,
  "plain.ts": `const Base = Wiring.make(RepoLive, MailLive, ApiLive)
export const environments = Environment.make({
  production: Wiring.make(UrlLive, DbLive, Base),
  test: Wiring.make(DbTest, Base),
})
export const Mocked = Wiring.swap(Wiring.make(DbLocal, RepoSealed, CacheSealed), DbLocal, Layer.sync(Db, () => ""))
throw new Error("It ran")`,
  "ordinary.ts": `const Named = DbTest.pipe(Provider.named("Memory"))
export const environments = Environment.make(
  { production: Layer.provide(RepoLive, DbLive), test: Wiring.make(Named, RepoLive) },
  { needs: [Url] },
)
export const Swapped = RepoSealed.pipe(Wiring.swap(DbLocal, DbTest))
export const Piped = Wiring.make(DbLocal, RepoLive).pipe(Wiring.swap(DbLocal, DbTest))
export const Lone = Wiring.toLayer(DbLive, { needs: [Url] })
throw new Error("It ran")`,
  "modules.ts": `const Storage = Module.make("Storage", { wiring: Wiring.make(UrlLive, DbLive, RepoLive), exposes: [Repo] })
const Web = Module.make("Web", {
  wiring: Wiring.make(Storage, MailLive, Provider.fromLayer(ApiLive, { provides: [Api], needs: [Repo, Mail] })),
})
Effect.runFork(Layer.launch(Wiring.toLayer(Wiring.make(Provider.ambient(Json), Storage, Web))))
throw new Error("It ran")`,
  "half.ts": `export const Storage = Module.make("Storage", { wiring: Wiring.make(DbLive, RepoLive), exposes: [Repo] })
export const Main = ApiLive.pipe(Layer.provide([Wiring.toLayer(Storage, { needs: [Url] }), MailLive]), Layer.provide(UrlLive))
throw new Error("It ran")`,
}

describe.each(versions)("on Effect %i", (effect) => {
  const project = makeProject(effect, files)
  afterAll(() => project.remove())
  const lines = async (line: string) => (await command(project, line)).text.split("\n")

  test("environments of layers are read with their needs", async () => {
    expect((await lines("graph ordinary.ts#environments")).slice(0, 4)).toEqual([
      "production: 3 services",
      "Repo = Layer.provide(RepoLive, DbLive) (ordinary.ts:4)  [no provider needs it]",
      "├─ Url (from outside)",
      "└─ (seals) Db = DbLive (layers.ts:4)  [sealed]",
    ])
    expect(await lines("check ordinary.ts")).toEqual(["0 faults and 0 warnings in 2 services"])
  })

  test("a swapped layer is drawn whole, and a piped swap in a wiring is carried out", async () => {
    expect(await lines("graph ordinary.ts#Swapped")).toEqual([
      "1 service",
      "Repo = Swapped (ordinary.ts:7)  [a root]",
    ])
    expect(await lines("graph ordinary.ts#Piped")).toContain(
      "└─ Db = DbTest (layers.ts:5)  [overrides DbLocal]",
    )
  })

  test("a layer that is given to Wiring.toLayer is read as a wiring", async () => {
    expect(await lines("graph ordinary.ts#Lone")).toContain("└─ Url (from outside)")
  })

  test("a layer that is wired by hand is drawn with the name and place of each part", async () => {
    expect(await lines("graph hand.ts#AppLayer")).toEqual([
      "5 services",
      "Api = ApiLive (layers.ts:8)  [a root]",
      "├─ Mail = MailLive (layers.ts:7)",
      "└─ Repo = RepoLive (layers.ts:6)",
      "   └─ Db = DbLive (layers.ts:4)",
      "      └─ Url = UrlLive (layers.ts:3)",
      "Json (provides nothing, layers.ts:13)  [sets the logger]",
      "Migrate (provides nothing, layers.ts:9)",
      "└─ Db (see above)",
    ])
  })

  test("a layer seals what it is given, and the layers that it is given only need it", async () => {
    expect(await lines("graph hand.ts#Sealing")).toEqual([
      "3 services",
      "Api = Sealing (hand.ts:9)  [a root]",
      "├─ (seals) Repo = RepoLive (layers.ts:6)",
      "│  └─ Db = DbTest (layers.ts:5)",
      "└─ (seals) Db (see above)",
    ])
  })

  test("why takes the name of a layer's variable too", async () => {
    expect(await lines("why hand.ts#AppLayer dblive")).toEqual([
      "Db = DbLive (layers.ts:4)",
      "  needs Url",
      "",
      "Needed by:",
      "Db",
      "├─ Migrate (provides nothing, layers.ts:9)",
      "└─ Repo = RepoLive (layers.ts:6)",
      "   └─ Api = ApiLive (layers.ts:8)  [a root]",
    ])
  })

  test("diff compares two layers that are wired by hand", async () => {
    expect(await lines("diff hand.ts AppLayer TestLayer")).toEqual([
      "AppLayer -> TestLayer",
      "~ Db: DbLive (layers.ts:4) -> DbTest (layers.ts:5)",
      "    no longer needs Url",
      "- Url = UrlLive (layers.ts:3)",
      "- Json (provides nothing, layers.ts:13)  [sets the logger]",
      "- Migrate (provides nothing, layers.ts:9)",
    ])
  })

  test("a file with several layers and no obvious one is not run to find out", async () => {
    await expect(lines("graph hand.ts")).rejects.toThrow(/name one of .*#AppLayer, .*#TestLayer, .*#Sealing$/)
    await expect(lines("graph hand.ts#App")).rejects.toThrow(/has no layer.* named "App"; try .*#AppLayer/)
  })

  test("the plain layers of a wiring are linked by their types", async () => {
    expect(await lines("graph plain.ts")).toEqual([
      "production: 5 services",
      "Api = ApiLive (layers.ts:8)  [no provider needs it]",
      "├─ Mail = MailLive (layers.ts:7)",
      "└─ Repo = RepoLive (layers.ts:6)",
      "   └─ Db = DbLive (layers.ts:4)",
      "      └─ Url = UrlLive (layers.ts:3)",
      "",
      "production -> test",
      "~ Db: DbLive (layers.ts:4) -> DbTest (layers.ts:5)",
      "    no longer needs Url",
      "- Url = UrlLive (layers.ts:3)",
    ])
  })

  test("a sealed layer is drawn under what seals it, and a swap reaches it", async () => {
    expect(await lines("graph plain.ts#Mocked")).toEqual([
      "4 services",
      "Repo = RepoSealed (layers.ts:11)  [no provider needs it]",
      '└─ (seals) Db = Layer.sync(Db, () => "") (plain.ts:7)  [overrides DbLocal]',
      "Cache = CacheSealed (layers.ts:12)  [no provider needs it]",
      "└─ (seals) Db = DbTest (layers.ts:5)  [sealed]",
    ])
  })

  test("the wiring that a main file starts is drawn module by module", async () => {
    expect(await lines("graph modules.ts")).toEqual([
      "5 services, 2 modules",
      "Json (provides nothing, layers.ts:13)  [ambient; sets the logger]",
      "",
      "module Storage: 3 services",
      "Repo = RepoLive (layers.ts:6)",
      "└─ Db = DbLive (layers.ts:4)  [private to its module]",
      "   └─ Url = UrlLive (layers.ts:3)  [private to its module]",
      "",
      "module Web: 2 services",
      "Api = ApiLive (layers.ts:8)  [no provider needs it]",
      "├─ Mail = MailLive (layers.ts:7)",
      "└─ Repo (see module Storage)",
    ])
  })

  test("a wiring inside hand wiring keeps its modules", async () => {
    expect(await lines("graph half.ts#Main")).toEqual([
      "5 services, 1 module",
      "Api = ApiLive (layers.ts:8)  [a root]",
      "├─ Mail = MailLive (layers.ts:7)",
      "└─ Repo (see module Storage)",
      "Url = UrlLive (layers.ts:3)",
      "",
      "module Storage: 2 services",
      "Repo = RepoLive (layers.ts:6)",
      "└─ Db = DbLive (layers.ts:4)  [private to its module]",
      "   └─ Url (see above)",
    ])
  })

  test("a wiring has the needs of the one layer that its file makes of it", async () => {
    expect(await lines("graph half.ts#Storage")).toContain("   └─ Url (from outside)")
  })

  test("the data has each place", async () => {
    const { wirings }: Graph = JSON.parse((await command(project, "graph modules.ts --format json")).text)
    expect(wirings[0]!.services.find(({ name }) => name === "Db")).toMatchObject({
      provider: { name: "DbLive", place: { file: "layers.ts", line: 4 } },
      module: "Storage",
      isHidden: true,
    })
  })
})
