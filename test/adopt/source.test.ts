import { mkdtempSync, rmSync, symlinkSync, mkdirSync } from "node:fs"
import { tmpdir } from "node:os"
import { basename, join } from "node:path"
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest"
import { root } from "../../scripts/sources.js"
import { loadCompiler } from "../../src/cli/source/compiler.ts"
import {
  entriesOf,
  MissingCompiler,
  openProject,
  partsOf,
  type Project,
  sealedIn,
  type SourceLayer,
  type SourceWiring,
} from "../../src/cli/source/index.ts"
import { service, versions, Workspace } from "./workspace.ts"

const outline = (layer: SourceLayer): string =>
  layer.form.kind === "leaf" ? layer.name : `${layer.form.kind}(${partsOf(layer).map(outline).join(", ")})`

const keys = (services: SourceLayer["provides"]) => services.map(({ key }) => key).sort()

describe.each(versions)("on Effect %i", (effect) => {
  const library = effect === 4 ? "effect-wiring" : "effect-wiring/v3"
  const workspace = new Workspace(effect, {
    "services.ts": `import { Context, Effect, Layer } from "effect"
${service(effect, "Db", "app/Db")}
${service(effect, "Repo")}
export interface Url { readonly href: string }
export const UrlTag = Context.${effect === 4 ? "Service" : "GenericTag"}<Url>("app/Url")
export const UrlLive = Layer.succeed(UrlTag, { href: "" })
export const DbLive = Layer.effect(Db, Effect.map(UrlTag, (url) => url.href))
export const RepoLive = Layer.effect(Repo, Db)
${
  effect === 4
    ? `export class Users extends Context.Service<Users, string>()("Users") {
  static readonly bare = Layer.effect(this, Repo)
  static readonly layer = this.bare.pipe(Layer.provide(RepoLive))
}`
    : `export class Users extends Effect.Service<Users>()("Users", {
  effect: Effect.as(Repo, {}),
  dependencies: [RepoLive],
}) {}`
}`,
    "barrel.ts": `export { DbLive as Database } from "./services.ts"\nexport * as All from "./services.ts"`,
    "main.ts": `import { ConfigProvider, Effect, Layer, Layer as L, pipe } from "effect"
import { All, Database } from "./barrel.ts"
import { RepoLive, UrlLive, Users } from "./services.ts"
throw new Error("this file must not be run")
export const Piped = RepoLive.pipe(Layer.provideMerge(Database), Layer.provide([UrlLive]))
export const Called = L.provide(L.provideMerge(All.RepoLive, All.DbLive), UrlLive)
export const Free = pipe(RepoLive, Layer.provideMerge(Database), Layer.provide(UrlLive))
const both = [RepoLive, Database] as const
export const Spread = Layer.mergeAll(...both, UrlLive)
export const Wrapped = RepoLive.pipe(Layer.orDie, Layer.provide(Database))
export const Sealed = Users.${effect === 4 ? "layer" : "Default"}
const make = () => Database.pipe(Layer.provide(UrlLive))
export const Made = make()
export const Task = Effect.asVoid(All.Db).pipe(Layer.effectDiscard, Layer.provide(Database))
export const Config = ${effect === 4 ? "ConfigProvider.layer(ConfigProvider.fromEnv())" : "Layer.setConfigProvider(ConfigProvider.fromEnv())"}
export const Loose = UrlLive as Layer.Layer<unknown>`,
    "wiring.ts": `import { Layer } from "effect"
import { Module, Provider, Wiring } from "${library}"
import { Db, DbLive, RepoLive, UrlLive, UrlTag } from "./services.ts"
const Declared = Provider.fromLayer(DbLive, { provides: [Db], needs: [UrlTag] })
const Base = Wiring.make(UrlLive, Declared)
export const App = Wiring.make(Base, RepoLive)
export const Main = Wiring.toLayer(App, { roots: [Db] })
const Other = Layer.succeed(UrlTag, { href: "other" })
export const holder = { swapped: Wiring.swap(App, UrlLive, Other) }
export const wrong: string = 1
const low = () => Module.make("Low", { wiring: Base, exposes: [Db] })
const made = () => Module.make("High", { wiring: Wiring.make(low(), RepoLive) })
export const hidden = { High: made() }`,
  })
  let project: Project
  const layer = (name: string) => project.read(workspace.path("main.ts"), name) as SourceLayer
  beforeAll(async () => {
    project = await openProject(workspace.path("main.ts"))
  })
  afterAll(() => {
    project.close()
    workspace.remove()
  })

  it.each(["Piped", "Called", "Free"])("follows %s through pipes, aliases and files", (name) => {
    expect(outline(layer(name))).toBe("provide(UrlLive, provideMerge(DbLive, RepoLive))")
    expect([keys(layer(name).provides), keys(layer(name).needs)]).toEqual([["Repo", "app/Db"], []])
  })

  it("gives a layer's variable, place and keys, and is one object however it is reached", () => {
    const [, db] = partsOf(layer("Spread"))
    expect([db!.name, basename(db!.place.file), db!.place.line]).toEqual(["DbLive", "services.ts", 7])
    expect([keys(db!.provides), keys(db!.needs)]).toEqual([["app/Db"], ["app/Url"]])
    expect(partsOf(layer("Wrapped"))[0]).toBe(db)
  })

  it("sees the layers in a wrapper, a factory and a service's class", () => {
    expect(outline(layer("Wrapped"))).toBe("provide(DbLive, through(RepoLive))")
    expect(keys(partsOf(layer("Wrapped"))[1]!.needs)).toEqual(["app/Db"])
    expect(sealedIn(layer("Made")).map(({ name }) => name)).toEqual(["UrlLive"])
    expect(outline(layer("Sealed"))).toBe(
      `provide(RepoLive, Users.${effect === 4 ? "bare" : "DefaultWithoutDependencies"})`,
    )
    expect(keys(layer("Sealed").provides)).toEqual(["Users"])
  })

  it("reads a pipe that starts from an effect", () => {
    expect(keys(partsOf(layer("Task"))[1]!.needs)).toEqual(["app/Db"])
  })

  it("tells a config layer and a layer whose type says nothing", () => {
    expect([layer("Config").sets, layer("Piped").sets]).toEqual(["config", undefined])
    expect([layer("Loose").isTyped, layer("Piped").isTyped]).toEqual([false, true])
  })

  it("flattens a wiring as listed, and picks the outermost when none is named", () => {
    const file = workspace.path("wiring.ts")
    const names = (name?: string) => entriesOf(project.read(file, name) as SourceWiring).map(outline)
    expect(names()).toEqual(["UrlLive", "declared(DbLive)", "RepoLive"])
    expect(names("holder.swapped")).toEqual(["Other", "declared(DbLive)", "RepoLive"])
    expect((project.read(file, "Main") as SourceLayer).form).toMatchObject({ roots: [{ key: "app/Db" }] })
  })

  it("reads a module that a function makes from its type", () => {
    const high = project.read(workspace.path("wiring.ts"), "hidden.High") as SourceWiring
    expect(high).toMatchObject({
      module: "High",
      listed: [{ module: "Low", exposes: [{ key: "app/Db" }] }, {}],
    })
    expect(entriesOf(high).map(({ provides }) => keys(provides))).toEqual([["app/Url"], ["app/Db"], ["Repo"]])
  })

  it("reads the expression at a range", () => {
    const text = workspace.read("wiring.ts")
    const at = (code: string) =>
      project.readAt(workspace.path("wiring.ts"), text.indexOf(code), text.indexOf(code) + code.length)
    expect(at("Wiring.make(UrlLive, Declared)")).toBe(project.read(workspace.path("wiring.ts"), "Base"))
    expect(at('{ href: "other" }')).toBeUndefined()
  })

  it("gives the compiler's errors, and lists what can be named", () => {
    expect(project.problems([workspace.path("wiring.ts")])).toMatchObject([
      { code: 2322, place: { line: 10 } },
    ])
    expect(() => layer("Nothing")).toThrow(
      /no layer, wiring or set of environments named "Nothing"; try .*#Piped/,
    )
    expect(() => project.read(workspace.path("main.ts"))).toThrow(/several to choose from/)
  })
})

it("reads a project that TypeScript 5.9 compiles, with baseUrl in a referenced tsconfig", async () => {
  const workspace = new Workspace(4, {
    "db.ts": `import { Context, Layer } from "effect"\n${service(4, "Db")}\nexport const DbLive = Layer.succeed(Db, "")`,
    "main.ts": `import { Layer } from "effect"\nimport { DbLive } from "db"\nimport * as Same from "@/db"
export const App = Layer.merge(DbLive, Same.DbLive)`,
  })
  onTestFinished(() => workspace.remove())
  const compilerOptions = {
    strict: true,
    module: "esnext",
    moduleResolution: "node",
    baseUrl: "app",
    paths: { "@/*": ["*"] },
    types: [],
  }
  workspace.write({
    "tsconfig.json": '{ "files": [], "references": [{ "path": "tsconfig.app.json" }] }',
    "tsconfig.app.json": JSON.stringify({ compilerOptions, include: ["app"] }),
  })
  const project = await openProject(workspace.path("main.ts"))
  onTestFinished(() => project.close())
  expect(basename(project.configFile!)).toBe("tsconfig.app.json")
  expect(outline(project.read(workspace.path("main.ts")) as SourceLayer)).toBe("merge(DbLive, DbLive)")
})

it("says what to install without TypeScript, and beside TypeScript 5.9", async () => {
  const load = (installed: Record<string, string>) => {
    const folder = mkdtempSync(join(tmpdir(), "adopt-"))
    onTestFinished(() => rmSync(folder, { recursive: true }))
    mkdirSync(join(folder, "node_modules"))
    for (const [name, from] of Object.entries(installed)) {
      symlinkSync(join(root, "node_modules", from), join(folder, "node_modules", name), "junction")
    }
    return loadCompiler([join(folder, "main.ts")])
  }
  const older = { typescript: "typescript-5" }
  await expect(load({})).rejects.toThrow(/run: npm install --save-dev typescript$/)
  await expect(load(older)).rejects.toThrow(MissingCompiler)
  await expect(load(older)).rejects.toThrow(
    /run: npm install --save-dev --no-bin-links typescript-7@npm:typescript@\^7\.1$/,
  )
  expect((await load({ ...older, "typescript-7": "typescript" })).api.API).toBeTypeOf("function")
})
