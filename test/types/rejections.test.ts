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

test("a wrong sentence, a second error and a missing error are all noticed", () => {
  const source = "// @ts-" + "expect-error right\ncall()"
  const error = (message: string, line = 2) => ({ file: "a.ts", line, message })
  expect(mismatches("a.ts", source, [error("is right")])).toEqual([])
  expect(mismatches("a.ts", source, [error("wrong")])).toHaveLength(1)
  expect(mismatches("a.ts", source, [error(`${"x".repeat(300)} right`)])).toHaveLength(1)
  expect(mismatches("a.ts", source, [error("right"), error("other", 3)])).toHaveLength(1)
  expect(mismatches("a.ts", source, [])).toHaveLength(1)
})
