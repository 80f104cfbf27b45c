/** The published declarations under the compilers before TypeScript 7. */
import { afterAll, beforeAll, describe, expect, inject, test } from "vitest"
import { compilers, readSources, tscOf as usualTsc } from "../../support/compile.ts"
import { mismatches } from "../../support/rejections.ts"
import { Consumer, expectToCompileAndRun } from "../consumer.ts"
import { effects } from "../project.ts"
import { tscOf, typescripts } from "./tools.ts"

const fixtures = readSources("test/types/fixtures")
const support = readSources("test/support")
const ends = [typescripts[0]!, typescripts.at(-1)!]

const diagnosticsIn = (output: string) =>
  [...output.matchAll(/^(\S.*?)\((\d+),\d+\): error TS\d+: (.*(?:\n .*)*)/gm)].map(
    ([, file, line, message]) => ({
      file: file!,
      line: Number(line),
      message: message!,
    }),
  )

describe.each([effects[4].highest, effects[3].highest])("Effect %s", (effect) => {
  const project = new Consumer(effect)
  beforeAll(async () => {
    await project.setUp(inject("tarball"))
    const files = {
      ...fixtures,
      "test/support/services.ts": support["test/support/services.ts"]!,
      "test/support/effect.ts": support[`test/support/${project.major === 3 ? "effect3" : "effect"}.ts`]!,
    }
    for (const [path, text] of Object.entries(files))
      project.write(
        path,
        project.forEffect(text.replace(/\/\/ @ts-expect-error.*/g, "//").replaceAll('.ts"', '.js"')),
      )
  })
  afterAll(() => project.remove())

  test.each(typescripts)("compiles and uses every feature, under TypeScript %s", (version) =>
    expectToCompileAndRun(project, { tsc: tscOf(version) }),
  )

  test.each(ends)("gives each compile error its sentence, under TypeScript %s", async (version) => {
    const options = { tsc: tscOf(version), resolution: "bundler", declaration: false } as const
    const diagnostics = diagnosticsIn(await project.compile(Object.keys(fixtures), options).catch(String))
    expect(Object.entries(fixtures).flatMap(([path, text]) => mismatches(path, text, diagnostics))).toEqual(
      [],
    )
    expect(diagnostics.filter(({ file }) => !(file in fixtures))).toEqual([])
  })

  test.each(compilers)("compiles and runs, resolving as a bundler does, under TypeScript %s", (compiler) =>
    expectToCompileAndRun(project, { tsc: usualTsc(compiler), resolution: "bundler" }),
  )
})
