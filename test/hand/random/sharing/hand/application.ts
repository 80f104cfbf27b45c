/** Joins the layers of a scene that has one application, with Effect alone. */
import { chain } from "../layers.ts"
import { isEntry, startedIn } from "../model.ts"
import type { Join } from "../perform.ts"
import { Listed } from "./listed.ts"
import { withinOf } from "./openings.ts"
import { placed } from "./places.ts"
import { layerOfPart } from "./privateParts.ts"

export const joinByHand: Join = (scene, recorder) => {
  const application = scene.applications[0]!
  const listed = new Listed(application, recorder)
  const layers = startedIn(application).map((item) =>
    isEntry(item) ? listed.wrapped(item) : layerOfPart(item, listed),
  )
  return {
    layerOf: () => listed.start(chain(layers)),
    // What a wiring lists is its own, so the program builds such a layer again, with no mock and no wrapper.
    outside: (spec) => placed(listed.outside.get(spec), { sealed: (other) => listed.outside.get(other) }),
    within: withinOf(listed),
  }
}
