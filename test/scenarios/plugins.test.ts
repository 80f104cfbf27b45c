import { type ChildProcess, fork } from "node:child_process"
import { once } from "node:events"
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { dirname, join } from "node:path"
import { pathToFileURL } from "node:url"
import { Config, ConfigProvider, Context, Effect, Layer, Option } from "effect"
import { Plugin, Provider, Wiring } from "effect-wiring"
import { build } from "esbuild"
import { beforeAll, describe, expect, test } from "vitest"
import { onEffect } from "../support/bundle.ts"
import { version } from "../support/effect.ts"
import { makeJournal, run, startFailure } from "./support.ts"

class Store extends Context.Service<Store, { readonly name: string }>()("Store") {}
class Folder extends Context.Service<Folder, string>()("Folder") {}

describe("a plugin that is named in config", () => {
  const { journal, resource } = makeJournal()

  const Tape = Provider.make(Store, { folder: Folder }, ({ folder }) =>
    resource("tape", { name: `tape in ${folder}` }),
  )
  const Jammed = Provider.make(Store, {}, () => Effect.andThen(resource("tape", {}), Effect.fail("jammed")))
  const modules: Record<string, unknown> = {
    tape: { contract: 2, default: Tape },
    old: { contract: 1, default: Tape },
    jammed: { contract: 2, default: Jammed },
  }
  const contract = {
    provides: Store,
    offers: [Folder],
    version: 2,
    import: async (name: string) => modules[name],
  }

  const load = Effect.flatMap(Config.String("STORE"), (specifier) => Plugin.load(contract, specifier))
  const App = Wiring.make(
    Provider.make(Store, { folder: Folder }, () => load),
    Provider.make(Folder, {}, () => resource("Folder", "data")),
  )
  const startedWith = (STORE: string) =>
    Layer.provide(Wiring.toLayer(App), ConfigProvider.layer(ConfigProvider.fromUnknown({ STORE })))

  test("gets what is offered, and is released before it", async () => {
    await run(startedWith("tape"), function* () {
      expect(yield* Store).toEqual({ name: "tape in data" })
    })
    expect(journal).toEqual(["open Folder", "open tape", "close tape", "close Folder"])
  })

  test("does not get what is not offered by asking for it as optional", () => {
    const Nosy = Provider.sync(Store, { folder: Provider.optional(Folder) }, ({ folder }) => ({
      name: Option.getOrElse(folder, () => "no folder"),
    }))
    const offeringNothing = { ...contract, offers: [], import: async () => ({ contract: 2, default: Nosy }) }
    return run(Provider.value(Folder, "data"), function* () {
      expect(yield* Plugin.load(offeringNothing, "nosy")).toEqual({ name: "no folder" })
    })
  })

  test("is not built if it does not fit", async () => {
    const error = await startFailure(startedWith("old"))
    expect(error).toBeInstanceOf(Plugin.PluginError)
    expect(error).toMatchObject({ reason: "WrongVersion", specifier: "old" })
    expect(journal).toEqual(["open Folder", "close Folder"])
  })

  test("is released at once if it fails to build", () =>
    run(Provider.value(Folder, "data"), function* () {
      expect(yield* Effect.flip(Plugin.load(contract, "jammed"))).toMatchObject({
        reason: "BuildFailed",
        cause: "jammed",
      })
      expect(journal).toEqual(["open tape", "close tape"])
    }))

  // @ts-expect-error Folder is used in the provider's body, but is not among its needs
  Provider.make(Store, {}, () => load)
})

describe("an application that is running in Node", () => {
  let folder: string
  let host: ChildProcess

  const write = (path: string, text: string) => {
    mkdirSync(dirname(join(folder, path)), { recursive: true })
    writeFileSync(join(folder, path), text)
  }
  const install = (name: string, source: string) => {
    write(
      `node_modules/${name}/package.json`,
      JSON.stringify({ name, type: "module", exports: "./plugin.js" }),
    )
    write(`node_modules/${name}/plugin.js`, source)
  }
  const switchTo = async (specifier: string) => {
    host.send(specifier)
    return (await once(host, "message"))[0]
  }

  // A plugin has tags of its own, which meet the application's by their keys.
  const plugin = (provider: string, contract = 2) => `
    import { Context, Effect } from "effect"
    import { Provider } from "effect-wiring"
    const [Store, Folder, Secrets] = ["Store", "Folder", "Secrets"].map((key) => Context.Service(key))
    export const contract = ${contract}
    export default ${provider}`
  const storeNamed = (name: string) =>
    `Provider.sync(Store, { folder: Folder }, ({ folder }) => ({ name: Effect.succeed("${name} in " + folder) }))`
  const neverBuilt = "() => process.exit(1)"

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "plugin höst "))
    cpSync(join(import.meta.dirname, "fixtures/host"), folder, { recursive: true })
    write("package.json", '{ "type": "module" }')
    for (const name of ["effect", "effect-wiring"]) {
      const stdin = { contents: `export * from "${name}"` }
      const plugins = [onEffect(version)]
      const { outputFiles } = await build({ stdin, plugins, bundle: true, format: "esm", write: false })
      install(name, outputFiles[0]!.text)
    }
    install("disk-store", plugin(storeNamed("disk")))

    host = fork(join(folder, "main.js"), { execArgv: [] })
    await once(host, "message")
    return async () => {
      host.disconnect()
      await once(host, "exit")
      rmSync(folder, { recursive: true })
    }
  })

  test("takes a package that is installed after it has started", async () => {
    install("@acme/tape-store", plugin(storeNamed("tape")))
    expect(await switchTo("@acme/tape-store")).toEqual({ store: "tape in data" })
  })

  test("resolves a relative path from the application, and takes a file URL", async () => {
    write("plugins/près d'ici.js", plugin(storeNamed("near")))
    write("plugins/far.js", plugin(storeNamed("far")))
    expect(await switchTo("./plugins/près d'ici.js")).toEqual({ store: "near in data" })
    expect(await switchTo(pathToFileURL(join(folder, "plugins/far.js")).href)).toEqual({
      store: "far in data",
    })
  })

  const expectRefusal = async (specifier: string, reason: Plugin.Reason, text: string) => {
    await switchTo("disk-store")
    expect(await switchTo(specifier)).toEqual({
      reason,
      message: expect.stringContaining(`The plugin ${JSON.stringify(specifier)} ${text}`),
      store: "disk in data",
    })
  }

  test.each([
    "absent",
    "@acme/absent",
    "absent/store",
    "./absent.js",
    "./plugins/plus là.js",
    "./l'absent.js",
    "./gone.mjs?v=2",
    "./gone.mjs#part",
  ])("says that %s was not found, and keeps running", (specifier) =>
    expectRefusal(specifier, "NotFound", "was not found; install it beside the application"),
  )

  test("says that a file failed to import, if it imports a missing one of its own name", () => {
    write("twin.mjs", 'import "./lib/twin.mjs"')
    return expectRefusal("./twin.mjs", "ImportFailed", "threw on import: Cannot find module")
  })

  test.each<[string, Plugin.Reason, string, string]>([
    ["throws", "ImportFailed", "threw on import: no licence", 'throw new Error("no licence")'],
    ["garbled", "ImportFailed", "threw on import: Unexpected token", "export default {]"],
    ["incomplete", "ImportFailed", "threw on import: Cannot find package 'absent'", 'import "absent"'],
    ["driver", "ImportFailed", "threw on import: Cannot find package 'tape-driver'", 'import "tape-driver"'],
    ["empty", "NotAPlugin", "must export a provider as its default", "export {}"],
    ["object", "NotAPlugin", "must export a provider as its default", plugin("{ name: 'tape' }")],
    [
      "outdated",
      "WrongVersion",
      "is for contract 1, but the application has contract 2",
      plugin(`Provider.sync(Store, {}, ${neverBuilt})`, 1),
    ],
    [
      "other",
      "WrongService",
      "must provide Store, but provides Secrets",
      plugin(`Provider.sync(Secrets, {}, ${neverBuilt})`),
    ],
    [
      "greedy",
      "NotOffered",
      "needs Secrets, but the application offers Folder",
      plugin(`Provider.sync(Store, { secrets: Secrets }, ${neverBuilt})`),
    ],
    [
      "jammed",
      "BuildFailed",
      "failed to build: jammed",
      plugin('Provider.sync(Store, {}, () => { throw new Error("jammed") })'),
    ],
  ])("refuses the package %s as %s, and keeps running", (name, reason, text, source) => {
    install(name, source)
    return expectRefusal(name, reason, text)
  })
})
