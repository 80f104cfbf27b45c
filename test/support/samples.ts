import { readdirSync, readFileSync } from "node:fs"
import { dirname, join, relative } from "node:path"
import { root } from "./compile.ts"

export const pages = (): Array<string> => [
  "README.md",
  ...readdirSync(join(root, "docs")).flatMap((file) => (file.endsWith(".md") ? `docs/${file}` : [])),
]

const read = (path: string) => readFileSync(join(root, path), "utf8")

const blocksIn = (text: string) =>
  [...text.matchAll(/^```(?:ts|typescript)\b(.*)\n([^]*?)^```/gm)].map(({ 1: info, 2: code, index }) => ({
    marks: info!.trim().split(/\s+/),
    code: code!,
    line: text.slice(0, index).split("\n").length,
  }))

const startsWithImport = (code: string) => /^(\/\/.*\n)*import /.test(code)

export interface Sample {
  /** The page or source file, as a folder, and the sample's name in it. */
  readonly path: string
  code: string
  readonly marks: Array<string>
}

/**
 * The `ts` blocks of a page, as modules.
 *
 * - A block that starts with an `import` begins a module. Any other continues the block before it.
 * - A block whose first line is a comment like `// storage.ts` is that file, which others of its page may import.
 * - A block marked `ts file=path` is an excerpt. It must stand in that file of the project, which is compiled.
 * - A module that imports `effect-wiring/v3` is for Effect 3. Any other is written for Effect 4, and is run on
 *   both, unless it is marked `ts effect=4` or `ts compile-only`.
 */
export const samplesOfPage = (page: string, text: string) => {
  const modules: Array<Sample> = []
  const excerpts: Array<{ page: string; file: string; code: string }> = []
  for (const { marks, code, line } of blocksIn(text)) {
    const file = marks.find((mark) => mark.startsWith("file="))?.slice("file=".length)
    const name = /^\/\/ ([\w/.-]+\.ts)\n/.exec(code)?.[1]
    const last = modules.at(-1)
    if (file) excerpts.push({ page, file, code })
    else if (last && !name && !startsWithImport(code)) {
      last.code += code
      last.marks.push(...marks)
    } else {
      const path = `${page}/${name ?? `line-${line}.ts`}`
      if (modules.some((module) => module.path === path))
        throw new Error(`${page} has two files named ${name}`)
      modules.push({ path, code, marks })
    }
  }
  return { modules, excerpts }
}

const namesIn = (path: string, pattern: RegExp) => [...read(path).matchAll(pattern)].map(([, name]) => name!)

const ofEffect =
  `Clock Config ConfigProvider Context Duration Effect Exit Layer Logger ManagedRuntime Option Ref
  Schedule Schema Scope Stream SubscriptionRef`.split(/\s+/)

/** Imports of the names that `code` uses and does not declare. */
const importsFor = (code: string, path: string) =>
  Object.entries({
    effect: ofEffect,
    "effect-wiring": namesIn("src/index.ts", /^export (?:\* as|const) (\w+)/gm),
    [relative(dirname(path), "test/support/services.ts")]: namesIn(
      "test/support/services.ts",
      /^export (?:class|const) (\w+)/gm,
    ),
  }).flatMap(([from, names]) => {
    const used = names.filter(
      (name) =>
        new RegExp(`\\b${name}\\b`).test(code) &&
        !new RegExp(`\\b(class|const|function|interface|type) ${name}\\b`).test(code),
    )
    return used.length > 0 ? `import { ${used.join(", ")} } from "${from}"\n` : []
  })

/**
 * Each `@example` in the doc comments of a source file, which is one `ts` block. One without imports gets
 * Effect's modules, the library's and the services of `services.ts`. They are compiled, and not run.
 */
export const examplesOfSource = (file: string, text: string): Array<Sample> => {
  const blocks = blocksIn(text.replace(/^ *\* ?/gm, ""))
  if (blocks.length < text.split("@example").length - 1)
    throw new Error(`${file} has an @example that is not a fenced ts block`)
  return blocks.map(({ marks, code, line }) => {
    const path = `examples/${file}/line-${line}.ts`
    const imports = startsWithImport(code) ? [] : importsFor(code, path)
    return { path, code: imports.join("") + code, marks: [...marks, "compile-only"] }
  })
}

/** The samples of the README, the docs and the public modules. `effect4` and `effect3` have them by path. */
export const samples = () => {
  const ofPages = pages().map((page) => samplesOfPage(page, read(page)))
  const sources = readdirSync(join(root, "src")).flatMap((file) =>
    file.endsWith(".ts") ? `src/${file}` : [],
  )
  const all = [
    ...ofPages.flatMap(({ modules }) => modules),
    ...sources.flatMap((file) => examplesOfSource(file, read(file))),
  ]
  const forEffect = (version: 3 | 4) =>
    Object.fromEntries(
      all.flatMap(({ path, code }) =>
        code.includes('"effect-wiring/v3') === (version === 3) ? [[path, code] as const] : [],
      ),
    )
  return {
    all,
    effect4: forEffect(4),
    effect3: forEffect(3),
    excerpts: ofPages.flatMap((page) => page.excerpts),
  }
}

export const firstExample = () => blocksIn(read("README.md"))[0]!.code
