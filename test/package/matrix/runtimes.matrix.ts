/** The smoke test on each runtime, with each end of the range of Effect. */
import { join } from "node:path"
import { build } from "esbuild"
import { afterAll, beforeAll, describe, expect, inject, test } from "vitest"
import { Consumer, expectCommands, expectSmoke } from "../consumer.ts"
import { effects, manifest } from "../project.ts"
import { nodeOf, nodes, runtimeOf } from "./tools.ts"

const tools = (["tsx", "typescript"] as const).map((name) => `${name}@${manifest.devDependencies[name]}`)

const workerConfig = `using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (services = [(name = "smoke", worker = (
  modules = [(name = "worker.js", esModule = embed "worker.js")],
  compatibilityDate = "2025-01-01",
))]);
`

test("the lowest Node here is the lowest that the package allows", () => {
  expect(manifest.engines.node).toBe(`>=${nodes[0]}`)
})

describe.each([effects[4], effects[3]].flatMap(Object.values))("Effect %s", (effect) => {
  const project = new Consumer(effect)
  beforeAll(async () => {
    await project.setUp(inject("tarball"), ...tools)
    await project.compile(["main.ts", "worker.ts"])
  })
  afterAll(() => project.remove())

  describe.each(nodes)("on Node %s", (version) => {
    test("uses every feature", async () => {
      expect(await project.run(nodeOf(version), ["--version"])).toContain(`v${version}.`)
      expectSmoke(await project.run(nodeOf(version), ["out/main.js"]))
    })

    // The commands take seconds, so the lowest Effect meets them on the lowest Node only.
    if (version === nodes[0] || effect === effects[project.major].highest)
      test("runs each command", () => expectCommands(project, nodeOf(version)))
  })

  test("uses every feature on Bun", async () => {
    expectSmoke(await project.run(runtimeOf("bun"), ["--no-install", "main.ts"], { DO_NOT_TRACK: "1" }))
  })

  test("uses every feature on Deno, with no permission", async () => {
    const env = { DENO_NO_UPDATE_CHECK: "1", DENO_DIR: join(project.path, "deno") }
    expectSmoke(
      await project.run(runtimeOf("deno"), ["run", "--no-prompt", "--cached-only", "out/main.js"], env),
    )
  })

  test("uses every feature on workerd, bundled, without Node's modules and starting at the top level", async () => {
    await build({
      absWorkingDir: project.path,
      entryPoints: ["out/worker.js"],
      outdir: "bundle",
      bundle: true,
      minify: true,
      format: "esm",
      conditions: ["workerd", "worker"],
    })
    project.write("bundle/config.capnp", workerConfig)
    expectSmoke(await project.run(runtimeOf("workerd"), ["test", "bundle/config.capnp"]))
  })
})

describe.each([effects[4].highest, effects[3].highest])("a CommonJS project on Effect %s", (effect) => {
  const project = new Consumer(effect, "commonjs")
  beforeAll(async () => {
    await project.setUp(inject("tarball"), ...tools)
    await project.compile(["main.ts"])
  })
  afterAll(() => project.remove())

  test.each(nodes)("requires the library, and uses every feature on Node %s", async (version) => {
    expect(project.read("out/smoke.js")).toContain(`require("${project.entry}")`)
    expectSmoke(await project.run(nodeOf(version), ["out/main.js"]))
  })

  test("runs each command", () => expectCommands(project))
})
