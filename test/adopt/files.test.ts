/** What `adopt` does to a project's files, in the layouts that projects have. */
import { execFileSync, spawnSync } from "node:child_process"
import { readFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it, onTestFinished } from "vitest"
import { root } from "../../scripts/sources.js"
import { adopt } from "../../src/cli/commands/adopt/index.ts"
import { service, type Version, Workspace } from "./workspace.ts"

const layers = (effect: Version) => `import { Context, Layer } from "effect"
${service(effect, "Url")}
${service(effect, "Db")}
export const UrlLive = Layer.succeed(Url, "")
export const DbLive = Layer.effect(Db, Url)
`
const main = `import { Layer } from "effect"
import { DbLive, UrlLive } from "./layers.ts"
export const AppLive = Layer.provide(DbLive, UrlLive)
`

const project = (effect: Version, files: Record<string, string>, options?: object) => {
  const workspace = new Workspace(effect, { "layers.ts": layers(effect), "main.ts": main, ...files }, options)
  onTestFinished(() => workspace.remove())
  return { workspace, target: `${workspace.path("main.ts")}#AppLive` }
}

it("prints a diff that git applies, writes the same on request, and then has nothing to do", async () => {
  const styled = `\uFEFF${main.replaceAll('"', "'").replaceAll("\n", ";\r\n")}`
  const { workspace, target } = project(4, { "main.ts": styled })
  const shown = await adopt(target)
  expect([shown.written, shown.files, workspace.read("main.ts")]).toEqual([
    false,
    [workspace.path("main.ts")],
    styled,
  ])
  execFileSync("git", ["-c", "core.autocrlf=false", "apply", "--whitespace=nowarn"], { input: shown.diff })
  const patched = workspace.read("main.ts")
  expect(patched).toMatch(/^\uFEFF[^"]*import \{ Module, Provider, Wiring \} from 'effect-wiring';\r\n[^"]*$/)
  expect(patched).not.toMatch(/[^\r]\n/)

  workspace.write({ "app/main.ts": styled })
  expect((await adopt(target, { write: true })).written).toBe(true)
  expect(workspace.read("main.ts")).toBe(patched)
  expect(await adopt(target, { write: true })).toMatchObject({ diff: "", files: [], written: false })
})

it("gives the result that the manual shows", async () => {
  const page = readFileSync(join(root, "docs/adopting.md"), "utf8")
  const block = (name: string) => new RegExp(`^// ${name}\n([^]*?)^\`\`\``, "m").exec(page)![1]!
  const { workspace, target } = project(4, { "layers.ts": block("layers.ts"), "main.ts": block("before.ts") })
  await adopt(target, { write: true })
  expect(workspace.read("main.ts")).toBe(block("main.ts"))
})

it("touches no file if the result would not compile", async () => {
  const { workspace, target } = project(4, {})
  workspace.write({ "library/index.ts": "export const Wiring = {}, Module = {}, Provider = {}" })
  await expect(adopt(target, { write: true })).rejects.toThrow(
    /would not compile, so no file was touched:\n.*main\.ts: Property/,
  )
  expect(workspace.read("main.ts")).toBe(main)
})

it("says to install the library where the project lacks it", async () => {
  const { target } = project(4, {}, { paths: {} })
  await expect(adopt(target)).rejects.toThrow(/cannot import effect-wiring.*install it first$/)
})

it("is not put off by errors that the file had, and still loads a module that does something", async () => {
  const { workspace, target } = project(4, {
    "storage.ts": `${main.replace("AppLive", "Storage")}console.log("loaded")\n`,
    "main.ts": `import { Effect, Layer } from "effect"
import { Storage } from "./storage.ts"
export const wrong: string = 1
export const AppLive = Layer.merge(Storage, Layer.empty)
Effect.runFork(Layer.launch(AppLive))
`,
  })
  expect((await adopt(target, { write: true })).report).toContain("This file starts the application")
  expect(workspace.read("main.ts")).toContain('import "./storage.ts"\n')
})

it("adopts a default export, beside namespace imports and a name that is taken", async () => {
  const { workspace } = project(4, {
    "main.ts": `import * as Layer from "effect/Layer"
import * as Layers from "./layers.ts"
export const Module = 1
export default Layer.provide(Layers.DbLive, Layers.UrlLive)
`,
  })
  await adopt(workspace.path("main.ts"), { write: true })
  const text = workspace.read("main.ts")
  expect(text).toContain('import { Module as Module2, Provider, Wiring } from "effect-wiring"')
  expect(text).toContain("Provider.fromLayer(Layers.DbLive, { provides: [Layers.Db], needs: [Layers.Url] })")
  expect(text).toMatch(/export default Wiring.toLayer\(\s*Module2.make\("main", \{ wiring: mainWiring/)
})

it("keeps the wiring private where an export needs an annotation", async () => {
  const { workspace, target } = project(
    4,
    {
      "main.ts": main.replace("AppLive", "AppLive: Layer.Layer<Db>").replace("{ DbLive", "{ type Db, DbLive"),
    },
    { declaration: true, isolatedDeclarations: true, allowJs: false },
  )
  expect((await adopt(target, { write: true })).report).toContain("AppWiring is not exported")
  expect(workspace.read("main.ts")).toContain("\nconst AppWiring = ")
})

it("follows the dependencies of an Effect.Service", async () => {
  const { workspace, target } = project(3, {
    "main.ts": `import { Effect, Layer } from "effect"
import { Db, DbLive, UrlLive } from "./layers.ts"
class Users extends Effect.Service<Users>()("Users", { effect: Effect.as(Db, {}), dependencies: [DbLive] }) {}
export const AppLive = Layer.provide(Users.Default, UrlLive)
`,
  })
  await adopt(target, { write: true })
  expect(workspace.read("main.ts")).toContain(
    "(Users.DefaultWithoutDependencies, { provides: [Users], needs: [Db] })",
  )
})

it("keeps a middleware on just the routes that it guarded", async () => {
  const { workspace, target } = project(4, {
    "main.ts": `import { Effect, Layer } from "effect"
import { HttpRouter, HttpServerResponse } from "effect/http"
import { Db, DbLive, UrlLive } from "./layers.ts"
const route = (path: \`/\${string}\`) =>
  HttpRouter.use((router) => Effect.flatMap(Db, (db) => router.add("GET", path, HttpServerResponse.text(db))))
const Deny = HttpRouter.middleware((next) => Effect.as(next, HttpServerResponse.empty({ status: 401 }))).layer
export const AppLive = Layer.mergeAll(route("/first"), Layer.provide(route("/admin"), Deny), route("/last")).pipe(
  Layer.provide(DbLive),
  Layer.provide(UrlLive),
)
`,
    "serve.ts": `import { HttpRouter } from "effect/http"
import { AppLive } from "./main.ts"
const { handler } = HttpRouter.toWebHandler(AppLive, { disableLogger: true })
export const status = async (path: string) => (await handler(new Request(\`http://localhost\${path}\`))).status`,
  })
  expect((await adopt(target, { write: true })).report).toContain("lists 5 layers")
  const { status } = await workspace.load("serve.ts")
  expect(await Promise.all(["/first", "/admin", "/last"].map((path) => status(path)))).toEqual([
    200, 401, 200,
  ])
})

it.each([4, 3] as const)(
  "gives code that TypeScript 5.9 compiles to declarations, on Effect %i",
  async (effect) => {
    const { workspace, target } = project(
      effect,
      { "main.ts": main.replace("./layers.ts", "layers") },
      { baseUrl: "app", module: "esnext", moduleResolution: "bundler", declaration: true },
    )
    await adopt(target, { write: true })
    expect(readFileSync(workspace.path("main.ts"), "utf8")).toContain(
      'import { Db, DbLive, Url, UrlLive } from "layers"',
    )
    const tsc = join(root, "node_modules/typescript-5/lib/tsc.js")
    const { stdout, status } = spawnSync(process.execPath, [tsc, "-p", workspace.folder], {
      encoding: "utf8",
    })
    expect([stdout, status]).toEqual(["", 0])
  },
)
