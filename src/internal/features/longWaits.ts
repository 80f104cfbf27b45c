/**
 * A sealed layer may have to wait for a mock, a wrapper, a collection or a provider with children. Those cannot start
 * at once with the asker's context, as an ordinary provider can. They may have to wait themselves, even past the start.
 */
import * as Effect from "effect/Effect"
import type { Built } from "../adapter/memo/router.ts"
import type { Feature } from "../plan/level.ts"
import { closure } from "../plan/order.ts"
import type { Step } from "../plan/step.ts"
import type { Build, MakeHooks } from "../runtime/build.ts"
import { type Demand, Demands } from "../runtime/scheduler/demands.ts"

export const longWaits: Feature = (level) => ({
  check() {
    level.hooks.push(hooks)
  },
})

const hooks: MakeHooks = (build) => ({ makeDemands: (startNow) => new LongDemands(build, startNow) })

class LongDemands extends Demands {
  readonly #build: Build
  /** By each layer under way, the step that builds it and then the steps that wait for that build. */
  readonly #underWay = new Map<unknown, Array<Step>>()
  #isStartingLate = false

  constructor(build: Build, startNow: (demand: Demand) => void) {
    super(build.progress, build.failures, startNow)
    this.#build = build
  }

  /** A step may fail when its late start has ended already. That failure is not for the next to ask. */
  override wait(demand: Demand): Effect.Effect<void, unknown> {
    return Effect.suspend(() => {
      if (!this.#build.scheduler.isStarting && !this.#isStartingLate) this.#forgetFailures()
      return super.wait(demand)
    })
  }

  /** A step that waits for a layer is blocked too, if the step that builds the layer is. */
  override blocked(): Set<Step> {
    const blocked = super.blocked()
    for (const step of blocked)
      for (const steps of this.#underWay.values())
        if (steps[0] === step) for (const each of steps) blocked.add(each)
    return blocked
  }

  /** A plain mock is built where the real layer would have been: after all that is listed before the layer that asks. */
  override dueBefore(next: Step | undefined): Step | undefined {
    const isDue = ({ asker, step }: Demand) =>
      step.done && !this.#build.progress.hasStarted(step) && !(next && next.at < asker.at)
    return this.open.find(isDue)?.step ?? (next ? undefined : this.#nextPruned())
  }

  /** A demanded step that waits for a plain layer may need anything that the roots have left out, as a root would. */
  #nextPruned(): Step | undefined {
    const { setup, progress, scheduler } = this.#build
    const waitsForPlain = (step: Step) => {
      const slot = progress.hasStarted(step) ? undefined : scheduler.awaitedBy(step)
      return slot?.namespace ?? slot?.step?.done
    }
    if (!this.open.some(({ step }) => [...closure(step)].some(waitsForPlain))) return undefined
    const ready = setup.plan.steps.filter(
      (step) => step.isPruned && !progress.hasStarted(step) && !scheduler.awaitedBy(step),
    )
    return ready.find((step) => !step.done) ?? ready[0]
  }

  override watch(step: Step, layer: unknown, built: Built): Built {
    const { progress, scheduler } = this.#build
    if (!scheduler.isStarting && !this.#isStartingLate) return built
    return Effect.suspend(() => {
      const steps = this.#underWay.get(layer) ?? []
      steps.push(step)
      this.#underWay.set(layer, steps)
      if (steps.length > 1) progress.notify()
      const leave = Effect.sync(() => {
        steps.splice(steps.indexOf(step), 1)
        if (steps.length === 0) this.#underWay.delete(layer)
      })
      return Effect.ensuring(built, leave)
    })
  }

  protected override start(demand: Demand): boolean {
    const { step, asker, outOfTurn } = demand
    const { progress, scheduler } = this.#build
    if (outOfTurn && !step.node.readsBuild) return super.start(demand)
    if (step.done) return false
    // What it needs may have been left out by the roots, or be held back until an ambient step has ended.
    const isReady = (each: Step) => !each.done && !progress.hasStarted(each) && !scheduler.awaitedBy(each)
    const ready = [...closure(step)].find(isReady)
    return ready !== undefined && super.start({ asker, step: ready })
  }

  /** After the start no fiber drives the scheduler, so this starts one. */
  protected override onOpen(): void {
    const { scheduler, setup } = this.#build
    if (scheduler.isStarting || this.#isStartingLate) return super.onOpen()
    this.#isStartingLate = true
    setup.fibers.fork(
      Effect.suspend(() => scheduler.drive()),
      () => this.#endLateStart(),
    )
  }

  /** A failure after the start is only for those who wait for the step that failed. The next to ask tries again. */
  #endLateStart(): void {
    const { failures, progress } = this.#build
    this.#isStartingLate = false
    const failure = failures.first
    if (failure) {
      const hasFailed = (step: Step) => progress.hasEnded(step) && !progress.hasSucceeded(step)
      const affected = this.open.filter(({ step }) => [...closure(step)].some(hasFailed))
      // A failure that leads to no demand, such as a cycle, is for all. Otherwise it would be tried without end.
      const told = affected.length > 0 ? affected : this.open
      this.#forgetFailures()
      for (const demand of told) this.answer(demand, failure)
    }
    if (this.open.length > 0) this.onOpen()
  }

  #forgetFailures(): void {
    this.#build.progress.forgetFailures()
    this.#build.failures.clear()
  }
}
