/** The memo maps that a swapped layer and its mocks are built in. */
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import * as Memo from "../../adapter/memo/effect.ts"
import { Registries } from "../../build/registries.ts"
import { originalOf, type UntypedLayer } from "../../model/node.ts"
import { swapOf } from "../../model/swaps.ts"
import { buildAt, checkPart, type Place, placeIn } from "./place.ts"

/** The memo map of a swapped layer. It shares nothing with the one outside, apart from Effect's registries. */
export class SwapRouter implements Memo.Router {
  readonly wiring: Memo.Router | undefined
  readonly #place: Place
  readonly #own = Memo.makeMemoMap()
  readonly #registries: Registries

  constructor(place: Place, outside: Layer.MemoMap) {
    this.wiring = Memo.routerOf(outside)?.wiring
    this.#place = place
    this.#registries = new Registries(outside)
  }

  route(layer: UntypedLayer, scope: Scope.Scope): Memo.Built | Layer.MemoMap {
    return mockOfWiring(this.wiring, this.#place, layer, scope) ?? this.#own
  }

  watch(layer: UntypedLayer, built: Memo.Built): Memo.Built {
    return Effect.flatMap(Effect.context<never>(), (context) => {
      const place = placeIn(context) ?? this.#place
      place.cycles.addUse(layer, place.inForce)
      return checkPart(place, layer) ?? buildAt({ ...place, holder: layer }, built)
    })
  }

  settles(): boolean {
    return true
  }

  settle(built: Context.Context<never>, again: (map: Layer.MemoMap) => Memo.Built): Memo.Built {
    return this.#registries.share(built, again)
  }
}

/** The memo map of a mock. It leads to the one that was asked for the real layer, and lets a spy build that layer. */
export class MockRouter implements Memo.Router {
  readonly wiring: Memo.Router | undefined
  readonly #place: Place
  readonly #asked: Layer.MemoMap

  constructor(place: Place, asked: Layer.MemoMap) {
    this.wiring = Memo.routerOf(asked)?.wiring
    this.#place = place
    this.#asked = asked
  }

  route(layer: UntypedLayer, scope: Scope.Scope): Memo.Built | Layer.MemoMap {
    const mock = mockOfWiring(this.wiring, this.#place, layer, scope)
    if (mock) return mock
    const twin = this.#place.insideMocksOf.findLast(({ real }) => real === originalOf(layer))?.twin
    return twin ? Memo.buildPart(twin, Memo.toMemoMap(this), scope) : this.#asked
  }
}

/** The mocks of a wiring reach into a swapped layer that it lists. The swap is nearer, so it wins over them. */
const mockOfWiring = (
  wiring: Memo.Router | undefined,
  place: Place,
  layer: UntypedLayer,
  scope: Scope.Scope,
): Memo.Built | undefined => (swapOf(place, layer) ? undefined : wiring?.mockOf?.(layer, scope))
