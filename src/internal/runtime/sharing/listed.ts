import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { makeContext, setLocals } from "../../adapter/effect.ts"
import { makeMemoMap, routerOf } from "../../adapter/memo/effect.ts"
import type { Built } from "../../adapter/memo/router.ts"
import { typed } from "../../model/cast.ts"
import { isLayerNode, none } from "../../model/node.ts"
import { layerOf } from "../../plan/listed.ts"
import type { Plan, Step } from "../../plan/step.ts"
import { Absent, find } from "../absent.ts"
import type { ReleaseOrder } from "../resources/order.ts"
import type { Resources } from "../resources/resources.ts"
import type { Demand } from "../scheduler/demands.ts"
import type { Progress } from "../scheduler/progress.ts"
import type { Scheduler } from "../scheduler/scheduler.ts"
import type { Results } from "../services/results.ts"
import type { Prebuilt, Setup } from "../setup.ts"
import { type Boundary, identityOf, memoize, type Request } from "./request.ts"
import { isolatedFrom, sharedWith } from "./sealed.ts"
import { type Entries, Sharing } from "./sharing.ts"

/** The other units of a build, as far as its listed layers need them. */
interface Parts {
  readonly setup: Setup
  readonly results: Results
  readonly progress: Progress
  readonly scheduler: Scheduler
  readonly releaseOrder: ReleaseOrder
  readonly resources: Resources
}

export const memoMapIn = (context: Context.Context<never>): Layer.MemoMap | undefined => {
  const found = find(context, Layer.CurrentMemoMap.key)
  return found === Absent ? undefined : typed(found)
}

/** Holds the instances of the layers that one build lists, and gives each step its `Sharing`. */
export class ListedLayers {
  readonly #parts: Parts
  readonly #prebuilt: Prebuilt | undefined
  /** What a wiring lists is its own, so those layers are in a memo map that nothing outside can reach. */
  readonly #own: Layer.MemoMap
  #steps: Map<unknown, Array<Step>> | undefined
  #boundary: Boundary | undefined

  constructor(parts: Parts, prebuilt: Prebuilt | undefined) {
    this.#parts = parts
    this.#prebuilt = prebuilt
    this.#own = prebuilt?.memoMap ?? makeMemoMap()
  }

  sharingOf(step: Step): Sharing {
    const { parent, fibers, plan } = this.#parts.setup
    if (parent) return new Sharing(parent.boundaryOf(step), parent.sharing(), this.#entriesFor(step))
    const outside = memoMapIn(fibers.context)
    this.#boundary ??= plan.isIsolated
      ? isolatedFrom(outside ?? this.#own, this.#prebuilt?.memoMap)
      : sharedWith(outside ?? this.#own)
    return new Sharing(this.#boundary, Sharing.of(outside), this.#entriesFor(step))
  }

  /** Waits until `step` has been built, for a layer in `asker` that uses its services. */
  use(asker: Step, step: Step, how?: Pick<Demand, "outOfTurn" | "context">): Effect.Effect<void, unknown> {
    const { scheduler, releaseOrder, results } = this.#parts
    return Effect.flatMap(scheduler.demands.wait({ asker, step, ...how }), () => {
      releaseOrder.noteUse(asker, step)
      // Effect 3 repeats what a shared layer has set on its fiber for each layer that seals it.
      return setLocals(results.localsOf([step]))
    })
  }

  #entriesFor(asker: Step): Entries {
    const { setup, scheduler, progress, results, releaseOrder, resources } = this.#parts
    const { hooks } = setup
    const stepOf = (request: Request) => this.#stepOf(identityOf(request.layer), asker)
    return {
      build: this,
      step: asker,
      sealed: [],
      shareWith: ({ build, step }) => {
        if (build !== this || !progress.hasEnded(asker)) return
        for (const used of releaseOrder.sealedBy(step)) releaseOrder.noteUse(asker, used)
      },
      isLate: () => !scheduler.isStarting || progress.hasEnded(asker),
      activity: () => resources.activityOf(asker),
      holdInputs: (scope, holders) => resources.holdInputsOf(asker, scope, holders),
      watch: (layer, built) => scheduler.demands.watch(asker, layer, built),
      mockFor: (request) => hooks.mockFor?.(asker, request),
      stepOf,
      instanceOf: (step, request) => this.#instanceOf(step, asker, request),
      wrap: (request, built) => {
        const wrapped = hooks.wrap ? hooks.wrap(asker, request, built, stepOf(request)) : built
        if (!wrapped || !progress.hasEnded(asker)) return wrapped
        return Effect.andThen(releaseOrder.noteLateUse(asker, request.scope), wrapped)
      },
      onRebuilt: (step) => hooks.onRebuilt?.(step, () => results.outputOf(step)),
    }
  }

  #stepOf(layer: unknown, asker: Step): Step | undefined {
    const { plan, application, parent, hooks } = this.#parts.setup
    // A provider that is used as a layer is no wiring, and so lists nothing.
    if (application.bare && !parent) return undefined
    this.#steps ??= stepsByLayer(plan)
    const steps = this.#steps.get(layer)
    return steps && (hooks.nearestOf?.(steps, asker) ?? steps[0])
  }

  #instanceOf(step: Step, asker: Step, request: Request): Built | undefined {
    const { setup, results, progress, scheduler, releaseOrder } = this.#parts
    const separate = setup.hooks.separateInstance?.(step, asker, request)
    if (separate) return separate
    if (step === asker) return memoize(this.#own, request)
    if (!this.#isInMemoMap(step, asker, request)) {
      // The asker's context has all that the provider needs. So it need not wait for entries that come after the asker.
      const use = (context: Context.Context<never>) =>
        this.use(asker, step, { outOfTurn: scheduler.isStarting, context })
      return Effect.map(Effect.flatMap(Effect.context<never>(), use), () =>
        makeContext(results.outputOf(step)),
      )
    }
    // Whoever builds the layer, its parts get what they would get in its own step. But if `Effect.provide` in a body
    // asks before the layer's turn, it builds a copy of its own, as by hand.
    const isCopy = request.askers!.length === 1 && !routerOf(request.map) && !progress.hasStarted(step)
    const built = memoize(this.#own, request, { parts: isCopy ? undefined : this.sharingOf(step).memoMap })
    if (built) releaseOrder.noteUse(asker, step)
    return built && scheduler.demands.watch(step, request.layer, built)
  }

  /** A provider's body is normally in no memo map, because a layer for each would make a start many times slower. */
  #isInMemoMap(step: Step, asker: Step, request: Request): boolean {
    const { progress } = this.#parts
    if (isLayerNode(step.node) || this.#prebuilt?.providers.has(layerOf(step.listed))) return true
    // One that the roots have left out is not started for a late request, unless a wrapper must see it.
    const isLate = progress.hasEnded(asker) || request.kind !== "build"
    return isLate && step.isPruned && !progress.hasStarted(step) && !step.outputs[0]?.wrappers.length
  }
}

/** A wrapper is no layer of its service. */
const stepsByLayer = (plan: Plan): Map<unknown, Array<Step>> => {
  const steps = new Map<unknown, Array<Step>>()
  for (const step of plan.steps) {
    const layer = layerOf(step.listed)
    if (step.node.role !== "wrapper") steps.set(layer, [...(steps.get(layer) ?? none), step])
  }
  return steps
}
