import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { typed } from "../../model/cast.ts"
import { cycleOf, missing } from "../../model/fault.ts"
import { labelOf, none } from "../../model/node.ts"
import type { Slot, Step } from "../../plan/step.ts"
import { Absent } from "../absent.ts"
import type { Services } from "../services/services.ts"
import type { Setup } from "../setup.ts"
import { type Demand, Demands, type MakeDemands } from "./demands.ts"
import type { Failures } from "./failures.ts"
import type { Progress } from "./progress.ts"

/** Starts a step. `sealedIn` is the context of a layer that has sealed the step's provider, and cannot wait for it. */
export type RunStep = (step: Step, sealedIn?: Context.Context<never>) => void

/** Decides which step starts next. Providers start side by side once their needs are there, and plain layers one by one. */
export class Scheduler {
  readonly #setup: Setup
  readonly #services: Services
  readonly #progress: Progress
  readonly #failures: Failures
  readonly #run: RunStep
  #demands: Demands | undefined
  /** By key, the steps that wait for that service. */
  #parked: Map<string, Array<Step>> | undefined
  /** The steps to try again, since something that they waited for has come. */
  readonly #woken: Array<Step> = []
  #nextWoken = 0
  #nextInOrder = 0
  #nextInSequence = 0
  #isStarting = true

  constructor(setup: Setup, services: Services, progress: Progress, failures: Failures, run: RunStep) {
    this.#setup = setup
    this.#services = services
    this.#progress = progress
    this.#failures = failures
    this.#run = run
  }

  /** The steps of later stages must wait. Without an ambient step there is only one stage. */
  get stage(): number {
    return this.#setup.hooks.stage?.() ?? 0
  }

  get isStarting(): boolean {
    return this.#isStarting
  }

  get demands(): Demands {
    const startNow = ({ step, context }: Demand) =>
      this.#run(step, (step.done ?? this.awaitedBy(step)) && context)
    this.#demands ??=
      typed<MakeDemands | undefined>(this.#setup.hooks.makeDemands)?.(startNow) ??
      new Demands(this.#progress, this.#failures, startNow)
    return this.#demands
  }

  /** Runs the start. `onWait` is told each time that there is nothing to do but wait. */
  drive(onWait?: () => void): Effect.Effect<void, unknown> {
    if (this.#advance()) {
      if (this.#failures.first) return this.#failures.first
      this.#isStarting = false
      return Effect.void
    }
    const news = this.#progress.news()
    onWait?.()
    return Effect.flatMap(news, () => this.drive(onWait))
  }

  /** Is called when the steps under way have been interrupted. */
  stop(): void {
    this.#demands?.stop()
  }

  onFilled({ key }: Slot): void {
    this.#wake(this.#parked?.get(key) ?? none)
    this.#parked?.delete(key)
  }

  /** The first slot that `step` is still waiting for. */
  awaitedBy(step: Step): Slot | undefined {
    for (const slot of step.waits) {
      if (this.#services.isFilled(slot)) continue
      const isFromAround = !slot.step && (!slot.namespace || this.#services.lookUp(slot) !== Absent)
      if (!isFromAround && !this.#setup.hooks.isNeedless?.(step, slot)) return slot
    }
    return undefined
  }

  /** Does all that can be done without waiting. Gives whether the start has ended. */
  #advance(): boolean {
    const { order } = this.#setup.plan
    const failures = this.#failures
    while (!failures.first) {
      const next = order[this.#nextInOrder]
      if (this.#nextWoken < this.#woken.length) this.#attempt(this.#woken[this.#nextWoken++]!)
      else if (next && next.stage <= this.stage) this.#attempt(order[this.#nextInOrder++]!)
      else if (failures.lacksSettings) failures.addMissingSettings()
      else if (this.#demands?.serve()) continue
      else if (this.#isWorking()) return false
      else if (!this.#startPlainLayer()) return this.#conclude()
    }
    return true
  }

  /** Whether a step is running that can end without another being started. */
  #isWorking(): boolean {
    const { running } = this.#progress
    const blocked = this.#demands?.blocked()
    for (const step of running) if (!blocked?.has(step)) return true
    return false
  }

  #wake(steps: ReadonlyArray<Step>): void {
    for (const step of steps) this.#woken.push(step)
  }

  #attempt(step: Step): void {
    if (this.#progress.hasStarted(step)) return
    const slot = this.awaitedBy(step)
    if (!slot) return this.#run(step)
    this.#parked ??= new Map()
    if (!this.#parked.has(slot.key)) this.#parked.set(slot.key, [])
    this.#parked.get(slot.key)!.push(step)
  }

  /** Starts one step that builds in listed order. Gives whether there was one. */
  #startPlainLayer(): boolean {
    const { plan, hooks } = this.#setup
    let step = plan.sequence[this.#nextInSequence]
    while (step && this.#progress.hasStarted(step)) step = plan.sequence[++this.#nextInSequence]
    const demanded = this.#demands?.dueBefore(step)
    if (demanded) this.#run(demanded)
    else if (step) this.#startInTurn(step, hooks.startsBefore?.(step))
    return (demanded ?? step) !== undefined
  }

  /** If there are `earlier` steps, it wakes those, and `step` keeps its turn. */
  #startInTurn(step: Step, earlier: ReadonlyArray<Step> | undefined): void {
    if (earlier) return this.#wake(earlier)
    this.#nextInSequence++
    const found = this.#setup.hooks.checkTurn?.(step)
    if (found) this.#failures.addFault(found)
    else this.#attempt(step)
  }

  /** Nothing more can start. Finds what is wrong, if anything is left over. */
  #conclude(): true {
    const { plan, hooks } = this.#setup
    const stuck = [...this.#progress.running, ...(this.#demands?.open ?? none).map(({ step }) => step)]
    for (const step of plan.steps) {
      const slot = !step.isPruned && !this.#progress.hasStarted(step) && this.awaitedBy(step)
      if (slot && !slot.step) this.#failures.addFault(missing(slot.key, labelOf(step.node)))
    }
    const keys = stuck.map(({ node }) => labelOf(node))
    const found =
      hooks.findCycle?.() ??
      (keys.length > 0 ? cycleOf(keys) : undefined) ??
      hooks.findUnmet?.() ??
      hooks.onStarted?.()
    if (found) this.#failures.addFault(found)
    return true
  }
}
