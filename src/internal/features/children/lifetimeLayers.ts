import type * as Layer from "effect/Layer"
import { currentContext } from "../../adapter/effect.ts"
import { forkMemoMaps, provideReusesLayers } from "../../adapter/memo/effect.ts"
import type { Built } from "../../adapter/memo/router.ts"
import { isSetting } from "../../adapter/settings.ts"
import { none } from "../../model/node.ts"
import { ownKeys } from "../../plan/listed.ts"
import type { Step } from "../../plan/step.ts"
import { Absent, find } from "../../runtime/absent.ts"
import type { Build } from "../../runtime/build.ts"
import { memoMapIn } from "../../runtime/sharing/listed.ts"
import type { Boundary, Listing, Request } from "../../runtime/sharing/request.ts"
import { isolatedFrom, shareIn } from "../../runtime/sharing/sealed.ts"
import { Sharing } from "../../runtime/sharing/sharing.ts"
import type { Owner } from "./owner.ts"
import { afterParent, rebuild } from "./reuse.ts"

/**
 * Decides which layers one opening of a lifetime takes from its parent and from its opener. As under `Effect.provide`
 * it takes all that they have built, unless it supplies a service that they have too.
 */
export class LifetimeLayers {
  readonly #build: Build
  readonly #owner: Owner
  readonly #opener: Layer.MemoMap | undefined
  /** Reads the layers of the parent and the opener, and keeps those that are built here. */
  readonly #shared: Layer.MemoMap
  #isolated: Boundary | undefined
  #wrapsSealed: boolean | undefined

  constructor(build: Build, owner: Owner) {
    this.#build = build
    this.#owner = owner
    this.#opener = memoMapIn(build.setup.fibers.context)
    this.#shared = forkMemoMaps(() => [owner.sharing.memoMap, this.#readsOpener() ? this.#opener : undefined])
  }

  boundaryOf(asker: Step): Boundary & { readonly opening: LifetimeLayers } {
    // Once a layer has been refused, its parts must not be taken from the parent either.
    let hasRefused = false
    return {
      opening: this,
      listed: (listing, request) => {
        const lister = this.#owner.listerOf(listing.step)
        if (!this.#inputsDiffer(asker, listing.step, lister)) return this.#reuse(lister, listing, request)
        hasRefused = true
        return rebuild(this.#build, lister, listing)
      },
      sealed: (request) => {
        if (!hasRefused && !this.#inputsDiffer(asker)) return shareIn(this.#shared, request)
        this.#isolated ??= isolatedFrom(this.#shared)
        return this.#isolated.sealed(request)
      },
    }
  }

  /** For a declared layer the plan tells. A plain one, or one that nobody lists, might read any service. */
  #inputsDiffer(asker: Step, listed?: Step, lister?: Owner): boolean {
    const { plan } = this.#build.setup
    if (plan.isIsolated) return true
    const shadowed = this.#shadowedPrivately(asker)
    const suppliesOwn = plan.child!.overrides.length + shadowed.length > 0
    if (!listed) return suppliesOwn || this.#wrapsSealedLayer()
    if (listed.node.kind === "plain") return suppliesOwn
    return listed.inputs.some((input) => {
      if (plan.overrides.has(input.key) || shadowed.includes(input.key)) return true
      if (!suppliesOwn) return false
      // The need may be met by another sealed layer, which has been built again here.
      const service = find(currentContext(), input.key)
      return service !== Absent && service !== lister?.build.services.read(input)
    })
  }

  /**
   * Whether the lifetime wraps a service whose layer is sealed in an entry of the parent. One of the parent's sealed
   * layers may then hold the unwrapped service.
   */
  #wrapsSealedLayer(): boolean {
    const { hooks } = this.#build.setup
    if (!hooks.isWrapped) return false
    this.#wrapsSealed ??= this.#owner.chain.some((owner) =>
      owner.sealedSteps().some((step) => hooks.isWrapped!(step, owner.build.results.outputOf(step))),
    )
    return this.#wrapsSealed
  }

  /** The keys that the modules of `asker` declare for themselves, although the parent or one of its modules has them. */
  #shadowedPrivately(asker: Step): ReadonlyArray<string> {
    if (asker.modulesInSight.length === 0) return none
    const declared = asker.modulesInSight.flatMap(({ slots }) =>
      [...slots.values()].filter((slot) => slot.step),
    )
    const isInModuleOf = ({ build }: Owner, key: string) =>
      build.setup.plan.namespaces.some(({ slots }) => slots.get(key)?.step)
    return declared
      .map(({ key }) => key)
      .filter((key) => this.#owner.has(key) || this.#owner.chain.some((owner) => isInModuleOf(owner, key)))
  }

  #reuse(lister: Owner | undefined, listing: Listing, request: Request): Built | undefined {
    // The layer is listed outside the application. Effect 4 finds it through the parent's memo map.
    if (!lister) return provideReusesLayers ? undefined : listing.rebuild()
    // Effect 3 builds the layer afresh, as `Effect.provide` does there. That must not get round a wrapper.
    if (!provideReusesLayers && !this.#isWrapped(lister, listing.step)) return undefined
    if (lister.build.progress.hasEnded(listing.step)) return listing.reuse()
    return afterParent(lister, listing, request) ?? listing.rebuild()
  }

  #isWrapped(lister: Owner, step: Step): boolean {
    const output = lister.build.results.outputOf(step)
    const builds = [this.#build, ...this.#owner.chain.map(({ build }) => build)]
    return builds.some(({ setup }) => setup.hooks.isWrapped?.(step, output))
  }

  /** The opener's layers may have been built with services that a level around this one hides or replaces. */
  #readsOpener(): boolean {
    const replaces = ({ build: { setup } }: Owner) => setup.plan.isIsolated || setup.plan.overrides.size > 0
    if (this.#owner.chain.some(replaces)) return false
    return [this, ...openingsAround(this.#owner.sharing)].every((opening) => !opening.#differsFromOpener())
  }

  /** A request's `User` must not reach a job that the request opens as another user. */
  #differsFromOpener(): boolean {
    const { setup, services } = this.#build
    const declared = setup.plan.steps.flatMap(({ listed, node }) =>
      node.gathers === undefined ? ownKeys(listed) : none,
    )
    if (declared.some((key) => find(setup.fibers.context, key) !== Absent)) return true
    // What plain layers put out is compared only with other openings. Elsewhere it is likely to be a reference.
    const parents = openingsAround(this.#owner.sharing)
    const others = this.#enclosing().filter((opening) => !parents.includes(opening))
    return others.some((other) => {
      const theirs = other.#build.services.visibleIn()
      const differs = ([key, service]: readonly [string, unknown]) =>
        theirs.has(key) && theirs.get(key) !== service && !isSetting(key) && !setup.plan.overrides.has(key)
      return other.#build.setup.plan === setup.plan || [...services.visibleIn()].some(differs)
    })
  }

  /** The openings that its opener runs in, at any depth. */
  #enclosing(): Array<LifetimeLayers> {
    const all = new Set<LifetimeLayers>([this])
    for (const opening of all) for (const each of openingsAround(Sharing.of(opening.#opener))) all.add(each)
    return [...all].slice(1)
  }
}

const openingsAround = (sharing: Sharing | undefined): Array<LifetimeLayers> => {
  if (!sharing) return []
  const { boundary, around } = sharing
  const own = "opening" in boundary && boundary.opening instanceof LifetimeLayers ? [boundary.opening] : []
  return [...own, ...openingsAround(around)]
}
