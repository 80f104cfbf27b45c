import { toLayer as build } from "../build/layer.ts"
import { typed } from "../model/cast.ts"
import { type AnyTag, checkTags, describeValue } from "../model/node.ts"
import type { Boundary, Deadlines } from "../model/options.ts"
import { checkEntries, toWiring } from "../model/wiring.ts"
import { type Chosen, chosenIn } from "../plan/describe.ts"
import { plan } from "../plan/plan.ts"

export const make = <W>(entries: ReadonlyArray<unknown>): W => toWiring({ entries: checkEntries(entries) })

export const makeModule = <W>(
  name: string,
  { wiring, exposes }: { readonly wiring: unknown; readonly exposes?: ReadonlyArray<AnyTag> | undefined },
): W => {
  if (typeof name !== "string" || name === "")
    throw new TypeError(`A module takes a name, got ${name === "" ? "an empty one" : describeValue(name)}`)
  return toWiring({
    entries: checkEntries([wiring]),
    module: { name, exposes: exposes && checkTags(exposes) },
  })
}

export const override = <W>(self: unknown, ...overrides: ReadonlyArray<unknown>): W =>
  toWiring({ entries: checkEntries([self]), overrides: checkEntries(overrides) })

export const swap = <W>(self: unknown, taken: unknown, replacement: unknown): W => {
  checkEntries([self, taken, replacement])
  return toWiring({ entries: [self], swap: [taken, replacement] })
}

export const toLayer = <L>(self: unknown, options?: Boundary & Deadlines): L =>
  typed(build(checkEntries([self]), { ...options }))

export const describe = (self: unknown, options?: Boundary): ReadonlyArray<Chosen> =>
  chosenIn(plan(checkEntries([self]), { ...options }).plan)
