/** The specifiers by which one file can import another. */
import { existsSync, readFileSync, realpathSync } from "node:fs"
import { dirname, join, relative, sep } from "node:path"
import type { Program } from "../source/program.ts"

const posix = (path: string): string => path.split(sep).join("/")
const stem = (path: string): string => path.replace(/(\.d)?\.[cm]?[jt]sx?$/, "")

/** The folder of the package `name`, as seen from `folder`. */
export const installed = (name: string, folder: string): string | undefined => {
  const path = join(folder, "node_modules", name)
  if (existsSync(path)) return realpathSync(path)
  return dirname(folder) === folder ? undefined : installed(name, dirname(folder))
}

/** With the kind of extension that `sample`, another relative specifier of the project, has. */
const relativeSpecifier = (from: string, file: string, sample: string | undefined): string => {
  const path = posix(relative(dirname(from), file)).replace(/^(?!\.\.\/)/, "./")
  if (sample !== undefined && /\.[cm]?tsx?$/.test(sample) && !/\.d\.[cm]?ts$/.test(path)) return path
  const hasExtension = sample === undefined || /\.[cm]?[jt]sx?$/.test(sample) || /\.[cm][jt]s$/.test(path)
  return hasExtension ? path.replace(/(\.d)?\.([cm]?)tsx?$/, ".$2js") : stem(path)
}

const targetsOf = (value: unknown): Array<string> =>
  typeof value === "string" ? [value] : Object.values(value ?? {}).flatMap(targetsOf)

/** Each subpath of a package's `exports`, with the files that it may lead to. */
const subpathsOf = (folder: string): Array<[subpath: string, targets: Array<string>]> => {
  const { exports, types, main }: Record<string, unknown> = JSON.parse(
    readFileSync(join(folder, "package.json"), "utf8").replace(/^\uFEFF/, ""),
  )
  if (exports === undefined) return [[".", targetsOf([types, main])]]
  const entries = typeof exports === "string" ? [] : Object.entries(exports ?? {})
  return entries[0]?.[0].startsWith(".")
    ? entries.map(([subpath, value]) => [subpath, targetsOf(value)])
    : [[".", targetsOf(exports)]]
}

/** A module that can be imported. */
export interface EntryPoint {
  readonly specifier: string
  readonly file: string
}

/** The modules that may export what `file` declares: itself, and the entry points of its package. */
export const entryPointsFor = (
  program: Program,
  from: string,
  file: string,
  sample: string | undefined,
): ReadonlyArray<EntryPoint> => {
  const { name, folder } = program.packageOf(dirname(file))
  if (folder === program.packageOf(dirname(from)).folder) {
    return [{ specifier: relativeSpecifier(from, file, sample), file }]
  }
  if (name === undefined || installed(name, dirname(from)) !== folder) return []
  const own = stem(`./${posix(relative(folder, file))}`)
  const entryPoints = subpathsOf(folder).flatMap(([subpath, targets]) =>
    targets.flatMap((target): Array<EntryPoint> => {
      const [before, after] = stem(target).split("*")
      const specifier = name + subpath.slice(1)
      if (after === undefined) {
        const path = join(folder, target)
        return [path, `${stem(path)}.d.ts`].map((each) => ({ specifier, file: each }))
      }
      if (!own.startsWith(before!) || !own.endsWith(after) || own.includes("/internal/")) return []
      const part = own.slice(before!.length, own.length - after.length)
      return [{ specifier: specifier.replace("*", () => part), file }]
    }),
  )
  return entryPoints.toSorted((a, b) => Number(b.file === file) - Number(a.file === file))
}
