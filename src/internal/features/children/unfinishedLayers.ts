import * as Effect from "effect/Effect"
import type { Built } from "../../adapter/memo/router.ts"
import type { Build } from "../../runtime/build.ts"
import { addUntilClosed } from "../../runtime/resources/closing.ts"
import type { Request } from "../../runtime/sharing/request.ts"

/**
 * The shared layers that private parts have asked for and not got. Effect keeps such a layer in its memo map until the
 * part has let go of it. If that part is stuck, everyone who asks later waits for ever, or gets the old failure.
 */
export class UnfinishedLayers {
  readonly #requests = new Set<{ readonly build: Build; readonly layer: unknown }>()

  /** Whether a part that has failed or been given up still holds `layer` unfinished. */
  isAbandoned(layer: unknown): boolean {
    for (const request of this.#requests)
      if (request.layer === layer && request.build.failures.first) return true
    return false
  }

  /** Counts the layer as unfinished until it is `built`, or the scope of the request has closed. */
  track(build: Build, { layer, scope }: Request, built: Built): Built {
    const request = { build, layer }
    const finished = Effect.map(built, (services) => {
      this.#requests.delete(request)
      return services
    })
    return Effect.andThen(addUntilClosed(this.#requests, request, scope, Effect.void), finished)
  }
}
