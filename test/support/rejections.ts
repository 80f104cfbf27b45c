/**
 * A rejection is written as an expect-error directive followed by the sentence. The directive alone would
 * accept any error, so this compiles without it, and holds the one diagnostic to the sentence.
 */
import { compile, type Compiler, type Diagnostic } from "./compile.ts"

const directive = /\/\/ @ts-expect-error ?(.*)/

export const expectedIn = (source: string): Array<{ line: number; sentence: string }> =>
  source.split("\n").flatMap((text, index) => {
    const sentence = directive.exec(text)?.[1]?.trim()
    return sentence === undefined ? [] : [{ line: index + 2, sentence }]
  })

export const compileRejections = async (
  files: Record<string, string>,
  options: { compiler: Compiler; effect?: 3 | 4 },
) => {
  const bare = Object.entries(files).map(([path, source]) => [
    path,
    source.replace(new RegExp(directive, "g"), "//"),
  ])
  return (await compile(Object.fromEntries(bare), options)).diagnostics
}

/** What is wrong with one file's diagnostics. Each sentence must start within the first 300 characters. */
export const mismatches = (path: string, source: string, all: Array<Diagnostic>): Array<string> => {
  const found = all.filter((each) => each.file === path)
  const expected = expectedIn(source)
  const unexpected = found.filter((each) => !expected.some(({ line }) => line === each.line))
  const unmet = expected.filter(({ line, sentence }) => {
    const here = found.filter((each) => each.line === line)
    const start = here.length === 1 && sentence !== "" ? here[0]!.message.indexOf(sentence) : -1
    return start < 0 || start > 300
  })
  return [
    ...unexpected.map(({ line, message }) => `${path}:${line} has an unexpected error: ${message}`),
    ...unmet.map(({ line, sentence }) => {
      const got = found.filter((each) => each.line === line).map((each) => each.message)
      return `${path}:${line} should have one error with "${sentence}", but has ${JSON.stringify(got)}`
    }),
  ]
}
