import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { servicesOf } from "../../adapter/effect.ts"
import { isBuiltIn, nearestRouter } from "../../adapter/memo/effect.ts"
import { typed } from "../../model/cast.ts"
import { type Fault, fault } from "../../model/fault.ts"
import { layerOf } from "../../plan/listed.ts"
import type { Step } from "../../plan/step.ts"
import type { Build } from "../../runtime/build.ts"
import { memoMapIn } from "../../runtime/sharing/listed.ts"
import type { Chains } from "./chains.ts"

/** A service that a step has got through a sealed layer. */
export interface Use {
  readonly asker: Step
  readonly key: string
  readonly service: unknown
  /** The step that lists the layer, if one does. */
  readonly listed: Step | undefined
}

/** A service that has been handed out without its wrapper, because the wrapper needs the one who asked. */
interface Exemption {
  readonly asker: Step
  readonly key: string
  readonly wrapper: Step
}

/** Reports each place where a wrapper cannot reach its service. Much of that shows only when the start has ended. */
export class Misses {
  readonly #build: Build
  readonly #chains: Chains
  readonly #exemptions: Array<Exemption> = []
  /** By layer, the exemption that one of its parts was built with. */
  readonly #builtUnwrapped = new WeakMap<object, Exemption>()
  /** The checks that wait for the end of the start. */
  #pending: Array<() => Fault | undefined> = []

  constructor(build: Build, chains: Chains) {
    this.#build = build
    this.#chains = chains
  }

  /** Runs the checks that have waited, and gives the first fault. */
  onStarted(): Fault | undefined {
    const checks = this.#pending
    this.#pending = []
    if (this.#build.scheduler.isStarting) this.#lookOutside()
    return checks.map((check) => check()).find(Boolean)
  }

  noteExemption(exemption: Exemption): void {
    if (this.#build.scheduler.isStarting) this.#exemptions.push(exemption)
  }

  /** `use` has the service that the asker was left with. A wrapper that turns out to need the asker has missed nothing. */
  noteUse({ asker, key, service, listed }: Use): void {
    this.#checkInTime(() => {
      const wrapper = this.#chains.wrapperOf(key, service)
      if (!wrapper || this.#chains.uses(wrapper, asker)) return undefined
      const remedy = listed
        ? "list it after the wrapper and all that the wrapper needs"
        : `make ${key} a need of it`
      const sentence = `${this.#build.reports.nameOf(asker)} seals ${key}, and gets it before a wrapper of ${key} can be built; ${remedy}`
      return listed && this.#build.scheduler.isStarting ? fault("order", sentence, key) : this.#warn(sentence)
    })
  }

  noteRebuilt(listed: Step, outputOf: () => ReadonlyMap<string, unknown>): void {
    this.#checkInTime(() => {
      const key = this.#chains.wrappedKeyOf(listed, outputOf())
      if (key === undefined) return undefined
      return this.#warn(
        `The layer of ${key} is built a second time where another layer has sealed it, and the wrapper of ${key} does not apply to that instance; make ${key} a need of the other layer`,
      )
    })
  }

  /**
   * A layer that is built for a wrapper's need has the unwrapped service inside, and Effect builds it only once.
   * Call this as `asker` asks for `layer`, and call the result with what it has got.
   */
  watch(asker: Step, layer: object): (built: Context.Context<never>) => void {
    const before = this.#exemptions.length
    return (built) => {
      const isInside = (each: Exemption) => each.asker === asker && !servicesOf(built).has(each.key)
      const own = this.#exemptions.slice(before).find(isInside)
      if (own) this.#builtUnwrapped.set(layer, own)
      this.#checkInTime(() => {
        const exemption = this.#builtUnwrapped.get(layer)
        if (!exemption || this.#chains.uses(exemption.wrapper, asker)) return undefined
        const { key } = exemption
        return this.#warn(
          `A sealed layer has the unwrapped ${key}, since a wrapper of ${key} needs it, and is used elsewhere too; give the wrapper's need Layer.fresh of that layer`,
        )
      })
    }
  }

  /** What was built outside with a wrapped layer sealed in has the unwrapped service, and the wiring may share that. */
  #lookOutside(): void {
    const { setup, progress, results } = this.#build
    const outside = memoMapIn(setup.fibers.context)
    if (!outside || setup.parent || setup.plan.isIsolated || nearestRouter(outside)) return
    for (const step of progress.ended) {
      const key =
        step.node.role === "wrapper" ? undefined : this.#chains.wrappedKeyOf(step, results.outputOf(step))
      if (key === undefined) continue
      const warning = `The layer of ${key} has also been built outside the wiring, where its wrapper does not apply, and the wiring shares sealed layers with the outside; give it roots, so that it shares none`
      setup.fibers.fork(
        Effect.map(isBuiltIn(outside, typed(layerOf(step.listed))), (is) => is && this.#warn(warning)),
      )
    }
  }

  #checkInTime(check: () => Fault | undefined): void {
    if (this.#build.scheduler.isStarting) this.#pending.push(check)
    else check()
  }

  #warn(warning: string): undefined {
    this.#build.reports.warnOnce(warning)
  }
}
