/** Each fixture and its twin get the same verdicts when their parts come from another package's `.d.ts`. */
import { afterAll, beforeAll, describe, expect, test } from "vitest"
import { pack, Project } from "../package/project.ts"
import { compilers, type Diagnostic, readSources } from "../support/compile.ts"
import { mismatches } from "../support/rejections.ts"
import { split } from "./declarations/split.ts"
import { compileAcross, type Outcome, probe } from "./declarations/workspace.ts"

const support = readSources("test/support")

const cases = Object.entries(readSources("test/types/fixtures")).flatMap(([fixture, source]) => {
  const named = { path: fixture, source, ...split(fixture, source, "named") }
  const path = fixture.replace(/\.ts$/, ".arguments.ts")
  const deeper = { path, source, ...split(path, source, "arguments") }
  return deeper.parts === named.parts ? [named] : [named, deeper]
})

const halves = (half: "parts" | "application") =>
  Object.fromEntries(cases.map((each) => [each.path, each[half]]))

/** A piped swap that a package exports is checked where it is used. Its sentence is then on the error's last line. */
const fromSentence = (diagnostic: Diagnostic): Diagnostic =>
  diagnostic.message.startsWith("Argument of type 'Swapper<")
    ? { ...diagnostic, message: diagnostic.message.split("\n").at(-1)! }
    : diagnostic

const packed = new Project()
let tarball: string
beforeAll(async () => void (tarball = await pack(packed)))
afterAll(() => packed.remove())

const setups = compilers.flatMap((compiler) => ([4, 3] as const).map((effect) => ({ compiler, effect })))

describe.each(setups)("TypeScript $compiler, Effect $effect", ({ compiler, effect }) => {
  let outcome: Outcome
  beforeAll(async () => {
    const parts = {
      ...halves("parts"),
      "test/support/effect.ts": support[effect === 4 ? "test/support/effect.ts" : "test/support/effect3.ts"]!,
      "test/support/services.ts": support["test/support/services.ts"]!,
    }
    outcome = await compileAcross(
      { parts, application: halves("application") },
      { tarball, compiler, effect },
    )
  })

  test.each(cases.map((each) => [each.path, each] as const))(
    "%s has the error that it states, and no other",
    (path, { source }) => {
      const declaration = outcome.declarations[path.replace(/\.ts$/, ".d.ts")] ?? ""
      expect(mismatches(path, source, outcome.diagnostics.map(fromSentence)), declaration).toEqual([])
    },
  )

  test("the declarations name only types that can be imported", () => {
    expect(Object.keys(outcome.declarations).length).toBeGreaterThan(cases.length)
    expect(outcome.diagnostics.filter(({ file }) => file === probe).map(({ message }) => message)).toEqual([])
  })

  test("no other file has an error", () => {
    const judged = [probe, ...cases.map(({ path }) => path)]
    expect(outcome.diagnostics.filter(({ file }) => !judged.includes(file))).toEqual([])
  })
})

describe("a fixture's split", () => {
  const fixture = [
    'import { Wiring } from "effect-wiring"',
    'import { Db } from "../services.ts"',
    "const Base = Wiring.make(Db)",
    "export const twin = Wiring.toLayer(Base)",
    "// @ts-" + "expect-error twice",
    "const Faulty = Wiring.toLayer(Wiring.make(Base, Db), {})",
    "export const later = Faulty",
    "",
  ].join("\n")
  const linesOf = (text: string) => text.split("\n").slice(1)

  test("leaves the package what is named and handed over, each on its line", () => {
    expect(linesOf(split("a/b.ts", fixture, "arguments").parts)).toEqual([
      'import { Db } from "../services.ts"',
      "export const Base = Wiring.make(Db)",
      "",
      "//",
      "export const argument0 = Wiring.make(Base, Db);",
      "",
      "",
    ])
  })

  test("leaves the application the checks, each on its line", () => {
    expect(linesOf(split("a/b.ts", fixture, "arguments").application)).toEqual([
      'import { Db } from "parts/services"',
      "",
      "export const twin = Wiring.toLayer(Base)",
      "//",
      "const Faulty = Wiring.toLayer(argument0, {})",
      "export const later = Faulty",
      'import { Base, argument0 } from "parts/a/b"',
      "",
    ])
  })
})
