import { Effect } from "effect"
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { transformSync } from "esbuild"
import { describe, expect, test } from "vitest"
import { loop } from "../../bench/contender.ts"
import { type Graph, makeGraph } from "../../bench/graph.ts"
import { source, type Style } from "../../bench/sources.ts"
import { compile, compilers, root } from "../support/compile.ts"
import { sharedModules } from "./modules.ts"

const chain = (length: number): Graph =>
  Array.from({ length }, (_, index) => (index === 0 ? [] : [index - 1]))

const lastValue = (graph: Graph) => loop(graph)() - loop(graph.slice(0, -1))()

const large: Array<[name: string, graph: Graph, style: Style]> = [
  ["declared-3000", makeGraph(3000), "declared"],
  ["chain-200", chain(200), "declared"],
  ["plain-300", chain(300), "plain"],
  ["declared-30", makeGraph(30), "declared"],
]

/** The sound wiring, and on the last line the same without one provider. */
const withFault = (graph: Graph, style: Style) => {
  const faulty = source(graph, style, graph.at(-1)![0]).split("\n").at(-2)!
  return `${source(graph, style)}\n${faulty.replace("const app", "const faulty")}`
}

const keys = Array.from({ length: 200 }, (_, index) => `k${index}`)
const keyed = (listed: Array<string>) => `Wiring.toLayer(Wiring.make(Tasks.provider, ${listed.join(", ")}))`
const keyedSource = [
  'import { Keyed, Provider, Wiring } from "effect-wiring"',
  `const keys = ${JSON.stringify(keys)} as const`,
  'const Tasks = Keyed.make<Record<(typeof keys)[number], number>>()("Tasks", keys)',
  ...keys.map((key) => `const ${key} = Provider.value(Tasks.at("${key}"), 1)`),
  keyed(keys),
  keyed(keys.filter((key) => key !== "k137")),
].join("\n")

const repeated = (count: number) =>
  `import { Layer } from "effect"\nimport { Wiring } from "effect-wiring"\nconst e = Layer.empty\nWiring.toLayer(Wiring.make(${Array(count).fill("e")}))`

describe.each(compilers)("TypeScript %s", (compiler) => {
  test("large wirings compile, and each gives one sentence when a provider is taken out or a limit is passed", async () => {
    const expected: Array<[file: string, text: string, sentence: string]> = [
      ...large.map(([name, graph, style]): [string, string, string] => [
        `${name}.ts`,
        withFault(graph, style),
        `"S${graph.at(-1)![0]} has no provider; S`,
      ]),
      ["keyed-200.ts", keyedSource, '"Tasks[k137] has no provider; Tasks needs it"'],
      [
        "too-large.ts",
        `${repeated(2000)}\n${repeated(5001).split("\n").at(-1)}`,
        "it has over 5,000 entries",
      ],
    ]
    const { diagnostics } = await compile(Object.fromEntries(expected), { compiler })
    for (const [file, text, sentence] of expected) {
      expect(
        diagnostics
          .filter((each) => each.file === file)
          .map(({ line, message }) => [line, message.slice(0, 300)]),
        file,
      ).toEqual([[text.split("\n").length, expect.stringContaining(sentence)]])
    }
    expect(diagnostics).toHaveLength(expected.length)
  })

  test("100 modules that share each other compile, and give one sentence without a provider", async () => {
    const files = { "sound.ts": sharedModules(100, true), "faulty.ts": sharedModules(100, false, "S40_4") }
    const { diagnostics } = await compile(files, { compiler })
    expect(diagnostics).toMatchObject([
      {
        file: "faulty.ts",
        message: expect.stringContaining(`type '"S40_4 has no provider; S40_5 needs it"'.`),
      },
    ])
  })
})

test.each(large)("%s builds", async (name, graph, style) => {
  mkdirSync(join(root, ".tmp"), { recursive: true })
  const folder = mkdtempSync(join(root, ".tmp/scale-"))
  try {
    writeFileSync(join(folder, `${name}.js`), transformSync(source(graph, style), { loader: "ts" }).code)
    const { last } = await import(join(folder, `${name}.js`))
    expect(await Effect.runPromise(last)).toBe(lastValue(graph))
  } finally {
    rmSync(folder, { recursive: true })
  }
})

test("instantiations stay within their budget, and grow in step with the wiring", async () => {
  const count = async (text: string) => (await compile({ "app.ts": text })).instantiations
  const library = await count('import "effect-wiring"')
  const perService = async (graph: Graph, style: Style, without?: number) =>
    ((await count(source(graph, style, without))) - library) / graph.length
  const graph = makeGraph(1000)
  expect(await perService(graph, "declared")).toBeLessThan(360)
  expect(await perService(graph, "declared", graph.at(-1)![0])).toBeLessThan(360)
  expect(await perService(chain(800), "declared")).toBeLessThan(400)
  expect(await perService(chain(800), "plain")).toBeLessThan(700)
  const perModule = async (modules: number) =>
    ((await count(sharedModules(modules, true))) - library) / modules
  expect(await perModule(100)).toBeLessThan(Math.min(7000, await perModule(25)))
})
