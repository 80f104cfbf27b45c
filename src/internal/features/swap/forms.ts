/** Tells the forms of `Wiring.swap` apart: direct or piped, and on a wiring or on a layer. */
import { typed } from "../../model/cast.ts"
import type { SwapOptions } from "../../model/options.ts"
import { checkEntries, isEntry, wiringOf } from "../../model/wiring.ts"
import { swapInWiring } from "../overrides/swap.ts"
import { swapInLayer } from "./layer.ts"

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
  if (wiringOf(self)) return swapInWiring(self, taken, replacement)
  if (wiringOf(taken) || wiringOf(replacement))
    throw new TypeError("a swap in a layer takes two layers; make a layer of a wiring with Wiring.toLayer")
  return swapInLayer(typed(self), typed(taken), typed(replacement), options)
}
