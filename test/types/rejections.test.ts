import { readFileSync } from "node:fs"
import { join } from "node:path"
import { beforeAll, describe, expect, test } from "vitest"
import { compilers, type Diagnostic, readSources, root } from "../support/compile.ts"
import { compileRejections, expectedIn, mismatches } from "../support/rejections.ts"
import { pages, samples } from "../support/samples.ts"

const fixtures = readSources("test/types/fixtures")
const scenarios = readSources("test/scenarios")
const support = readSources("test/support")
const { effect3, effect4 } = samples()

const batches = [
  { effect: 4, files: { ...fixtures, ...scenarios, ...effect4 }, adapter: "test/support/effect.ts" },
  { effect: 3, files: { ...fixtures, ...effect3 }, adapter: "test/support/effect3.ts" },
] as const

for (const compiler of compilers) {
  describe.each(batches)(`TypeScript ${compiler}, Effect $effect`, ({ effect, files, adapter }) => {
    let diagnostics: Array<Diagnostic>
    beforeAll(async () => {
      const imported = {
        "test/support/bundle.ts": support["test/support/bundle.ts"]!,
        "test/support/effect.ts": support[adapter]!,
        "test/support/services.ts": support["test/support/services.ts"]!,
      }
      diagnostics = await compileRejections({ ...imported, ...files }, { compiler, effect })
    })

    test.each(Object.entries(files))("%s has the errors that it states, and no other", (path, source) => {
      expect(mismatches(path, source, diagnostics)).toEqual([])
    })

    if (effect === 4)
      test("the compiler output that the docs quote is real", () => {
        const quoted = pages().flatMap((page) =>
          [...readFileSync(join(root, page), "utf8").matchAll(/^.*error TS\d+: (.*)/gm)].map(
            ([, text]) => text,
          ),
        )
        expect(quoted.length).toBeGreaterThan(1)
        expect(diagnostics.map(({ message }) => message)).toEqual(expect.arrayContaining(quoted))
      })

    test("the library itself compiles", () => {
      expect(diagnostics.filter(({ file }) => !(file in files))).toEqual([])
    })
  })
}

test("every fixture has one rejection and a twin", () => {
  for (const [path, source] of Object.entries(fixtures)) {
    expect(expectedIn(source), path).toHaveLength(1)
    expect(source, path).toContain("export const twin")
  }
})

test("every public function has an example", () => {
  const bare = Object.entries(readSources("src")).flatMap(([path, source]) =>
    /^src\/[A-Z]/.test(path)
      ? [...source.matchAll(/(```)?\s+\*\/\nexport const ([a-z]\w*)/g)].flatMap(([, fence, name]) =>
          fence ? [] : `${path} ${name}`,
        )
      : [],
  )
  expect(bare).toEqual([])
})

test("a wrong sentence, a second error and a missing error are all noticed", () => {
  const source = "// @ts-" + "expect-error right\ncall()"
  const error = (message: string, line = 2) => ({ file: "a.ts", line, message })
  expect(mismatches("a.ts", source, [error("is right")])).toEqual([])
  expect(mismatches("a.ts", source, [error("wrong")])).toHaveLength(1)
  expect(mismatches("a.ts", source, [error(`${"x".repeat(300)} right`)])).toHaveLength(1)
  expect(mismatches("a.ts", source, [error("right"), error("other", 3)])).toHaveLength(1)
  expect(mismatches("a.ts", source, [])).toHaveLength(1)
})

test("docs/errors.md has the sentence of every fixture", () => {
  /** Without the names of services, which differ. */
  const wording = (text: string) => ` ${text.match(/(?<![\w#[])[a-z']+\b/g)?.join(" ")} `
  const documented = [
    ...readFileSync(join(root, "docs/errors.md"), "utf8").matchAll(/(?<=^\| |`, )(``|`)(.+?)\1/gm),
  ].map(([, , sentence]) => wording(sentence!))
  const lacking = Object.values(fixtures)
    .map((source) => expectedIn(source)[0]!.sentence)
    // This one is the compiler's own.
    .filter((sentence) => !sentence.startsWith("Argument of type"))
    .filter((sentence) => !documented.some((each) => wording(sentence).includes(each)))
  expect(lacking).toEqual([])
})
