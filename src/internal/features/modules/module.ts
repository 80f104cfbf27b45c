/** Makes a module. It brings the code that flattens and places it. */
import { type AnyTag, checkTags, describeValue } from "../../model/node.ts"
import { checkEntries, toWiring } from "../../model/wiring.ts"
import { type Expand, flatten } from "../../plan/flatten.ts"
import { type Level, passOf } from "../../plan/level.ts"
import type { Module } from "../../plan/listed.ts"
import { modules } from "./pass.ts"

export const makeModule = <W>(
  name: string,
  { wiring, exposes }: { readonly wiring: unknown; readonly exposes?: ReadonlyArray<AnyTag> | undefined },
): W => {
  if (typeof name !== "string" || name === "")
    throw new TypeError(`A module takes a name, got ${name === "" ? "an empty one" : describeValue(name)}`)
  return toWiring({
    entries: checkEntries([wiring]),
    module: { name, exposes: exposes && checkTags(exposes) },
    expand,
  })
}

/** A module is flattened once on each level, however often it is included there. */
const expand: Expand = (source, { notes, modules: met, within }) => {
  if (!met.has(source)) {
    const items = flatten(source.entries, notes, met)
    met.set(source, { source, ...source.module!, items, rewrites: new Set() })
  }
  return [{ module: met.get(source)!, within, include }]
}

const include = (level: Level, module: Module): void => passOf(level, modules).include(module)
