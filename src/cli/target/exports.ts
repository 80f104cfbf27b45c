/** Finds the wiring among what a file has given. */
import { isEnvironments, isWiring } from "../../inspect/graph.ts"
import type { AnyWiring } from "../../internal/check/entries.ts"
import type { Environments } from "../../internal/features/environment.ts"
import type { Exports } from "../loader/importFile.ts"

export type Inspectable = AnyWiring | Environments

export const isInspectable = (value: unknown): value is Inspectable =>
  isWiring(value) || isEnvironments(value)

/** In a project that is not `"type": "module"`, all the exports come as the default one. */
export const exportsOf = (module: Exports): Exports => {
  const inner: Exports = Object(module["default"])
  const entries = Object.entries(inner["__esModule"] ? inner : module)
  return Object.fromEntries(entries.filter(([name]) => name !== "module.exports"))
}

/** The value that `App` or `wirings.test` names. */
export const valueAt = (values: Exports, name: string): unknown =>
  Object.hasOwn(values, name)
    ? values[name]
    : name.split(".").reduce<unknown>((value, step) => Reflect.get(Object(value), step), values)

/** The default export, else the only set of environments, else the only wiring. Undefined if there is none. */
export const defaultTargetIn = (file: string, exports: Exports): Inspectable | undefined => {
  if (isInspectable(exports["default"])) return exports["default"]
  const all = [...new Set(Object.values(exports).filter(isInspectable))]
  const sets = all.filter(isEnvironments)
  const best = sets.length > 0 ? sets : all
  if (best.length > 1)
    throw new Error(`${file} exports several wirings; name one of ${choicesIn(file, exports)}`)
  return best[0]
}

/** Why `name`, or the file as a whole, gives no wiring. */
export const explainNoWiring = (file: string, exports: Exports, name: string | undefined): string => {
  if (name === undefined) return `${file} exports no wiring and no set of environments`
  const problem = Object.hasOwn(exports, name)
    ? `${file}#${name} is neither a wiring nor a set of environments`
    : `${file} has no export ${JSON.stringify(name)}`
  const choices = choicesIn(file, exports)
  return choices ? `${problem}; try ${choices}` : problem
}

const choicesIn = (file: string, exports: Exports): string =>
  Object.keys(exports)
    .filter((name) => isInspectable(exports[name]))
    .map((name) => `${file}#${name}`)
    .join(", ")
