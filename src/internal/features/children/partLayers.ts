import { currentInputs } from "../../adapter/effect.ts"
import { configKey, isBookkeeping, isSetting } from "../../adapter/settings.ts"
import { SwapsKey } from "../../model/swaps.ts"
import type { Step } from "../../plan/step.ts"
import type { Build } from "../../runtime/build.ts"
import type { Boundary } from "../../runtime/sharing/request.ts"
import { isolatedFrom, shareIn } from "../../runtime/sharing/sealed.ts"
import type { Owner } from "./owner.ts"
import { afterParent, rebuild } from "./reuse.ts"

/**
 * Decides which layers one build of a private part shares with its parent. It looks at the context that a layer is
 * asked for in, so it also sees an input that is sealed over the layer, as in `DbLive.pipe(Layer.provide(ReplicaUrl))`.
 */
export class PartLayers {
  readonly #build: Build
  readonly #owner: Owner
  readonly #isolated: Boundary

  constructor(build: Build, owner: Owner) {
    this.#build = build
    this.#owner = owner
    this.#isolated = isolatedFrom(owner.sharing.memoMap)
  }

  boundaryOf(): Boundary {
    const { plan } = this.#build.setup
    // Once a layer has been refused, its parts must not be taken from the parent either.
    let hasRefused = false
    return {
      listed: (listing, request) => {
        const lister = this.#owner.listing(listing.step)
        const supplied = this.#supplied()
        const isBuilt = lister?.build.progress.hasEnded(listing.step)
        if (!plan.isIsolated && !this.#inputsDiffer(lister, listing.step, supplied)) {
          // The parent's layer must not be built here with inputs that the parent would not give it.
          const built =
            isBuilt || supplied.length === 0
              ? listing.reuse()
              : lister && afterParent(lister, listing, request)
          if (built || supplied.length === 0) return built
        }
        hasRefused = true
        return rebuild(this.#build, lister, listing)
      },
      sealed: (request) => {
        const isOwn = plan.isIsolated || plan.child!.makesAnother || hasRefused || this.#supplied().length > 0
        return isOwn ? this.#isolated.sealed(request) : shareIn(this.#owner.sharing.memoMap, request)
      },
    }
  }

  /** The keys of the services that the running fiber has from this part, and not from around it. */
  #supplied(): Array<string> {
    const isInput = (key: string) =>
      key === configKey || !(isSetting(key) || isBookkeeping(key) || key === SwapsKey)
    return [...currentInputs()].flatMap(([key, service]) =>
      isInput(key) && !this.#owner.hasSame(key, service) ? key : [],
    )
  }

  #inputsDiffer(lister: Owner | undefined, listed: Step, supplied: ReadonlyArray<string>): boolean {
    const { child, steps } = this.#build.setup.plan
    const isOwn = (key: string) => child!.overrides.some((tag) => tag.key === key)
    // The part is there to provide that service itself.
    const provides = lister ? [...lister.build.results.outputOf(listed).keys()] : listed.node.provides
    if (provides.some(isOwn) || supplied.includes(configKey)) return true
    if (listed.node.kind !== "plain") return listed.needs.some(({ key }) => supplied.includes(key))
    const isGathered = (key: string) => steps.some(({ node }) => node.gathers === key)
    const surroundingsHave = (key: string) =>
      this.#owner.has(key) && !this.#owner.step.node.provides.includes(key)
    return supplied.some((key) => surroundingsHave(key) && !isGathered(key))
  }
}
