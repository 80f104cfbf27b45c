import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { add, makeContext, servicesOf } from "../../adapter/effect.ts"
import { buildPart, routerOf } from "../../adapter/memo/effect.ts"
import type { Built } from "../../adapter/memo/router.ts"
import { none } from "../../model/node.ts"
import { closure } from "../../plan/order.ts"
import type { Step } from "../../plan/step.ts"
import { Absent } from "../../runtime/absent.ts"
import type { Build } from "../../runtime/build.ts"
import type { Request } from "../../runtime/sharing/request.ts"
import type { Chains } from "./chains.ts"
import type { Misses, Use } from "./misses.ts"

/** Gives a sealed layer's services their wrappers, so that `Layer.provide` is no way round a guard. */
export class SealedUses {
  readonly #build: Build
  readonly #chains: Chains
  readonly #misses: Misses
  readonly #mayBeWrapped: (listed: Step) => boolean
  /** The steps that the roots have left out, and whose layers have been built where they are sealed. */
  readonly #builtAlthoughPruned = new Set<Step>()

  constructor(build: Build, chains: Chains, misses: Misses, mayBeWrapped: (listed: Step) => boolean) {
    this.#build = build
    this.#chains = chains
    this.#misses = misses
    this.#mayBeWrapped = mayBeWrapped
  }

  wrap(asker: Step, request: Request, built: Built | undefined, listed: Step | undefined): Built | undefined {
    if (listed === asker) return built
    const answer =
      (listed && (this.#fromPruned(listed) ?? this.#buildListed(asker, request, listed))) ?? built
    if (!answer) return undefined
    const onBuilt = this.#misses.watch(asker, request.layer)
    return Effect.flatMap(answer, (context) => {
      onBuilt(context)
      if (listed?.isPruned) this.#builtAlthoughPruned.add(listed)
      return this.#wrapAll(asker, context, listed)
    })
  }

  /**
   * Answers for a wrapped layer that the roots have left out, from the output of its step. The layer was first built
   * for an asker that may have been released since, and Effect 3's memo map then forgets the layer.
   */
  #fromPruned(listed: Step): Built | undefined {
    const { progress, results } = this.#build
    if (!listed.isPruned || !progress.hasSucceeded(listed)) return undefined
    const output = results.outputOf(listed)
    return this.#chains.wrappedKeyOf(listed, output) === undefined
      ? undefined
      : Effect.succeed(makeContext(output))
  }

  /** `Effect.provide` has asked before the layer's turn. Left alone, it would build an instance of its own, unwrapped. */
  #buildListed(asker: Step, { kind, layer, map, scope }: Request, listed: Step): Built | undefined {
    const { progress, listedLayers } = this.#build
    const isFromFork = kind === "lookup" || !routerOf(map)
    if (!isFromFork || progress.hasStarted(listed)) return undefined
    if (!this.#mayBeWrapped(listed) || this.#chains.uses(listed, asker)) return undefined
    const asSealed = Effect.suspend(() => buildPart(layer, listedLayers.sharingOf(asker).memoMap, scope))
    // A plain layer that the roots have left out has no turn to wait for.
    if (listed.done && listed.isPruned) return asSealed
    const canWait = listed.done ? listed.at < asker.at : this.#canWait(asker, listed)
    return canWait ? Effect.andThen(listedLayers.use(asker, listed), asSealed) : undefined
  }

  #wrapAll(asker: Step, context: Context.Context<never>, listed: Step | undefined): Built {
    let result: Built = Effect.succeed(context)
    for (const [key, service] of servicesOf(context)) {
      if (!this.#chains.has(key)) continue
      const wrapped = this.#wrapService({ asker, key, service, listed })
      result = Effect.zipWith(result, wrapped, (rest, each) => add(rest, key, each))
    }
    return result
  }

  #wrapService(use: Use): Effect.Effect<unknown, unknown> {
    const { asker, key, service, listed } = use
    if (!listed) return this.#applyWrappers(use)
    const { listedLayers, results, progress, releaseOrder } = this.#build
    // Its step will keep the layer open, so the layers that were sealed over it need their steps too.
    const inputs = progress.hasStarted(listed) ? none : releaseOrder.sealedBy(listed)
    const steps = [...inputs.filter((step) => this.#builtAlthoughPruned.has(step)), listed]
    // All those layers have been built by now, so their steps can take them from the memo map at once.
    const ended = Effect.flatMap(Effect.context<never>(), (context) =>
      Effect.forEach(steps, (step) => listedLayers.use(asker, step, { outOfTurn: true, context })),
    )
    return Effect.flatMap(ended, () => {
      const own = results.outputOf(listed).get(key)
      const isAnother = own !== service && !this.#chains.isResult(key, service)
      if (isAnother && this.#chains.wrapperOf(key, own))
        this.#misses.noteRebuilt(listed, () => new Map([[key, own]]))
      return this.#applyWrappers(use)
    })
  }

  /** What a wrapper itself needs gets the service without that wrapper, as it would by hand. */
  #applyWrappers(use: Use, applied: ReadonlyArray<Step> = none): Effect.Effect<unknown, unknown> {
    return Effect.suspend(() => {
      const { asker, key, service } = use
      const { services, scheduler, listedLayers } = this.#build
      const wrapper = this.#chains.wrapperOf(key, service, applied)
      const isExempt = wrapper && this.#chains.uses(wrapper, asker)
      const outOfTurn = wrapper && this.#hasItsNeeds(wrapper)
      if (!wrapper || isExempt || !(outOfTurn || this.#canWait(asker, wrapper))) {
        const earlier = wrapper && !isExempt ? this.#plainLayerBefore(asker) : undefined
        if (earlier)
          return Effect.andThen(
            scheduler.demands.wait({ asker, step: earlier }),
            this.#applyWrappers(use, applied),
          )
        if (wrapper) this.#misses.noteExemption({ asker, key, wrapper })
        if (wrapper || applied.length === 0) this.#misses.noteUse(use)
        return Effect.succeed(service)
      }
      return Effect.flatMap(listedLayers.use(asker, wrapper, { outOfTurn }), () => {
        // A wrapper in a module may have turned out to wrap the module's own service.
        const result = this.#chains.innerOf(wrapper) === service ? services.in(wrapper.outputs[0]!) : service
        return this.#applyWrappers({ ...use, service: result }, [...applied, wrapper])
      })
    })
  }

  /** A provider may build a plain layer before its turn. That layer can still wait for those that are listed before it. */
  #plainLayerBefore(asker: Step): Step | undefined {
    const { setup, progress } = this.#build
    if (progress.hasStarted(asker) || [...progress.running].some(({ done }) => done)) return undefined
    return setup.plan.sequence.findLast((step) => step.at < asker.at && !progress.hasStarted(step))
  }

  /**
   * Whether all of a wrapper's needs are there. The wrapper may still be waiting for earlier plain layers, but only in
   * case one of them provides such a need.
   */
  #hasItsNeeds({ inputs, waits }: Step): boolean {
    const slots = [...inputs, ...waits.filter(({ key, step }) => key && step)]
    return slots.every((slot) => this.#build.services.isFilled(slot))
  }

  /** A plain layer cannot wait for a later one. Nor can a step that has ended, while the start goes on without it. */
  #canWait(asker: Step, step: Step): boolean {
    const { services, progress, scheduler } = this.#build
    if (progress.hasStarted(step)) return true
    const laterLayersRun = progress.hasEnded(asker) ? !scheduler.isStarting : !asker.done
    const isPending = (each: Step) =>
      (each.done && !progress.hasEnded(each)) ||
      each.waits.some((slot) => slot.namespace && services.lookUp(slot) === Absent)
    return laterLayersRun || ![...closure(step)].some(isPending)
  }
}
