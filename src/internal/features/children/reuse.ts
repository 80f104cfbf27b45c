/** The two ways in which a child can answer for a layer that a parent lists. */
import * as Effect from "effect/Effect"
import { buildPart } from "../../adapter/memo/effect.ts"
import type { Built } from "../../adapter/memo/router.ts"
import type { Build } from "../../runtime/build.ts"
import type { Listing, Request } from "../../runtime/sharing/request.ts"
import type { Owner } from "./owner.ts"

/** Has the parent build the layer in its own context, and then asks again. Gives `undefined` if it cannot wait. */
export const afterParent = (
  lister: Owner,
  { step }: Listing,
  { layer, map, scope }: Request,
): Built | undefined => {
  const built = lister.waitFor(step)
  return built && Effect.flatMap(built, () => buildPart(layer, map, scope))
}

/** Leaves the layer to the child. The child's own wrappers then miss it, as the parent's do. */
export const rebuild = (child: Build, lister: Owner | undefined, listing: Listing): undefined => {
  if (lister) child.setup.hooks.onRebuilt?.(listing.step, () => lister.build.results.outputOf(listing.step))
  return listing.rebuild()
}
