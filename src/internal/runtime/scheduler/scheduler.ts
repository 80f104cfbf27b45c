import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { fault, missing, outOfOrder } from "../../model/fault.ts"
import { labelOf, none } from "../../model/node.ts"
import { closure } from "../../plan/order.ts"
import type { Slot, Step } from "../../plan/step.ts"
import { Absent } from "../absent.ts"
import type { Services } from "../services/services.ts"
import type { Setup } from "../setup.ts"
import { type Demand, Demands } from "./demands.ts"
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
  #stage = 0
  /** The plain layer for which `#wakeProvidersBefore` has been called last. */
  #wokenFor: Step | undefined
  #state: "starting" | "started" | "starting late" | "stopped" = "starting"

  constructor(setup: Setup, services: Services, progress: Progress, failures: Failures, run: RunStep) {
    this.#setup = setup
    this.#services = services
    this.#progress = progress
    this.#failures = failures
    this.#run = run
  }

  /** How many ambient steps have ended, counting from the first. */
  get stage(): number {
    return this.#stage
  }

  get isStarting(): boolean {
    return this.#state === "starting"
  }

  get demands(): Demands {
    this.#demands ??= new Demands(this.#progress)
    return this.#demands
  }

  /** Runs the start. `onWait` is told each time that there is nothing to do but wait. */
  drive(onWait?: () => void): Effect.Effect<void, unknown> {
    if (this.#advance()) {
      if (this.#failures.first) return this.#failures.first
      this.#state = "started"
      return Effect.void
    }
    const news = this.#progress.news()
    onWait?.()
    return Effect.flatMap(news, () => this.drive(onWait))
  }

  /** Starts no more steps. */
  stop(): void {
    this.#state = "stopped"
    this.#failures.add(Effect.interrupt)
  }

  onFilled({ key }: Slot): void {
    const waiting = this.#parked?.get(key)
    if (!waiting) return
    this.#parked!.delete(key)
    for (const step of waiting) this.#woken.push(step)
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

  /** Waits until the demanded step has succeeded. It is started for that if need be, even after the start. */
  demand(demand: Demand): Effect.Effect<void, unknown> {
    const { step } = demand
    return Effect.suspend(() => {
      if (this.#hasSucceeded(step)) return Effect.void
      const failure = this.#failures.of(step)
      if (failure) return failure
      const wait = this.demands.wait(demand, () => this.#onDemand())
      return Effect.andThen(wait, this.demand(demand))
    })
  }

  #hasSucceeded(step: Step): boolean {
    const slots = step.done ? [step.done] : step.outputs
    return this.#progress.hasEnded(step) && slots.every((slot) => this.#services.isFilled(slot))
  }

  #onDemand(): void {
    if (this.#state !== "started") return this.#progress.notify()
    this.#state = "starting late"
    const drive = Effect.suspend(() => this.drive())
    this.#setup.fibers.fork(drive, () => this.#recover())
  }

  /** A failure after the start is only for those who asked. The next to ask tries again. */
  #recover(): void {
    const failure = this.#failures.first
    if (!failure) return
    const waiting = this.demands.open
    if (this.#state !== "stopped") {
      const failed = this.#progress.ended.filter((step) => !this.#hasSucceeded(step))
      for (const step of failed) this.#progress.forget(step)
      this.#failures.clear()
      this.#state = "started"
    }
    for (const demand of waiting) this.demands.answer(demand, failure)
  }

  /** Does all that can be done without waiting. Gives whether the start has ended. */
  #advance(): boolean {
    const { order, ambient } = this.#setup.plan
    const failures = this.#failures
    while (!failures.first) {
      while (
        this.#stage < ambient.length &&
        this.#progress.hasEnded(ambient[this.#stage]!) &&
        !failures.lacksSettings
      )
        this.#stage++
      const next = order[this.#nextInOrder]
      if (this.#nextWoken < this.#woken.length) this.#attempt(this.#woken[this.#nextWoken++]!)
      else if (next && next.stage <= this.#stage) this.#attempt(order[this.#nextInOrder++]!)
      else if (failures.lacksSettings) failures.addMissingSettings()
      else if (this.#demands?.open.some((demand) => this.#serve(demand))) continue
      else if (this.#progress.running.size > (this.#demands?.countBlocked() ?? 0)) return false
      else if (!this.#startPlainLayer()) return this.#conclude()
    }
    return true
  }

  #attempt(step: Step): void {
    if (this.#progress.hasStarted(step)) return
    const slot = this.awaitedBy(step)
    if (!slot) return this.#run(step)
    this.#parked ??= new Map()
    if (!this.#parked.has(slot.key)) this.#parked.set(slot.key, [])
    this.#parked.get(slot.key)!.push(step)
  }

  /** Answers a demand, or starts a step for it. Gives whether it could do either. */
  #serve(demand: Demand): boolean {
    const { step, outOfTurn, context } = demand
    if (this.#progress.hasEnded(step)) {
      this.demands.answer(demand)
      return true
    }
    if (this.#progress.hasStarted(step)) return false
    if (outOfTurn && !step.node.readsBuild && (step.done || this.awaitedBy(step))) {
      this.#run(step, context)
      return true
    }
    // What it needs may have been left out by the roots, or be held back until an ambient step has ended.
    const isReady = (each: Step) => !each.done && !this.#progress.hasStarted(each) && !this.awaitedBy(each)
    const ready = step.done ? undefined : [...closure(step)].find(isReady)
    if (ready) this.#run(ready)
    return ready !== undefined
  }

  /** Starts one step that builds in listed order. Gives whether there was one. */
  #startPlainLayer(): boolean {
    const { sequence, ambient } = this.#setup.plan
    const progress = this.#progress
    while (this.#nextInSequence < sequence.length && progress.hasStarted(sequence[this.#nextInSequence]!))
      this.#nextInSequence++
    const step = sequence[this.#nextInSequence]
    // A plain mock is built where the real layer would have been: after all that is listed before the layer that asks.
    const isDue = ({ asker, step: wanted }: Demand) =>
      wanted.done && !progress.hasStarted(wanted) && !(step && step.at < asker.at)
    const demanded = this.#demands?.open.find(isDue)?.step
    if (demanded) this.#run(demanded)
    else if (!step) return false
    else if (this.#stage < ambient.length && this.#wokenFor !== step) this.#wakeProvidersBefore(step)
    else this.#startInTurn(step)
    return true
  }

  #startInTurn(step: Step): void {
    this.#nextInSequence++
    const late = step.node.children && this.awaitedBy(step)
    // A slot without a key is a plain layer of a shared module. For that the step can wait past its turn.
    if (late?.key) this.#failures.addFault(outOfOrder(labelOf(step.node), late.key))
    else this.#attempt(step)
  }

  /**
   * In `Wiring.make(Url, DbLive, ambient(Logger))`, the logger may need the plain `DbLive`, and that may need `Url`.
   * So while an ambient step waits for a plain layer, the providers that are listed before that layer start first.
   */
  #wakeProvidersBefore(plain: Step): void {
    this.#wokenFor = plain
    for (const step of this.#setup.plan.order) {
      const provider = step.node.role === "wrapper" ? (step.inputs[0]!.step ?? step) : step
      if (provider.at < plain.at) this.#woken.push(...[...closure(step)].filter(({ done }) => !done))
    }
  }

  /** Nothing more can start. Finds what is wrong, if anything is left over. */
  #conclude(): true {
    const { plan, hooks } = this.#setup
    const stuck = [...this.#progress.running, ...(this.#demands?.open ?? none).map(({ step }) => step)]
    const isWaiting = (step: Step) => !step.isPruned && !this.#progress.hasStarted(step)
    const faults = plan.steps.filter(isWaiting).flatMap((step) => {
      const slot = this.awaitedBy(step)
      return slot && !slot.step ? missing(slot.key, labelOf(step.node)) : []
    })
    const keys = stuck.map(({ node }) => labelOf(node))
    const found =
      faults[0] ??
      hooks.findCycle?.() ??
      (keys.length > 0 ? fault("cycle", `cycle: ${[...keys, keys[0]].join(" -> ")}`, ...keys) : undefined) ??
      plan.expected.find(({ slot }) => slot.namespace && this.#services.lookUp(slot) === Absent)?.fault ??
      hooks.onStarted?.()
    if (found) this.#failures.addFault(found)
    return true
  }
}
