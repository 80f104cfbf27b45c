/** Imports a file without what starts its application, and records where its values came from. */
import { readFileSync, realpathSync } from "node:fs"
import { dirname, join } from "node:path"
import { asWiring } from "../../internal/model/wiring.ts"
import { replaceFiles, type Replacement } from "./hooks.ts"
import { type Exports, importFile } from "./importFile.ts"
import { recorderName, type Site } from "./instrumentation.ts"
import { isFile } from "./isFile.ts"
import { parseProgram } from "./parser.ts"
import { type File, rewrite } from "./rewrite.ts"

export interface Request {
  /** The exports or variables that may be the wiring, if that is known. */
  readonly names: ReadonlyArray<string> | undefined
  /** The project's files, if a compiler has listed them. Else only relative imports are followed. */
  readonly files: ReadonlyArray<string>
  readonly wantsSites: boolean
}

/** A call of `Wiring.toLayer` or a similar function in the file, which need not have run. */
export interface Built {
  /** The variable that holds its layer. */
  readonly name: string | undefined
  readonly source: unknown
  readonly options: unknown
}

export interface Evaluated {
  readonly exports: Exports
  /** Those of the request's names that are top-level variables, exported or not. */
  readonly variables: ReadonlyMap<string, unknown>
  readonly built: ReadonlyArray<Built>
  /** The expressions that gave a value, the one that tells most first: a top-level variable, if there is one. */
  readonly sitesOf: (value: unknown) => ReadonlyArray<Site>
  /** By key, an expression that gave its tag. */
  readonly tags: ReadonlyMap<string, Site>
}

/** Call this only once in a process, because a module is evaluated only once. */
export const evaluate = async (file: string, { names, files, wantsSites }: Request): Promise<Evaluated> => {
  const entry = realpathSync(file)
  const sites: Array<Site> = []
  const register = (site: Site): number => {
    sites.push(site)
    return sites.length - 1
  }
  const addSite = wantsSites ? register : undefined
  const replacements = new Map<string, Replacement>()
  const paths = new Set([entry, ...files.map((each) => realpathSync(each))])
  for (const path of paths) {
    const original = readFileSync(path, "utf8")
    const isListedOnly = path !== entry && files.length > 0
    const read = isListedOnly && !mayMatter.test(original) ? undefined : parsed(path, original)
    if (!read) continue
    for (const imported of importsOf(read)) paths.add(imported)
    const text = rewrite(read, { entry: path === entry ? { names } : undefined, addSite })
    if (text !== read.text) replacements.set(path, { original, text })
  }

  const seen = new WeakMap<object, Set<Site>>()
  const tags = new Map<string, Site>()
  const variables = new Map<string, unknown>()
  const built: Array<Built> = []
  const recorder = {
    saw: (value: unknown, site: number) => {
      if (isObject(value)) {
        const known = seen.get(value) ?? new Set()
        known.add(sites[site]!)
        seen.set(value, known)
      }
      // A getter is not called, as it might do anything.
      const key: unknown = Object(value) === value && Object.getOwnPropertyDescriptor(value, "key")?.value
      if (typeof key === "string" && !tags.has(key)) tags.set(key, sites[site]!)
      return value
    },
    variable: (name: string, value: unknown) => variables.set(name, value),
    built: (name: string | undefined, source: unknown, options: unknown) =>
      built.push({ name, source: asWiring(source), options }),
  }
  Object.defineProperty(globalThis, recorderName, { value: recorder })
  replaceFiles(replacements)
  const exports = await importFile(entry)
  const rank = ({ name, isInFunction }: Site) => (name === undefined ? 2 : 0) + (isInFunction ? 1 : 0)
  const sitesOf = (value: unknown) =>
    [...((isObject(value) && seen.get(value)) || [])].sort((a, b) => rank(a) - rank(b))
  return { exports, variables, built, sitesOf, tags }
}

const isObject = (value: unknown): value is object => typeof value === "object" && value !== null

/** A file without any of these words has no layer and no start. */
const mayMatter = /layer|wiring|provider|\.default\b|\brun[A-Z]|\.listen\(/i

/** What does not parse is loaded as it is, so that the loader reports it. */
const parsed = (path: string, original: string): File | undefined => {
  const text = original.replace(/^\uFEFF/, "")
  try {
    return { path, text, program: parseProgram(text, path) }
  } catch (error) {
    if (error instanceof SyntaxError) return undefined
    throw error
  }
}

/** The files that relative imports name, under the extensions that a loader would try. */
const importsOf = ({ path, program }: File): Array<string> =>
  program.body.flatMap((statement) => {
    const specifier = "source" in statement ? statement.source?.value : undefined
    if (!specifier?.startsWith(".")) return []
    const base = join(dirname(path), specifier)
    const stems = [base.replace(/\.[cm]?jsx?$/, ""), join(base, "index")]
    const found = [base, ...stems.flatMap((stem) => extensions.map((extension) => stem + extension))].find(
      (each) => /\.[cm]?[jt]sx?$/.test(each) && isFile(each),
    )
    return found ? realpathSync(found) : []
  })

const extensions = [".ts", ".tsx", ".mts", ".cts", ".js"]
