/** Imports the user's module and finds the wiring in it. */
import { statSync } from "node:fs"
import { createRequire } from "node:module"
import { join, resolve } from "node:path"
import { pathToFileURL } from "node:url"
import { typed } from "../internal/cast.ts"
import type { AnyWiring } from "../internal/check/entries.ts"
import type { Environments } from "../internal/environment.ts"
import { isEnvironments, isWiring } from "./graph.ts"

type Exports = Readonly<Record<string, unknown>>
type Inspectable = AnyWiring | Environments

const isFile = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFile() ?? false

/** What `file` or `file#export` names. */
export const load = async (target: string): Promise<Inspectable> => {
  const hash = isFile(target) ? -1 : target.lastIndexOf("#")
  const file = hash < 0 ? target : target.slice(0, hash)
  if (!isFile(file)) throw new Error(`There is no file ${JSON.stringify(file)}`)
  const exports = await importFile(resolve(file)).catch((cause: unknown) => {
    throw new Error(`Could not load ${file}: ${cause instanceof Error ? cause.message : cause}`, { cause })
  })
  return pick(file, exports, hash < 0 ? undefined : target.slice(hash + 1))
}

/** How Node refuses TypeScript: altogether, or its enums, its path aliases and its imports without extension. */
const refusals = new Set([
  "ERR_UNKNOWN_FILE_EXTENSION",
  "ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX",
  "ERR_UNSUPPORTED_NODE_MODULES_TYPE_STRIPPING",
  "ERR_UNSUPPORTED_DIR_IMPORT",
  "ERR_MODULE_NOT_FOUND",
])

const importFile = async (path: string): Promise<Exports> => {
  const url = pathToFileURL(path).href
  try {
    return await import(url)
  } catch (error) {
    const { code = "", message } = typed<NodeJS.ErrnoException>(Object(error))
    const isTypeScript = /\.[cm]?tsx?$/.test(path)
    const tsxMayHelp = isTypeScript
      ? refusals.has(code) || error instanceof SyntaxError
      : code === "ERR_UNKNOWN_FILE_EXTENSION" && /\.[cm]?tsx?$/.test(message)
    if (!tsxMayHelp) throw error
    const tsx = await findTsx(path)
    if (tsx) return tsx.tsImport(url, import.meta.url)
    throw new Error(
      `${message}\nLoading this TypeScript takes tsx, which is not installed; run: npm install --save-dev tsx`,
    )
  }
}

interface Tsx {
  readonly tsImport: (url: string, parent: string) => Promise<Exports>
}

/** The project's own tsx: beside the file, or else where the command is run. */
const findTsx = async (path: string): Promise<Tsx | undefined> => {
  for (const from of [path, join(process.cwd(), "package.json")]) {
    try {
      // Only `require` can resolve from elsewhere, and the CommonJS build that it finds cannot register its hooks.
      const commonJs = createRequire(from).resolve("tsx/esm/api")
      return await import(pathToFileURL(commonJs.replace(/\.cjs$/, ".mjs")).href)
    } catch (error) {
      if (typed<NodeJS.ErrnoException>(error).code !== "MODULE_NOT_FOUND") throw error
    }
  }
  return undefined
}

const isInspectable = (value: unknown): value is Inspectable => isWiring(value) || isEnvironments(value)

const pick = (file: string, module: Exports, name: string | undefined): Inspectable => {
  // In a project that is not `"type": "module"`, all the exports come as the default one.
  const inner = typed<Exports | undefined>(module["default"])
  const exports = inner?.["__esModule"] ? inner : module
  const names = Object.keys(exports).filter(
    (each) => each !== "module.exports" && isInspectable(exports[each]),
  )
  const choices = names.map((each) => `${file}#${each}`).join(", ")
  if (name !== undefined) {
    if (names.includes(name)) return typed(exports[name])
    const problem = Object.hasOwn(exports, name)
      ? `${file}#${name} is neither a wiring nor a set of environments`
      : `${file} has no export ${JSON.stringify(name)}`
    throw new Error(choices ? `${problem}; try ${choices}` : problem)
  }
  if (names.includes("default")) return typed(exports["default"])
  const all = [...new Set(names.map((each) => exports[each]))]
  const sets = all.filter(isEnvironments)
  const best = sets.length > 0 ? sets : all
  if (best.length === 1) return typed(best[0])
  throw new Error(
    choices
      ? `${file} exports several wirings; name one of ${choices}`
      : `${file} exports no wiring and no set of environments; export what Wiring.make or Environment.make gives, not its layer`,
  )
}
