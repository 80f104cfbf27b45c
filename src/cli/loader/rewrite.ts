/** The text that the command loads in place of one of the project's files. */
import type { Node, Program } from "@babel/types"
import { placeInWords } from "../../inspect/render/descriptions.ts"
import { displayPlace } from "../source/paths.ts"
import { instrument, recorderName, type Site, usesIn } from "./instrumentation.ts"
import { startsIn, stubFor } from "./starts.ts"
import { declaredBy, type Edit, edited } from "./syntax.ts"

export interface File {
  readonly path: string
  readonly text: string
  readonly program: Program
}

export interface Rewriting {
  /** For the file that the command was given: the exports or variables that may be the wiring, if known. */
  readonly entry: { readonly names: ReadonlyArray<string> | undefined } | undefined
  /** Registers a site and returns its number. Without this function, the file is not instrumented. */
  readonly addSite: ((site: Site) => number) | undefined
}

/** Instruments a file and removes what starts the application. The entry file also reports its wirings at its end. */
export const rewrite = ({ path, text, program }: File, { entry, addSite }: Rewriting): string => {
  const uses = entry ? usesIn(program) : []
  const { skipped, unavoidable } = startsIn(
    program,
    entry && { names: entry.names, expressions: uses.flatMap(({ operands }) => operands) },
  )
  const guards = unavoidable.map(({ start, loc }): Edit => {
    const place = placeInWords(displayPlace({ file: path, line: loc!.start.line }))
    const reason = `${place} starts the application, and the wiring needs its result; move the wiring to a file that starts nothing`
    return { start: start!, end: start!, text: `;throw new Error(${JSON.stringify(reason)});` }
  })
  const kept = program.body.filter((statement) => !skipped.has(statement))
  const body = edited(text, [
    ...(addSite ? instrument(kept, path, addSite) : []),
    ...guards,
    ...[...skipped].map((each) => ({ start: each.start!, end: each.end!, text: stubFor(each) })),
  ])

  const textOf = ({ start, end }: Node) => text.slice(start!, end!)
  const variables = new Set(kept.flatMap(declaredBy))
  const reports = [
    ...(entry?.names ?? [])
      .filter((name) => variables.has(name))
      .map((name) => `variable(${JSON.stringify(name)}, ${name})`),
    ...uses.map(({ name, operands }) => `built(${JSON.stringify(name)}, ${operands.map(textOf).join(", ")})`),
  ]
  // A use may stand in a branch that is not taken, where its operands need not work.
  return body + reports.map((report) => `\n;try { ${recorderName}.${report} } catch {}`).join("")
}
