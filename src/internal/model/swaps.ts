/** The swaps that are in force while a layer is built. They travel in the context, so every part of it sees them. */
import type * as Context from "effect/Context"
import { lookup } from "../adapter/effect.ts"
import { typed } from "./cast.ts"
import type { Fault } from "./fault.ts"
import type { UntypedLayer } from "./node.ts"

export const SwapsKey = "effect-wiring/Swaps"

/** One `Wiring.swap` on a layer, during one build of its result. */
export interface Swap {
  readonly real: UntypedLayer
  readonly mock: UntypedLayer
  /** The fault for a service of the real layer that the mock has not put out. */
  readonly explainLack: (key: string) => Fault
}

export interface Swaps {
  /** The nearest comes first. Inside a mock its own swap is left out, which lets a spy use the real layer. */
  readonly inForce: ReadonlyArray<Swap>
}

export const swapsIn = <Found extends Swaps = Swaps>(context: Context.Context<never>): Found | undefined =>
  typed(lookup(context, SwapsKey, () => undefined))

/** The nearest swap in force that replaces `layer`. */
export const swapOf = <Each extends Swap>(
  swaps: { readonly inForce: ReadonlyArray<Each> } | undefined,
  layer: unknown,
): Each | undefined => swaps?.inForce.find(({ real }) => real === layer)
