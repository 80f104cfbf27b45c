/** Finds and loads the compiler's API, which is an optional peer. */
import { createRequire } from "node:module"
import { pathToFileURL } from "node:url"
import type * as Ast from "typescript/ast"
import type * as Api from "typescript/sync"

export interface Compiler {
  readonly api: typeof Api
  readonly ast: typeof Ast
}

/** No TypeScript with an API that can be read is installed. The message says what to install. */
export class MissingCompiler extends Error {
  override readonly name = "MissingCompiler"
}

/** A project that compiles with an older TypeScript installs the new one beside it, under the second name. */
const packages = ["typescript", "typescript-7"]

const find = (specifier: string, places: ReadonlyArray<string>): string | undefined => {
  for (const place of places) {
    try {
      return createRequire(place).resolve(specifier)
    } catch {
      // Not installed here, or a version that has no such entry point.
    }
  }
  return undefined
}

/** The compiler that can be imported from one of these files, in their order. */
export const loadCompiler = async (places: ReadonlyArray<string>): Promise<Compiler> => {
  for (const name of packages) {
    const entry = find(`${name}/sync`, places)
    if (entry === undefined) continue
    const syntax = createRequire(entry).resolve("typescript/ast")
    return { api: await import(pathToFileURL(entry).href), ast: await import(pathToFileURL(syntax).href) }
  }
  throw new MissingCompiler(
    find("typescript/package.json", places) === undefined
      ? "Reading types takes TypeScript 7.1 or later, which is not installed; run: npm install --save-dev typescript"
      : "Reading types takes TypeScript 7.1 or later. To install it beside the project's older one, run: npm install --save-dev --no-bin-links typescript-7@npm:typescript@^7.1",
  )
}
