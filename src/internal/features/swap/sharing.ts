/** The boundaries of a swapped layer and of its mock. The one sharing rule does the rest. */
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import { currentContext } from "../../adapter/effect.ts"
import { buildPart } from "../../adapter/memo/effect.ts"
import { originalOf } from "../../model/node.ts"
import { swapOf } from "../../model/swaps.ts"
import type { Boundary } from "../../runtime/sharing/request.ts"
import { isolatedFrom, sharedWith } from "../../runtime/sharing/sealed.ts"
import { Sharing } from "../../runtime/sharing/sharing.ts"
import { buildAt, checkPart, type Place, placeIn } from "./place.ts"

/** The place of the running fiber, which may be inside a mock further in. */
const placeNow = (otherwise: Place): Place => placeIn(currentContext()) ?? otherwise

/** The mocks of a wiring reach into a swapped layer that it lists. The swap is nearer, so it wins over them. */
const replacesAt =
  (place: Place) =>
  (layer: unknown): boolean =>
    swapOf(placeNow(place), layer) !== undefined

/** The memo map of a swapped layer. It shares nothing with the one outside, apart from Effect's registries. */
export const memoMapOfSwap = (top: Place, outside: Layer.MemoMap): Layer.MemoMap => {
  const isolated = isolatedFrom(outside)
  const sealed: Boundary["sealed"] = (request) => {
    const built = isolated.sealed(request)
    if (!built || request.kind !== "build") return built
    return Effect.suspend(() => {
      const { layer } = request
      const place = placeNow(top)
      place.cycles.addUse(layer, place.inForce)
      return checkPart(place, layer) ?? buildAt({ ...place, container: layer }, built)
    })
  }
  return new Sharing({ ...isolated, sealed, replaces: replacesAt(top) }, Sharing.of(outside)).memoMap
}

/** The memo map of a mock. It leads to the one that was `asked` for the real layer, and lets a spy build that layer. */
export const memoMapOfMock = (place: Place, asked: Layer.MemoMap): Layer.MemoMap => {
  const shared = sharedWith(asked)
  const sealed: Boundary["sealed"] = (request) => {
    const copy = place.insideMocksOf.findLast(({ real }) => real === originalOf(request.layer))?.copy
    return copy ? buildPart(copy, memoMap, request.scope) : shared.sealed(request)
  }
  const { memoMap } = new Sharing({ ...shared, sealed, replaces: replacesAt(place) }, Sharing.of(asked))
  return memoMap
}
