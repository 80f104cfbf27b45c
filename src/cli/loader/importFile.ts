/** Imports a file of the user's: by Node alone where it can, and else through the project's tsx. */
import { existsSync, readFileSync } from "node:fs"
import { createRequire } from "node:module"
import { dirname, join } from "node:path"
import { pathToFileURL } from "node:url"
import { tsconfigOf } from "./tsconfig.ts"

export type Exports = Readonly<Record<string, unknown>>

/** The errors that Node gives for what a bundler accepts: enums, path aliases, imports without extension, JSON without `with`. */
const bundlerOnlyCodes = new Set([
  "ERR_UNKNOWN_FILE_EXTENSION",
  "ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX",
  "ERR_UNSUPPORTED_NODE_MODULES_TYPE_STRIPPING",
  "ERR_UNSUPPORTED_DIR_IMPORT",
  "ERR_MODULE_NOT_FOUND",
  "MODULE_NOT_FOUND",
  "ERR_INVALID_MODULE_SPECIFIER",
  "ERR_PACKAGE_IMPORT_NOT_DEFINED",
  "ERR_PACKAGE_PATH_NOT_EXPORTED",
  "ERR_IMPORT_ATTRIBUTE_MISSING",
  "ERR_IMPORT_ASSERTION_TYPE_MISSING",
])

const typeScript = /\.[cm]?tsx?$/

const codeOf = (error: unknown): string =>
  error instanceof Error && "code" in error ? String(error.code) : ""

export const importFile = async (path: string): Promise<Exports> => {
  const url = pathToFileURL(path).href
  const isTypeScript = typeScript.test(path)
  const tsx = findTsx(path)
  // Node remembers a failed import, and a second try has to load every package again.
  if (tsx && isTypeScript && !Reflect.get(process.features, "typescript")) return throughTsx(tsx, path, false)
  try {
    return await import(url)
  } catch (error) {
    if (!(error instanceof Error)) throw error
    const tsxMayHelp = isTypeScript
      ? bundlerOnlyCodes.has(codeOf(error)) || error instanceof SyntaxError
      : codeOf(error) === "ERR_UNKNOWN_FILE_EXTENSION" && typeScript.test(error.message)
    if (!tsxMayHelp) throw error
    if (tsx) return throughTsx(tsx, path, true)
    throw new Error(
      `${error.message}\nLoading this TypeScript takes tsx, which is not installed; run: npm install --save-dev tsx`,
    )
  }
}

/** A `require` that finds the project's own tsx: beside the file, or else where the command is run. */
const findTsx = (path: string): NodeJS.Require | undefined =>
  [path, join(process.cwd(), "package.json")].map(createRequire).find((require) => {
    try {
      return require.resolve("tsx/esm/api")
    } catch (error) {
      if (codeOf(error) === "MODULE_NOT_FOUND") return false
      throw error
    }
  })

interface Tsx {
  readonly register: () => unknown
  readonly tsImport: (url: string, parent: string) => Promise<Exports>
}

const throughTsx = async (require: NodeJS.Require, path: string, isSecondTry: boolean): Promise<Exports> => {
  // The one setting that both of tsx's loaders read.
  const tsconfig = process.env["TSX_TSCONFIG_PATH"] ?? tsconfigOf(path)
  if (tsconfig) process.env["TSX_TSCONFIG_PATH"] = tsconfig
  // Only `require` can resolve from elsewhere, and the CommonJS builds that it finds cannot register their hooks.
  const api = (kind: string): Promise<Tsx> =>
    import(pathToFileURL(require.resolve(`tsx/${kind}/api`).replace(/\.cjs$/, ".mjs")).href)
  const url = pathToFileURL(path).href
  if (isSecondTry && isModule(path)) {
    const esm = await api("esm")
    return esm.tsImport(url, import.meta.url)
  }
  const commonJs = await api("cjs")
  commonJs.register()
  if (!isModule(path)) return { ...require(path) }
  const esm = await api("esm")
  esm.register()
  return import(url)
}

const isModule = (path: string): boolean => {
  if (/\.[cm][jt]s$/.test(path)) return /\.m.s$/.test(path)
  for (let folder = dirname(path); ; folder = dirname(folder)) {
    const manifest = join(folder, "package.json")
    if (existsSync(manifest)) return JSON.parse(readFileSync(manifest, "utf8")).type === "module"
    if (folder === dirname(folder)) return false
  }
}
