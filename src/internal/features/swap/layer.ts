/**
 * `Wiring.swap` on a layer. The result builds that layer in a memo map of its own, with the swap in the context.
 * The real layer is made to look there each time that it is built. So the mock also reaches the parts that are built
 * in another memo map, as under `Layer.fresh`.
 */
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import * as Memo from "../../adapter/memo/effect.ts"
import type { Built, Interceptor } from "../../adapter/memo/router.ts"
import { nothingSwapped, notInMock, wiringError } from "../../model/fault.ts"
import { nodeOf, none, originalOf, type UntypedLayer } from "../../model/node.ts"
import type { SwapOptions } from "../../model/options.ts"
import { swapOf } from "../../model/swaps.ts"
import { Cycles } from "./cycles.ts"
import { buildAt, checkPart, type LayerSwap, type Place, placeIn } from "./place.ts"
import { memoMapOfMock, memoMapOfSwap } from "./sharing.ts"

export const swapInLayer = (
  self: UntypedLayer,
  taken: UntypedLayer,
  mock: UntypedLayer,
  { later = false }: SwapOptions,
): UntypedLayer => {
  // A declared layer, or a copy of a provider, builds the original. So a swap of the original reaches them all.
  const real = originalOf(taken)
  if (!Memo.intercept(real, replacementFor))
    throw new TypeError("Wiring.swap cannot replace a layer that is frozen; leave out Object.freeze")
  // The error is made here so that its stack shows which call of `Wiring.swap` it is about.
  const unused = wiringError([nothingSwapped(nodeOf(taken)?.provides ?? none)])
  return Memo.fromBuild((outside, scope) =>
    Effect.flatMap(Effect.context<never>(), (context) => {
      let isUsed = false
      const swap: LayerSwap = {
        real,
        mock,
        copy: Memo.copyForSpy(real),
        explainLack: notInMock,
        onUse: () => (isUsed = true),
      }
      const place = placeInside(placeIn(context), swap)
      const map = memoMapOfSwap(place, outside)
      return Effect.flatMap(buildAt(place, Memo.buildIn(self, map, scope)), (services) => {
        place.cycles.close()
        return isUsed || later ? Effect.succeed(Memo.withoutMemoMap(services)) : Effect.die(unused)
      })
    }),
  )
}

/** The top of a swapped layer, where its swap applies together with those around it. */
const placeInside = (around: Place | undefined, swap: LayerSwap): Place => {
  const inForce = [swap, ...(around?.inForce ?? none)]
  return { inForce, insideMocksOf: none, container: undefined, cycles: new Cycles(inForce) }
}

/** What to build in the place of `real`, if a swap in `context` applies to it. */
const replacementFor: Interceptor = (real, context) => {
  const place = placeIn(context)
  if (!place) return undefined
  const failure = checkPart(place, real)
  if (failure) return { build: () => failure }
  const swap = swapOf(place, real)
  return swap && { sharedAs: swap.mock, build: (map, scope) => buildMock(place, swap, map, scope) }
}

const buildMock = (place: Place, swap: LayerSwap, asked: Layer.MemoMap, scope: Scope.Scope): Built => {
  swap.onUse()
  const inForce = place.inForce.filter((each) => each !== swap)
  const inside: Place = { ...place, inForce, insideMocksOf: [...place.insideMocksOf, swap] }
  const map = memoMapOfMock(inside, asked)
  return buildAt(inside, Memo.buildPart(swap.mock, map, scope))
}
