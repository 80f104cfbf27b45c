/** The package as it installs, on the newest Effect 4 and 3. `matrix/` has the other versions and runtimes. */
import { existsSync, readdirSync, readFileSync } from "node:fs"
import { dirname, join, relative } from "node:path"
import { build } from "esbuild"
import { afterAll, beforeAll, describe, expect, test } from "vitest"
import { root } from "../support/compile.ts"
import { firstExample } from "../support/samples.ts"
import { Consumer, consumerSources, expectToCompileAndRun } from "./consumer.ts"
import { definitionsOf } from "./editor.ts"
import { effects, manifest, pack, Project } from "./project.ts"

const packed = new Project()
let tarball: string
beforeAll(async () => void (tarball = await pack(packed)))
afterAll(() => packed.remove())

test("the smoke test calls every public function of the library", () => {
  const text = consumerSources(4).join("\n")
  const exported = readFileSync(join(root, "test/package/exports.txt"), "utf8")
  const functions = [...exported.matchAll(/^effect-wiring\/([A-Z]\w+) ([a-z]\w+)$/gm)]
  const names = functions.map(([, module, name]) => `${module}.${name}`)
  expect(names).toContain("Wiring.make")
  expect(names.filter((name) => !new RegExp(`\\b${name}[(<]`).test(text))).toEqual([])
})

describe.each([effects[4].highest, effects[3].highest])("a project on Effect %s", (effect) => {
  const project = new Consumer(effect)
  const { entry, major } = project
  const installed = join(project.path, "node_modules/effect-wiring")
  const node = (...args: Array<string>) => project.run(process.execPath, args)
  beforeAll(() => project.setUp(tarball, `tsx@${manifest.devDependencies.tsx}`))
  afterAll(() => project.remove())

  test("compiles with declarations, and uses every feature", () => expectToCompileAndRun(project))

  // In a `.d.ts` file, `skipLibCheck` would turn a type that cannot be imported into `any` without a word.
  test("has declarations that name only types that another package can import", async () => {
    await project.compile(["features.ts"])
    project.write("declared.ts", project.read("out/features.d.ts"))
    expect(await project.compile(["declared.ts"], { declaration: false })).toBe("")
  })

  test.each(["internal/core", "inspect/graph", "cli/run"])("cannot import %s at run time", async (module) => {
    await expect(node("--input-type=module", "-e", `import "${entry}/${module}"`)).rejects.toThrow(
      "ERR_PACKAGE_PATH_NOT_EXPORTED",
    )
  })

  test("gets the checker's sentences from the published types", async () => {
    project.write(
      "faulty.ts",
      `import { Wiring } from "${entry}"\nimport { Base } from "./wiring.js"\nWiring.toLayer(Base)`,
    )
    await expect(project.compile(["faulty.ts"])).rejects.toThrow(
      /faulty.ts\(3,1\).*"Db has no provider; Repo needs it"/,
    )
  })

  test("is told which entry fits, when it imports the other", async () => {
    const other = major === 4 ? "effect-wiring/v3" : "effect-wiring"
    await expect(node("--input-type=module", "-e", `import "${other}"`)).rejects.toThrow(
      `is installed; import "${entry}"`,
    )
  })

  test("bundles every export for a browser without a warning", async () => {
    const contents = `export * from "${entry}"; export * as Inspect from "${entry}/inspect"`
    const { warnings, outputFiles } = await build({
      stdin: { contents, resolveDir: project.path },
      bundle: true,
      platform: "browser",
      format: "esm",
      write: false,
      logOverride: { "import-is-undefined": "warning" },
    })
    expect(warnings).toEqual([])
    expect(outputFiles[0]!.text).toContain("has no provider")
  })

  test("runs the command on its own wiring", async () => {
    expect(await project.command(["graph", "wiring.ts#Production", "--format", "html"])).toMatch(
      /<svg[^]*DbPostgres/,
    )
  })

  test("has a source for every declaration map", () => {
    const maps = readdirSync(join(installed, "dist"), { recursive: true, encoding: "utf8" })
      .filter((file) => file.endsWith(".d.ts.map"))
      .map((file) => join(installed, "dist", file))
    const sources = maps.map((map) => join(dirname(map), JSON.parse(readFileSync(map, "utf8")).sources[0]))
    expect(sources).toContain(join(installed, "src/Wiring.ts"))
    expect(sources.filter((source) => !existsSync(source))).toEqual([])
  })

  if (major === 3) return

  test("compiles and runs the README's first example", async () => {
    project.write("readme.ts", firstExample())
    await project.compile(["readme.ts"])
    expect(await node("out/readme.js")).toBe("Hello, Ada\n")
  })

  test("goes from a call to its definition in the sources, in an editor", async () => {
    const calls = ["Provider.sync", "Wiring.toLayer", "Wiring.swap"]
    const text = ['import { Provider, Wiring } from "effect-wiring"', ...calls].join("\n")
    expect(await definitionsOf(project, text)).toEqual([
      ["node_modules/effect-wiring/src/Provider.ts", "sync"],
      ["node_modules/effect-wiring/src/Wiring.ts", "toLayer"],
      ["node_modules/effect-wiring/src/Wiring.ts", "swap"],
    ])
  })

  test("has every file that the installed README and docs link to", () => {
    const docs = readdirSync(join(installed, "docs")).filter((file) => file.endsWith(".md"))
    const targets = ["README.md", ...docs.map((file) => `docs/${file}`)].flatMap((page) => {
      const prose = readFileSync(join(installed, page), "utf8").replace(/^```[^]*?^```|`[^`\n]*`/gm, "")
      return [...prose.matchAll(/\]\((?!\w+:|#)([^)#\s]+)/g)].map(([, link]) =>
        relative(installed, join(installed, dirname(page), link!)),
      )
    })
    expect(targets).toContain("docs/getting-started.md")
    expect(
      targets.filter((target) => !existsSync(join(installed, target))),
      "add these to `files` in package.json, or drop the links",
    ).toEqual([])
  })
})
