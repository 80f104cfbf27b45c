/** The samples in the docs run, and those that are not tied to one version of Effect end alike on both. */
import { fork } from "node:child_process"
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { build } from "esbuild"
import { beforeAll, describe, expect, test } from "vitest"
import { onEffect, standIns } from "../support/bundle.ts"
import { root } from "../support/compile.ts"
import { examplesOfSource, type Sample, samples, samplesOfPage } from "../support/samples.ts"

/** For each sample, how each of its Effects and layers ends, or what the sample itself throws. */
type Report = Record<string, Record<string, string> | string>

const importsOf = ({ code }: Sample) =>
  [...code.matchAll(/^(?:import|export|}).* from "(.*)"/gm)].map(([, id]) => id!)

const versionsOf = (sample: Sample, all: ReadonlyArray<Sample>): Array<3 | 4> => {
  const imports = importsOf(sample)
  if (sample.marks.includes("compile-only") || imports.some((id) => id.endsWith("vitest"))) return []
  if (imports.some((id) => id.startsWith("effect-wiring/v3"))) return [3]
  const isTied =
    sample.marks.includes("effect=4") || imports.some((id) => /^@?effect\//.test(id) && !(id in standIns))
  const imported = all.filter(({ path }) => imports.some((id) => join(dirname(sample.path), id) === path))
  const versions: Array<3 | 4> = isTied ? [4] : [4, 3]
  return versions.filter((version) => imported.every((other) => versionsOf(other, all).includes(version)))
}

const runOn = async (version: 3 | 4, all: ReadonlyArray<Sample>): Promise<Report> => {
  mkdirSync(join(root, ".tmp"), { recursive: true })
  const folder = mkdtempSync(join(root, ".tmp/samples-"))
  try {
    const chosen = all.filter((sample) => versionsOf(sample, all).includes(version))
    for (const { path, code } of chosen) {
      const names = [...code.matchAll(/^(?:export )?const (\w+)/gm)].map(([, name]) => name)
      mkdirSync(dirname(join(folder, path)), { recursive: true })
      writeFileSync(join(folder, path), `${code}\nexport const constants = { ${names} }`)
    }
    const runner = JSON.stringify(join(import.meta.dirname, "run.js"))
    const loaders = chosen.map(({ path }) => `"${path}": () => import("./${path}")`)
    await build({
      stdin: { contents: `import { run } from ${runner}\nawait run({ ${loaders} })`, resolveDir: folder },
      outfile: join(folder, "main.js"),
      plugins: [onEffect(version)],
      external: ["express", "hono"],
      bundle: true,
      platform: "node",
      format: "esm",
      logLevel: "silent",
    })
    const child = fork("main.js", {
      cwd: folder,
      env: {},
      execArgv: [],
      stdio: ["ignore", "ignore", "pipe", "ipc"],
    })
    return await new Promise((resolve, reject) => {
      let errors = ""
      child.stderr!.on("data", (text) => (errors += text))
      child.on("message", (report) => resolve(report as Report))
      child.on("close", () => reject(new Error(`The samples ended early on Effect ${version}\n${errors}`)))
    })
  } finally {
    rmSync(folder, { recursive: true, force: true })
  }
}

const page = (...blocks: Array<string>) =>
  samplesOfPage("page", blocks.map((block) => `\`\`\`ts${block}\n\`\`\`\n`).join("")).modules

/** What shows that the comparison sees anything. */
const controls = page(
  '\n// shared.ts\nexport const word = "shared"',
  '\n// main.ts\nimport { Effect } from "effect"\nimport { word } from "./shared.ts"',
  '\nconst said = Effect.succeed(word)\nconst told = Effect.succeed("zipRight" in Effect)',
  '\n// throws.ts\nthrow new Error("at once")',
)

describe("when it is run", () => {
  const { all } = samples()
  const reports = {} as Record<3 | 4, Report>
  beforeAll(async () => {
    for (const version of [3, 4] as const) reports[version] = await runOn(version, [...all, ...controls])
  })

  const cases = all.map((sample) => ({ path: sample.path, versions: versionsOf(sample, all) }))

  test.each(cases.filter(({ versions }) => versions.length > 0))(
    "$path ends alike on Effect $versions",
    ({ path, versions }) => {
      for (const version of versions) {
        const ends = reports[version][path]
        expect(ends, `on Effect ${version}: ${ends}`).toBeTypeOf("object")
        expect(ends).toEqual(reports[versions[0]!][path])
      }
    },
  )

  test("a sample has its page's other files, and one that differs or throws is noticed", () => {
    expect(reports[3]["page/main.ts"]).toEqual({ said: "gives shared", told: "gives true" })
    expect(reports[4]["page/main.ts"]).toEqual({ said: "gives shared", told: "gives false" })
    expect(reports[4]["page/throws.ts"]).toMatch(/^throws Error: at once/)
  })

  test("four in five of the samples that run do so on both versions", () => {
    const running = (count: number) => cases.filter(({ versions }) => versions.length >= count).length
    expect(running(2)).toBeGreaterThanOrEqual(0.8 * running(1))
  })
})

test("two files of one name in a page are refused", () => {
  expect(() => page("\n// main.ts\n1", "\n// main.ts\n2")).toThrow("page has two files named main.ts")
})

test("an example in a doc comment gets the imports that it lacks, and must be fenced", () => {
  const comment = (...lines: Array<string>) => `/**\n${lines.map((line) => ` * ${line}\n`).join("")} */`
  const code = "const Repo = Provider.value(Db, fakeDb)"
  expect(
    examplesOfSource("src/A.ts", comment("@example", "```ts", code, "```"))[0]!.code.split("\n"),
  ).toEqual([
    'import { Provider } from "effect-wiring"',
    'import { Db, fakeDb } from "../../../test/support/services.ts"',
    code,
    "",
  ])
  expect(() => examplesOfSource("src/A.ts", comment("@example", code))).toThrow("not a fenced ts block")
})
