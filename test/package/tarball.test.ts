import { readFileSync } from "node:fs"
import { join } from "node:path"
import { build } from "esbuild"
import { afterAll, beforeAll, describe, expect, test } from "vitest"
import { compilers, root } from "../support/compile.ts"
import { firstExample } from "../support/samples.ts"
import { manifest, pack, Project } from "./project.ts"

const packed = new Project()
let tarball: string
beforeAll(async () => void (tarball = await pack(packed)))
afterAll(() => packed.remove())

const bin = (name: string) => join(root, "node_modules/.bin", name)
const consumerFile = (path: string) => readFileSync(join(root, "test/package/consumers", path), "utf8")
const { devDependencies: versions } = manifest

test("publint finds nothing", async () => {
  expect(await packed.run(bin("publint"), ["run", tarball, "--strict"])).toContain("All good")
})

test("attw finds nothing, for ES modules", async () => {
  const entries = [".", "./inspect", "./Wiring", "./v3", "./v3/inspect", "./v3/Wiring"]
  const output = await packed.run(bin("attw"), [
    tarball,
    "--profile",
    "esm-only",
    "--format",
    "ascii",
    "--entrypoints",
    ...entries,
  ])
  expect(output).toContain('"effect-wiring/v3/Wiring"')
})

describe.each([
  { effect: 4, entry: "effect-wiring", other: "effect-wiring/v3", packages: [`effect@${versions.effect}`] },
  {
    effect: 3,
    entry: "effect-wiring/v3",
    other: "effect-wiring",
    packages: [versions["effect-3"].replace("npm:", ""), "@effect/schema@0.75.5"],
  },
])("a project on Effect $effect", ({ effect, entry, other, packages }) => {
  const project = new Project()
  afterAll(() => project.remove())
  beforeAll(async () => {
    await project.install(tarball, `tsx@${versions.tsx}`, ...packages)
    project.write("wiring.ts", consumerFile(`effect-${effect}/wiring.ts`))
    for (const file of ["main.ts", "features.ts"])
      project.write(file, consumerFile(file).replace('"effect-wiring"', `"${entry}"`))
  })
  const node = (...args: Array<string>) =>
    project.run(process.execPath, args, { APP_ENV: "Production", PORT: "5432" })

  test.each(
    compilers.flatMap((compiler) =>
      ["nodenext", "bundler"].map((resolution) => [compiler, resolution] as const),
    ),
  )("compiles with declarations and runs, under TypeScript %s with %s", async (compiler, resolution) => {
    await project.compile("main.ts", compiler, resolution)
    expect(JSON.parse(await node("out/main.js"))).toEqual(["postgres on 5432", "mock", "memory"])
    expect(readFileSync(join(project.path, "out/features.d.ts"), "utf8")).not.toMatch(/\bany\b|node_modules/)
  })

  if (effect === 4)
    test("compiles and runs the README's first example", async () => {
      project.write("readme.ts", firstExample())
      await project.compile("readme.ts")
      expect(await node("out/readme.js")).toBe("Hello, Ada\n")
    })

  test("gets the checker's sentences from the published types", async () => {
    project.write(
      "faulty.ts",
      `import { Wiring } from "${entry}"\nimport { Base } from "./wiring.js"\nWiring.toLayer(Base)`,
    )
    await expect(project.compile("faulty.ts")).rejects.toThrow(
      /faulty.ts\(3,1\).*"Db has no provider; Repo needs it"/,
    )
  })

  test("is told which entry fits, when it imports the other", async () => {
    await expect(node("--input-type=module", "-e", `import "${other}"`)).rejects.toThrow(
      `is installed; import "${entry}"`,
    )
  })

  test("bundles every export for a browser without a warning", async () => {
    const contents = `export * from "${entry}"; export * as Inspect from "${entry}/inspect"`
    const stdin = { contents, resolveDir: project.path }
    const logOverride = { "import-is-undefined": "warning" } as const
    const { warnings, outputFiles } = await build({
      stdin,
      bundle: true,
      platform: "browser",
      format: "esm",
      write: false,
      logOverride,
    })
    expect(warnings).toEqual([])
    expect(outputFiles[0]!.text).toContain("has no provider")
  })

  test("runs each command on its own wiring", async () => {
    const command = (...args: Array<string>) =>
      project.run(join(project.path, "node_modules/.bin/effect-wiring"), args)
    const file = "wiring.ts#environments"
    expect(await command("--version")).toContain(manifest.version)
    expect(await command("graph", file, "--env", "production")).toContain("DbPostgres")
    expect(await command("graph", file, "--format", "html")).toContain("<svg")
    expect(await command("why", "wiring.ts#Production", "Db")).toMatch(/DbPostgres[^]*Repo/)
    expect(await command("diff", file, "development", "production")).toMatch(/DbMemory[^]*DbPostgres/)
  })
})
