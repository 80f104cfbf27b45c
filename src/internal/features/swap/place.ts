/** What the context says about one place inside a swapped layer. */
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { add, omit, updateContext } from "../../adapter/effect.ts"
import type { Built } from "../../adapter/memo/router.ts"
import { mockInCycle, wiringError } from "../../model/fault.ts"
import type { UntypedLayer } from "../../model/node.ts"
import { type Swap, type Swaps, swapsIn, SwapsKey } from "../../model/swaps.ts"
import type { Cycles } from "./cycles.ts"

export interface LayerSwap extends Swap {
  /** Is called each time that the mock is built in the place of the real layer. */
  readonly onUse: () => void
  /**
   * A copy of the real layer, for a spy to build. Only Effect 3 needs one: its memo map keeps the mock under the real
   * layer as the key, so a spy that asked for the real layer would wait for itself.
   */
  readonly copy: UntypedLayer | undefined
}

export interface Place extends Swaps {
  readonly inForce: ReadonlyArray<LayerSwap>
  /** The swaps whose mocks are being built around this place. The outermost comes first. */
  readonly insideMocksOf: ReadonlyArray<LayerSwap>
  /** The layer whose parts are being built. */
  readonly container: UntypedLayer | undefined
  readonly cycles: Cycles
}

export const placeIn = (context: Context.Context<never>): Place | undefined => swapsIn<Place>(context)

/** Runs `build` at `place`. A layer may put out its whole context, and the caller must keep its own place. */
export const buildAt = (place: Place, build: Built): Built =>
  Effect.flatMap(Effect.context<never>(), (before) => {
    const caller = placeIn(before)
    const built = updateContext(build, (context) => add(context, SwapsKey, place))
    return Effect.map(built, (services) => {
      if (!placeIn(services)) return services
      return caller ? add(services, SwapsKey, caller) : omit(services, SwapsKey)
    })
  })

/** Notes that `layer` is asked for at `place`. Gives the failure if that closes a cycle. */
export const checkPart = ({ cycles, container }: Place, layer: UntypedLayer): Built | undefined => {
  cycles.addPart(container, layer)
  return cycles.hasCycle() ? Effect.die(wiringError([mockInCycle()])) : undefined
}
