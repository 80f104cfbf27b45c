/** Finds the `tsconfig` that a file is compiled under, for its `paths`. tsx alone follows no `references`. */
import { existsSync, readFileSync } from "node:fs"
import { dirname, join, resolve, sep } from "node:path"
import type { Node } from "@babel/types"
import { isFile } from "./isFile.ts"
import { parseLiteral } from "./parser.ts"

/** Of the nearest `tsconfig.json` and those that it refers to, the one that lists `file`. Else one further up. */
export const tsconfigOf = (file: string): string | undefined => {
  for (let folder = dirname(file); ; folder = dirname(folder)) {
    const configs = new Set([join(folder, "tsconfig.json")])
    for (const path of configs) {
      const config = read(path)
      if (!config) continue
      if (lists(path, file)) return path
      for (const reference of elements(field(config, "references"))) {
        const target = resolve(dirname(path), strings(field(reference, "path"))[0] ?? "")
        configs.add(target.endsWith(".json") ? target : join(target, "tsconfig.json"))
      }
    }
    if (folder === dirname(folder)) return undefined
  }
}

const read = (path: string): Node | undefined => {
  if (!isFile(path)) return undefined
  try {
    const text = readFileSync(path, "utf8")
    const config = parseLiteral(text.trim() === "" ? "{}" : text)
    if (config.type !== "ObjectExpression") throw new Error("expected an object")
    return config
  } catch (cause) {
    throw new Error(`${path} is not JSON: ${cause instanceof Error ? cause.message : cause}`, { cause })
  }
}

const field = (node: Node | undefined, name: string): Node | undefined => {
  if (node?.type !== "ObjectExpression") return undefined
  const properties = node.properties.filter((each) => each.type === "ObjectProperty")
  return properties.findLast(({ key }) => strings(key)[0] === name)?.value
}

const elements = (node: Node | undefined): Array<Node> =>
  node?.type === "ArrayExpression" ? node.elements.filter((each) => each !== null) : []

const strings = (node: Node | undefined): Array<string> =>
  node?.type === "StringLiteral" ? [node.value] : elements(node).flatMap(strings)

/** A list of patterns, as absolute paths, from the config at `path` or the last that it extends which has one. */
const patterns = (
  path: string,
  name: string,
  seen: ReadonlyArray<string> = [],
): Array<string> | undefined => {
  const config = seen.includes(path) ? undefined : read(path)
  const own = field(config, name)
  const configDir = dirname(seen[0] ?? path)
  if (own)
    return strings(own).map((each) =>
      resolve(
        dirname(path),
        each.replace("${configDir}", () => configDir),
      ),
    )
  return strings(field(config, "extends"))
    .map((base) => resolve(dirname(path), base))
    .map((base) => patterns(existsSync(base) ? base : `${base}.json`, name, [...seen, path]))
    .findLast((found) => found !== undefined)
}

const lists = (path: string, file: string): boolean => {
  const files = patterns(path, "files")
  const include = patterns(path, "include") ?? (files ? [] : [dirname(path)])
  const matches = (pattern: string) => globOf(pattern).test(file.replaceAll(sep, "/"))
  return files?.includes(file) || (include.some(matches) && !patterns(path, "exclude")?.some(matches))
}

const wildcards: Readonly<Record<string, string>> = { "/**": "(/.+)?", "*": "[^/]*", "?": "[^/]" }

/** A pattern also stands for all that is under it. */
const globOf = (pattern: string): RegExp => {
  const parts = pattern
    .replaceAll(sep, "/")
    .replace(/\/\*\*|[^\w/]/g, (part) => wildcards[part] ?? `\\${part}`)
  return new RegExp(`^${parts}(/|$)`)
}
