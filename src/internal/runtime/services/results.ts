import type { Locals } from "../../adapter/effect.ts"
import { none } from "../../model/node.ts"
import type { Step } from "../../plan/step.ts"
import type { Sealed } from "../sharing/request.ts"
import type { Services } from "./services.ts"

/** What a step with a fiber has left behind. */
export interface Result {
  /** All that it put out, if it is a layer. */
  readonly output: ReadonlyMap<string, unknown> | undefined
  /** What it set on its fiber, which only a layer of Effect 3 does. */
  readonly locals: Locals | undefined
  /** The stage that it started in. A plain layer that an ambient step waits for starts before its own. */
  readonly stage: number
  /** The layers that it has sealed, apart from the listed ones. */
  readonly sealed: ReadonlyArray<Sealed>
}

/** Keeps the result of each step, and knows whose result wins where two set the same thing. */
export class Results {
  readonly #services: Services
  readonly #byStep: Array<Result | undefined> = []
  #hasExtras = false
  #hasLocals = false

  constructor(services: Services) {
    this.#services = services
  }

  /** Whether a step has left behind anything but one declared service. */
  get hasExtras(): boolean {
    return this.#hasExtras
  }

  record(step: Step, result: Result): void {
    this.#byStep[step.at] = result
    if (result.locals) this.#hasLocals = true
    this.#hasExtras ||= this.#leftExtras(step)
  }

  of(step: Step): Result | undefined {
    return this.#byStep[step.at]
  }

  /** The services that `step` has put out, before any wrapper. */
  outputOf(step: Step): ReadonlyMap<string, unknown> {
    return this.of(step)?.output ?? new Map(step.outputs.map((slot) => [slot.key, this.#services.in(slot)]))
  }

  /** The steps that a provider has its needs from, and that have left behind more than those. It sees all of that. */
  sourcesOf(step: Step): ReadonlyArray<Step> {
    if (!this.#hasExtras) return none
    const sources = step.inputs.flatMap((slot) => this.#throughWrappers(this.#services.sourceOf(slot)))
    return sources.filter((source) => this.#leftExtras(source))
  }

  /** What `steps` have set on their fibers, in the order that it applies. */
  localsOf(steps: ReadonlyArray<Step>): ReadonlyArray<Locals> {
    if (!this.#hasLocals) return none
    const setters = steps.filter((step) => this.of(step)?.locals)
    return this.inHandOrder(setters).map((step) => this.of(step)!.locals!)
  }

  /** `steps` as a hand wiring would have them: each after those that it needs, and else by stage and as listed. */
  inHandOrder(steps: ReadonlyArray<Step>): ReadonlyArray<Step> {
    if (steps.length < 2) return steps
    const stageOf = (step: Step): number => (step.stage > 0 ? (this.of(step) ?? step).stage : step.stage)
    const listed = steps.toSorted((a, b) => stageOf(a) - stageOf(b) || a.at - b.at)
    const met = new Set<Step>()
    const ordered: Array<Step> = []
    const put = (step: Step): void => {
      if (met.has(step)) return
      met.add(step)
      const needed = new Set([step])
      // A step that is inherited from a parent is in a stage before all, and its slots are not this build's.
      for (const { inputs, stage } of needed)
        if (stage >= 0) for (const slot of inputs) needed.add(this.#services.sourceOf(slot) ?? step)
      for (const each of listed) if (needed.has(each)) put(each)
      ordered.push(step)
    }
    listed.forEach(put)
    return ordered
  }

  #leftExtras(step: Step): boolean {
    const result = this.of(step)
    return !!result?.locals || (result?.output?.size ?? 0) > Math.min(1, step.outputs.length)
  }

  #throughWrappers(step: Step | undefined): ReadonlyArray<Step> {
    if (step?.node.role !== "wrapper") return step ? [step] : none
    return [step, ...this.#throughWrappers(this.#services.sourceOf(step.inputs[0]!))]
  }
}
