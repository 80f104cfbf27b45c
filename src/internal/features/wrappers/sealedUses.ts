import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { add, servicesOf } from "../../adapter/effect.ts"
import { buildPart, routerOf } from "../../adapter/memo/effect.ts"
import type { Built } from "../../adapter/memo/router.ts"
import { type Fault, fault } from "../../model/fault.ts"
import { none } from "../../model/node.ts"
import { readsOf } from "../../plan/link.ts"
import { closure } from "../../plan/order.ts"
import type { Step } from "../../plan/step.ts"
import { Absent, find } from "../../runtime/absent.ts"
import type { Build } from "../../runtime/build.ts"
import type { Request } from "../../runtime/sharing/request.ts"

/** A service that a step has got through a sealed layer. */
interface Use {
  readonly asker: Step
  readonly key: string
  readonly service: unknown
  /** The step that lists the layer, if one does. */
  readonly listed: Step | undefined
}

/** A step that has got a service without its wrapper, because the wrapper needs that step. */
interface Exemption {
  readonly asker: Step
  readonly key: string
  readonly wrapper: Step
}

/** Gives a sealed layer's services their wrappers, so that `Layer.provide` is no way round a guard. */
export class SealedUses {
  readonly #build: Build
  readonly #wrappers: ReadonlyMap<string, ReadonlyArray<Step>>
  readonly #mayBeWrapped: (listed: Step) => boolean
  /** By wrapper that has started, the service that it wraps. */
  readonly #wrapped = new Map<Step, unknown>()
  /** The uses during the start, each with the service that it ended up with. */
  #uses: Array<Use> = []
  /** The steps whose layers were built a second time before anything told what they provide. */
  readonly #rebuiltEarly = new Set<Step>()
  readonly #exemptions: Array<Exemption> = []
  /** By layer, the exemption that one of its parts was built with. */
  readonly #builtUnwrapped = new WeakMap<object, Exemption>()

  constructor(
    build: Build,
    wrappers: ReadonlyMap<string, ReadonlyArray<Step>>,
    mayBeWrapped: (listed: Step) => boolean,
  ) {
    this.#build = build
    this.#wrappers = wrappers
    this.#mayBeWrapped = mayBeWrapped
  }

  /** Is called as `wrapper` starts. */
  onWrap(wrapper: Step): void {
    this.#wrapped.delete(wrapper)
    this.#wrapped.set(wrapper, this.#innerOf(wrapper))
  }

  wrap(asker: Step, request: Request, built: Built | undefined, listed: Step | undefined): Built | undefined {
    if (listed === asker) return built
    const answer = (listed && this.#buildListed(asker, request, listed)) ?? built
    if (!answer) return undefined
    return Effect.suspend(() => {
      const before = this.#exemptions.length
      return Effect.flatMap(answer, (context) => {
        this.#checkShared(asker, request.layer, context, this.#exemptions.slice(before))
        return this.#wrapAll(asker, context, listed)
      })
    })
  }

  /** The key of a service that a wrapper applies to, of those in the `output` of the `listed` step. */
  wrappedKeyOf(listed: Step, output: ReadonlyMap<string, unknown>): string | undefined {
    const declared = listed.outputs.find((slot) => slot.wrappers.length > 0)
    return declared?.key ?? [...output].find(([key, service]) => this.#wrapperOf(key, service))?.[0]
  }

  warnIfWrapped(listed: Step, output: ReadonlyMap<string, unknown>): void {
    const { setup, progress, scheduler } = this.#build
    const isOwn = setup.plan.steps[listed.at] === listed
    if (isOwn && scheduler.isStarting && !progress.hasEnded(listed)) this.#rebuiltEarly.add(listed)
    const key = this.wrappedKeyOf(listed, output)
    if (key === undefined) return
    this.#build.reports.warnOnce(
      `The layer of ${key} is built a second time where another layer has sealed it, and the wrapper of ${key} does not apply to that instance; make ${key} a need of the other layer`,
    )
  }

  /** Only the end of the start tells whether a step that got an unwrapped service is one that the wrapper needs. */
  check(): Fault | undefined {
    for (const step of this.#rebuiltEarly) this.warnIfWrapped(step, this.#build.results.outputOf(step))
    const uses = this.#uses
    this.#uses = []
    for (const use of uses) {
      const wrapper = this.#wrapperOf(use.key, use.service)
      if (!wrapper || this.#needs(wrapper, use.asker)) continue
      if (use.listed) return fault("order", this.#tooEarly(use), use.key)
      this.#build.reports.warnOnce(this.#tooEarly(use))
    }
    return undefined
  }

  #tooEarly({ asker, key, listed }: Use): string {
    const remedy = listed
      ? `list it after the wrapper and all that the wrapper needs, and add ${key} to any roots`
      : `make ${key} a need of it`
    return `${this.#build.reports.nameOf(asker)} seals ${key}, and gets it before a wrapper of ${key} can be built; ${remedy}`
  }

  /** `Effect.provide` has asked before the layer's turn. Left alone, it would build an instance of its own, unwrapped. */
  #buildListed(asker: Step, { kind, layer, map, scope }: Request, listed: Step): Built | undefined {
    const { progress, listedLayers } = this.#build
    const isFromFork = kind === "lookup" || !routerOf(map)
    if (
      !isFromFork ||
      progress.hasStarted(listed) ||
      !this.#mayBeWrapped(listed) ||
      this.#needs(listed, asker)
    )
      return undefined
    const asSealed = Effect.suspend(() => buildPart(layer, listedLayers.sharingOf(asker).memoMap, scope))
    // A plain layer that the roots have left out has no turn to wait for.
    if (listed.done && listed.isPruned) return asSealed
    const canWait = listed.done ? listed.at < asker.at : this.#canWait(asker, listed)
    return canWait ? Effect.andThen(listedLayers.use(asker, listed), asSealed) : undefined
  }

  /** A layer that was built for a wrapper's need has the unwrapped service inside, and Effect builds it only once. */
  #checkShared(
    asker: Step,
    layer: object,
    built: Context.Context<never>,
    during: ReadonlyArray<Exemption>,
  ): void {
    const known = this.#builtUnwrapped.get(layer)
    const isInside = (exemption: Exemption) =>
      exemption.asker === asker && !servicesOf(built).has(exemption.key)
    const exemption = known ?? during.find(isInside)
    if (!exemption) return
    this.#builtUnwrapped.set(layer, exemption)
    const { key, wrapper } = exemption
    if (this.#needs(wrapper, asker)) return
    this.#build.reports.warnOnce(
      `A sealed layer has the unwrapped ${key}, since a wrapper of ${key} needs it, and is used elsewhere too; give the wrapper's need Layer.fresh of that layer`,
    )
  }

  #wrapAll(asker: Step, context: Context.Context<never>, listed: Step | undefined): Built {
    let result: Built = Effect.succeed(context)
    for (const [key, service] of servicesOf(context)) {
      if (!this.#wrappers.has(key)) continue
      const wrapped = this.#wrapService({ asker, key, service, listed })
      result = Effect.zipWith(result, wrapped, (rest, each) => add(rest, key, each))
    }
    return result
  }

  #wrapService(use: Use): Effect.Effect<unknown, unknown> {
    const { asker, key, service, listed } = use
    if (!listed) return this.#applyWrappers(use)
    const { listedLayers, results } = this.#build
    // The layer has been built by now, so its own step can take it from the memo map at once.
    const ended = Effect.flatMap(Effect.context<never>(), (context) =>
      listedLayers.use(asker, listed, { outOfTurn: true, context }),
    )
    return Effect.flatMap(ended, () => {
      const own = results.outputOf(listed).get(key)
      const isAnother = own !== service && !this.#isWrapperResult(key, service)
      if (isAnother && this.#wrapperOf(key, own)) this.warnIfWrapped(listed, new Map([[key, own]]))
      return this.#applyWrappers(use)
    })
  }

  /** What a wrapper itself needs gets the service without that wrapper, as it would by hand. */
  #applyWrappers(use: Use, applied: ReadonlyArray<Step> = none): Effect.Effect<unknown, unknown> {
    return Effect.suspend(() => {
      const { asker, key, service } = use
      const { services, progress, listedLayers } = this.#build
      const wrapper = this.#wrapperOf(key, service, applied)
      if (wrapper && this.#needs(wrapper, asker)) {
        if (!progress.hasEnded(asker)) this.#exemptions.push({ asker, key, wrapper })
        return Effect.succeed(service)
      }
      const outOfTurn = wrapper && this.#hasItsNeeds(wrapper)
      if (!wrapper || !(outOfTurn || this.#canWait(asker, wrapper))) {
        this.#note(use, wrapper !== undefined)
        return Effect.succeed(service)
      }
      return Effect.flatMap(listedLayers.use(asker, wrapper, { outOfTurn }), () => {
        // A wrapper in a module may have turned out to wrap the module's own service.
        const result = this.#innerOf(wrapper) === service ? services.in(wrapper.outputs[0]!) : service
        return this.#applyWrappers({ ...use, service: result }, [...applied, wrapper])
      })
    })
  }

  /** A step may first get a service as a part of the listed layer, and then through that layer. The last use counts. */
  #note(use: Use, isMissed: boolean): void {
    const { scheduler, reports } = this.#build
    if (!scheduler.isStarting) {
      if (isMissed) reports.warnOnce(this.#tooEarly(use))
      return
    }
    const isSuperseded = ({ asker, key, listed }: Use) => asker === use.asker && key === use.key && !listed
    this.#uses = [...this.#uses.filter((each) => !isSuperseded(each)), use]
  }

  #wrapperOf(key: string, service: unknown, applied: ReadonlyArray<Step> = none): Step | undefined {
    if (service === Absent) return undefined
    const wraps = (wrapper: Step) => !applied.includes(wrapper) && this.#innerOf(wrapper) === service
    return this.#wrappers.get(key)?.find(wraps)
  }

  #isWrapperResult(key: string, service: unknown): boolean {
    return this.#wrappers.get(key)!.some(({ outputs }) => this.#build.services.in(outputs[0]!) === service)
  }

  /** The service that `wrapper` wraps, or would wrap if it started now. */
  #innerOf(wrapper: Step): unknown {
    if (this.#wrapped.has(wrapper)) return this.#wrapped.get(wrapper)
    const { services, setup } = this.#build
    const slot = wrapper.inputs[0]!
    const service = services.lookUp(slot)
    return service === Absent && !slot.step && !slot.namespace
      ? find(setup.fibers.context, slot.key)
      : service
  }

  /** Whether `step` is `other`, or takes a service of `other` at any depth. */
  #needs(step: Step, other: Step): boolean {
    const needed = new Set([step])
    for (const each of needed)
      for (const [slot] of readsOf(each)) needed.add(this.#build.services.sourceOf(slot) ?? step)
    return needed.has(other)
  }

  /** If so, the wrapper waits at most for plain layers that might have had a service which has come by now. */
  #hasItsNeeds({ inputs, waits }: Step): boolean {
    return [...inputs, ...waits.filter(({ key, step }) => key && step)].every((slot) =>
      this.#build.services.isFilled(slot),
    )
  }

  /** A plain layer cannot wait for a later one, and nothing can wait for a plain layer that the roots have left out. */
  #canWait(asker: Step, step: Step): boolean {
    const { services, progress, scheduler } = this.#build
    if (progress.hasStarted(step)) return true
    const laterLayersRun = scheduler.isStarting && !step.isPruned && !asker.done && !progress.hasEnded(asker)
    const isPending = (each: Step) =>
      (each.done && !progress.hasEnded(each)) ||
      each.waits.some((slot) => slot.namespace && services.lookUp(slot) === Absent)
    return laterLayersRun || ![...closure(step)].some(isPending)
  }
}
