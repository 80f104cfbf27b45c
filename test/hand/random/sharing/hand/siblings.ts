/** Joins the layers of sibling applications under one memo map, with Effect alone. */
import { Effect, Layer } from "effect"
import type { Loose } from "../../layers.ts"
import { once } from "../../observer.ts"
import { chain, provideEach, unsealedLayerOf } from "../layers.ts"
import { entriesOf, entryOf, isIsolated, type Spec, specsOf } from "../model.ts"
import type { Join } from "../perform.ts"

/**
 * What a sibling lists is its own, so each start makes new layers for its entries. A shared layer keeps open what it
 * was built from. By hand that takes sealing those layers in it, since the memo map then counts it as their user.
 */
export const joinSiblingsByHand: Join = (_scene, recorder) => {
  /** Siblings start one at a time. This gives the layers of the one that is starting. */
  let starting: (spec: Spec) => Loose
  const sealed = (spec: Spec) => Layer.suspend(() => starting(spec))
  const holdingInputs = (spec: Spec) =>
    Layer.suspend(() =>
      provideEach(unsealedLayerOf(spec, recorder, sealed), [...spec.needs, ...spec.seals].map(sealed)),
    )
  // Of a layer with seals only the last `Layer.provide` is listed. What is inside it is sealed like any other layer.
  const inner = once((spec: Spec) => provideEach(holdingInputs(spec), spec.seals.slice(0, -1).map(sealed)))
  const make = (spec: Spec) =>
    spec.seals.length > 0 ? Layer.provide(inner(spec), sealed(spec.seals.at(-1)!)) : holdingInputs(spec)
  const shared = once(make)

  return {
    layerOf: (application) => {
      const own = once(make)
      starting = (spec) => (entryOf(application, spec) ? own(spec) : shared(spec))
      const layer = chain(specsOf(entriesOf(application)).map(own))
      return isIsolated(application) ? Layer.fresh(layer) : layer
    },
    outside: shared,
    within: () => Effect.die("A sibling has no lifetimes"),
  }
}
