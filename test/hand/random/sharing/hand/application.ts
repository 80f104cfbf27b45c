/** Joins the layers of a scene that has one application, with Effect alone. */
import { chain } from "../layers.ts"
import {
  type Application,
  closureOf,
  entriesOf,
  entryOf,
  isEntry,
  openNeedsOf,
  wrapperNeedsOf,
} from "../model.ts"
import type { Join } from "../perform.ts"
import { Listed } from "./listed.ts"
import { withinOf } from "./openings.ts"
import { placed } from "./places.ts"
import { layerOfPart } from "./privateParts.ts"

/** With roots only what they need is started, unless they need a plain layer, which may need anything. */
export const startedIn = (application: Application) => {
  if (!application.roots) return application.items
  const needed = closureOf(application.roots, (spec) => {
    const entry = entryOf(application, spec)!
    return [...openNeedsOf(entry.mock?.spec ?? spec), ...wrapperNeedsOf(entry)]
  })
  const entries = entriesOf(application).filter(({ spec }) => needed.includes(spec))
  return entries.every(({ form }) => form) ? entries : application.items
}

export const joinByHand: Join = (scene, recorder) => {
  const application = scene.applications[0]!
  const listed = new Listed(application, recorder)
  const layers = startedIn(application).map((item) =>
    isEntry(item) ? listed.wrapped(item) : layerOfPart(item, listed),
  )
  return {
    layerOf: () => listed.start(chain(layers)),
    // What a wiring lists is its own, so the program builds such a layer again, with no mock and no wrapper.
    outside: (spec) => placed(listed.outside.get(spec), (sealed) => listed.outside.get(sealed)),
    within: withinOf(listed),
  }
}
