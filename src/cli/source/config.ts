/** Finds the tsconfig that a file is compiled under, and restates it for TypeScript 7. */
import { existsSync, statSync } from "node:fs"
import { dirname, join, resolve } from "node:path"
import type { API, ParsedCommandLine } from "typescript/sync"

export interface Config {
  /** The project's own tsconfig, if it has one. */
  readonly file: string | undefined
  /** A tsconfig that exists in memory only, and extends that one. */
  readonly restated: { readonly file: string; readonly text: string }
}

interface Found {
  readonly file: string
  readonly parsed: ParsedCommandLine
}

const ancestors = (folder: string): Array<string> =>
  dirname(folder) === folder ? [folder] : [folder, ...ancestors(dirname(folder))]

/** The compiler goes on with its defaults after a syntax error, and then finds no file under an alias. */
const parse = (api: API, config: string): ParsedCommandLine => {
  const { error } = api.readConfigFile(config)
  if (error) throw new Error(`${config} is not JSON: ${error.text}`)
  return api.parseConfigFile(config)
}

/** The first config that includes `file`: each one above it, and then those that it references. */
const including = (api: API, configs: ReadonlyArray<string>, file: string): Found | undefined => {
  const seen = new Set<string>()
  const search = (path: string): Found | undefined => {
    const config = statSync(path, { throwIfNoEntry: false })?.isDirectory()
      ? join(path, "tsconfig.json")
      : path
    if (seen.has(config) || !existsSync(config)) return undefined
    seen.add(config)
    const parsed = parse(api, config)
    if (parsed.fileNames.some((name) => resolve(name) === file)) return { file: config, parsed }
    return first((parsed.projectReferences ?? []).map((reference) => reference.path))
  }
  const first = (paths: ReadonlyArray<string>): Found | undefined =>
    paths.reduce<Found | undefined>((found, path) => found ?? search(path), undefined)
  return first(configs)
}

const classic = 1
const node10 = 2

/** What TypeScript 5.9 meant by the options that 7 has dropped, or whose default it has changed. */
const modernised = ({ options }: ParsedCommandLine): Record<string, unknown> => {
  const baseUrl: unknown = Reflect.get(options, "baseUrl")
  const resolution: number | undefined = options.moduleResolution
  const paths = (base: string) =>
    Object.entries({ "*": ["*"], ...options.paths }).map(([alias, targets]) => [
      alias,
      targets.map((target) => resolve(base, target)),
    ])
  return {
    ...(options.types === undefined && { types: ["*"] }),
    ...(typeof baseUrl === "string" && { baseUrl: null, paths: Object.fromEntries(paths(baseUrl)) }),
    ...((resolution === classic || resolution === node10) && {
      module: "preserve",
      moduleResolution: "bundler",
    }),
  }
}

const withoutConfig = {
  strict: true,
  target: "esnext",
  module: "preserve",
  types: ["*"],
  skipLibCheck: true,
  allowImportingTsExtensions: true,
  noEmit: true,
}

export const configOf = (api: API, file: string): Config => {
  const above = ancestors(dirname(file))
    .map((folder) => join(folder, "tsconfig.json"))
    .filter((config) => existsSync(config))
  const owner = including(api, above, file)
  const found = owner ?? (above[0] ? { file: above[0], parsed: parse(api, above[0]) } : undefined)
  const json = {
    extends: found?.file,
    compilerOptions: {
      ...(found ? modernised(found.parsed) : withoutConfig),
      ...(!owner && { composite: false }),
      ...(/\.[cm]?jsx?$/.test(file) && { allowJs: true }),
    },
    references: found?.parsed.projectReferences?.map(({ path }) => ({ path })),
    ...(!owner && { files: [file], include: [] }),
  }
  return {
    file: found?.file,
    restated: {
      file: join(dirname(found?.file ?? file), "tsconfig.effect-wiring.json"),
      text: JSON.stringify(json),
    },
  }
}
