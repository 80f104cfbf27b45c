import * as Effect from "effect/Effect"
import type { Built } from "../../adapter/memo/router.ts"
import { none } from "../../model/node.ts"
import type { Step } from "../../plan/step.ts"
import type { Build } from "../../runtime/build.ts"
import { addUntilClosed } from "../../runtime/resources/closing.ts"
import type { Request } from "../../runtime/sharing/request.ts"

interface OpenRequest {
  readonly build: Build
  readonly asker: Step
  isAnswered: boolean
}

/**
 * The shared layers that private parts have asked for, and not let go of. Effect keeps such a layer in its memo map
 * even if it is unfinished. If the part is stuck, everyone who asks later waits for ever, or gets the old failure.
 */
export class PartRequests {
  readonly #byLayer = new WeakMap<object, Set<OpenRequest>>()

  /**
   * Whether a part that has failed or been given up holds `layer` in a state that others must not get. That is so if
   * the layer is unfinished, or may have one of that part's listed layers sealed in it.
   */
  isAbandoned(layer: object): boolean {
    return [...(this.#byLayer.get(layer) ?? none)].some(
      ({ build, asker, isAnswered }) =>
        build.failures.first && (!isAnswered || build.releaseOrder.sealedBy(asker).length > 0),
    )
  }

  /** Notes the request until its scope has closed. */
  track(build: Build, asker: Step, { layer, scope }: Request, built: Built): Built {
    const requests = this.#byLayer.get(layer) ?? new Set()
    this.#byLayer.set(layer, requests)
    const request: OpenRequest = { build, asker, isAnswered: false }
    const answered = Effect.map(built, (services) => {
      request.isAnswered = true
      return services
    })
    return Effect.andThen(addUntilClosed(requests, request, scope, Effect.void), answered)
  }
}
