import { toLayer as build } from "../build/layer.ts"
import { typed } from "../model/cast.ts"
import { type AnyTag, checkTags, describeValue } from "../model/node.ts"
import type { Boundary, Deadlines, SwapOptions } from "../model/options.ts"
import { checkEntries, isEntry, toWiring, wiringOf } from "../model/wiring.ts"
import { type Chosen, chosenIn } from "../plan/describe.ts"
import { plan } from "../plan/plan.ts"
import { swapInLayer } from "./swap/layer.ts"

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

/** Both forms of `Wiring.swap`. Each may end in options, so the number of arguments does not tell them apart. */
export const swap = <Result>(...given: ReadonlyArray<unknown>): Result => {
  const isPiped = given.length === 2 || (given.length === 3 && isOptions(given[2]))
  const [first, second, third, fourth] = given
  if (!isPiped) return typed(swapIn(first, second, third, typed(fourth ?? {})))
  checkEntries([first, second])
  return typed((self: unknown) => swapIn(self, first, second, typed(third ?? {})))
}

const isOptions = (value: unknown): boolean =>
  typeof value === "object" &&
  value !== null &&
  Object.keys(value).every((key) => key === "later") &&
  !isEntry(value)

const swapIn = (self: unknown, taken: unknown, replacement: unknown, options: SwapOptions): unknown => {
  checkEntries([self, taken, replacement])
  if (wiringOf(self)) return toWiring({ entries: [self], swap: [taken, replacement] })
  if (wiringOf(taken) || wiringOf(replacement))
    throw new TypeError("a swap in a layer takes two layers; make a layer of a wiring with Wiring.toLayer")
  return swapInLayer(typed(self), typed(taken), typed(replacement), options)
}

export const toLayer = <L>(self: unknown, options?: Boundary & Deadlines): L =>
  typed(build(checkEntries([self]), { ...options }))

export const describe = (self: unknown, options?: Boundary): ReadonlyArray<Chosen> =>
  chosenIn(plan(checkEntries([self]), { ...options }).plan)
