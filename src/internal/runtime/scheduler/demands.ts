import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { callback } from "../../adapter/effect.ts"
import type { Built } from "../../adapter/memo/router.ts"
import { typed } from "../../model/cast.ts"
import type { Step } from "../../plan/step.ts"
import type { Failure } from "./failures.ts"
import type { Progress } from "./progress.ts"

/** One step's wait for another, which the plan does not show. It arises when a layer has sealed a listed one. */
export interface Demand {
  readonly asker: Step
  readonly step: Step
  /** Whether `step` may start out of turn, although it is still waiting for something. */
  readonly outOfTurn?: boolean | undefined
  /** Where a step that starts out of turn takes its needs from, if not from its slots. */
  readonly context?: Context.Context<never> | undefined
}

/** Keeps the demands that are still open, and knows which steps they hold up. */
export class Demands {
  readonly #progress: Progress
  readonly #open = new Map<Demand, (result: Effect.Effect<void>) => void>()
  /** By each layer under way, the step that builds it and then the steps that wait for that build. */
  readonly #underWay = new Map<unknown, Array<Step>>()

  constructor(progress: Progress) {
    this.#progress = progress
  }

  get open(): ReadonlyArray<Demand> {
    return [...this.#open.keys()]
  }

  /** `onOpen` is called once the demand is among the open ones. */
  wait(demand: Demand, onOpen: () => void): Effect.Effect<void, unknown> {
    return callback((resume) => {
      this.#open.set(demand, resume)
      onOpen()
    })
  }

  /** Ends the wait of an open demand. */
  answer(demand: Demand, failure?: Failure): void {
    const resume = this.#open.get(demand)
    this.#open.delete(demand)
    resume?.(typed(failure ?? Effect.void))
  }

  /** Notes that `step` is building `layer`, or is waiting for another step that is. */
  watch(step: Step, layer: unknown, built: Built): Built {
    return Effect.suspend(() => {
      const steps = this.#underWay.get(layer) ?? []
      steps.push(step)
      this.#underWay.set(layer, steps)
      if (steps.length > 1) this.#progress.notify()
      const leave = Effect.sync(() => {
        steps.splice(steps.indexOf(step), 1)
        if (steps.length === 0) this.#underWay.delete(layer)
      })
      return Effect.ensuring(built, leave)
    })
  }

  /** How many running steps have an open demand, or wait for a layer whose builder has one. */
  countBlocked(): number {
    const blocked = new Set(this.open.map(({ asker }) => asker))
    for (const step of blocked)
      for (const steps of this.#underWay.values())
        if (steps[0] === step) for (const each of steps) blocked.add(each)
    return [...blocked].filter((step) => !this.#progress.hasEnded(step)).length
  }
}
