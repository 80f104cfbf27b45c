import * as Effect from "effect/Effect"
import { currentInputs, servicesOf } from "../../adapter/effect.ts"
import { buildPart } from "../../adapter/memo/effect.ts"
import type { Built } from "../../adapter/memo/router.ts"
import { configKey, isBookkeeping, isSetting } from "../../adapter/settings.ts"
import { SwapsKey } from "../../model/swaps.ts"
import type { Step } from "../../plan/step.ts"
import { Absent } from "../../runtime/absent.ts"
import type { Build } from "../../runtime/build.ts"
import type { Boundary, Listing, Request } from "../../runtime/sharing/request.ts"
import { isolatedFrom, shareIn } from "../../runtime/sharing/sealed.ts"
import { visibleTo } from "../visible.ts"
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

  boundaryOf(asker: Step): Boundary {
    const { plan } = this.#build.setup
    // Once a layer has been refused, its parts must not be taken from the parent either.
    let hasRefused = false
    const refuse = (lister: Owner | undefined, listing: Listing): undefined => {
      hasRefused = true
      return rebuild(this.#build, lister, listing)
    }
    return {
      listed: (listing, request) => {
        const lister = this.#owner.listerOf(listing.step)
        const supplied = this.#supplied()
        if (plan.isIsolated || this.#inputsDiffer(lister, listing.step, supplied))
          return refuse(lister, listing)
        if (lister?.build.progress.hasEnded(listing.step)) return listing.reuse()
        // The parent's layer must not be built here with inputs that the parent would not give it.
        if (supplied.length > 0 || hasRefused)
          return (lister && afterParent(lister, listing, request)) ?? refuse(lister, listing)
        // Only building a plain layer tells whether it has the service that this part is there to provide.
        const built = listing.reuse()
        return (
          built &&
          Effect.flatMap(built, (context) => {
            if (!this.#providesAny(servicesOf(context).keys())) return Effect.succeed(context)
            hasRefused = true
            return buildPart(request.layer, request.map, request.scope)
          })
        )
      },
      sealed: (request) => {
        const isOwn = plan.isIsolated || plan.child!.makesAnother || hasRefused || this.#supplied().length > 0
        return isOwn ? this.#isolated.sealed(request) : this.#share(asker, request)
      },
    }
  }

  #share(asker: Step, request: Request): Built | undefined {
    const { requests, sharing } = this.#owner
    if (requests.isAbandoned(request.layer)) return this.#isolated.sealed(request)
    const built = shareIn(sharing.memoMap, request)
    return built && request.kind === "build" ? requests.track(this.#build, asker, request, built) : built
  }

  /** The keys of the services that the running fiber has from this part, and not from around it. */
  #supplied(): Array<string> {
    const isInput = (key: string) =>
      key === configKey || !(isSetting(key) || isBookkeeping(key) || key === SwapsKey)
    return [...currentInputs()].flatMap(([key, service]) =>
      isInput(key) && !this.#owner.hasSame(key, service) ? key : [],
    )
  }

  #providesAny(keys: Iterable<string>): boolean {
    const { overrides } = this.#build.setup.plan.child!
    return [...keys].some((key) => overrides.some((tag) => tag.key === key))
  }

  #inputsDiffer(lister: Owner | undefined, listed: Step, supplied: ReadonlyArray<string>): boolean {
    const provides = lister?.build.results.outputOf(listed).keys() ?? listed.node.provides
    if (this.#providesAny(provides) || supplied.includes(configKey)) return true
    if (listed.node.kind !== "plain") return listed.needs.some(({ key }) => supplied.includes(key))
    const isGathered = (key: string) => this.#build.setup.plan.steps.some(({ node }) => node.gathers === key)
    const isAround = (key: string) => this.#owner.has(key) && !this.#owner.step.node.provides.includes(key)
    const isSeen = (key: string) => lister && visibleTo(lister.build, listed, key) !== Absent
    return supplied.some((key) => !isGathered(key) && (isAround(key) || isSeen(key)))
  }
}
