/** Many cases in two files: one of a package that is built with `declaration`, and one of its application. */
import { readFileSync } from "node:fs"
import type { Compiler } from "../../support/compile.ts"
import { compileAcross, fromParts } from "../../types/declarations/workspace.ts"
import { version } from "../effect.ts"
import { preamble } from "./render.ts"
import { tagsSource } from "./tags.ts"

export interface Source {
  readonly parts: string
  readonly application: string
}

const sibling = (file: string) => readFileSync(new URL(file, import.meta.url), "utf8")

const imported = (file: string) => fromParts(`wirings/${file}`)

const heads = {
  parts: preamble(),
  application: `${preamble(imported)}\nimport * as packaged from "${imported("packaged.ts")}"`,
}

export const fileOf = (half: keyof Source, sources: Array<Source>) =>
  [heads[half], ...sources.map((source) => source[half])].join("\n")

/** The compiler's messages for each of `sources`, and the `stray` ones that belong to none. */
export const compileBatch = async (sources: Array<Source>, tarball: string, compiler: Compiler) => {
  const paths = { parts: "wirings/packaged.ts", application: "main.ts" }
  const parts = {
    "effect.ts": sibling(version === 4 ? "../effect.ts" : "../effect3.ts"),
    ...Object.fromEntries(
      ["kit.ts", "keys.ts", "model.ts"].map((file) => [`wirings/${file}`, sibling(file)]),
    ),
    "wirings/tags.ts": tagsSource,
    [paths.parts]: fileOf("parts", sources),
  }
  const application = { [paths.application]: fileOf("application", sources) }
  const { diagnostics } = await compileAcross({ parts, application }, { tarball, compiler, effect: version })

  const stray = new Set(diagnostics)
  const messages = sources.map((): Array<string> => [])
  for (const half of ["parts", "application"] as const) {
    const owners = [
      ...heads[half].split("\n").map(() => undefined),
      ...sources.flatMap((source, index) => source[half].split("\n").map(() => messages[index])),
    ]
    for (const each of diagnostics) {
      const owner = each.file === paths[half] ? owners[each.line - 1] : undefined
      if (owner && stray.delete(each)) owner.push(each.message)
    }
  }
  return { messages, stray: [...stray] }
}
