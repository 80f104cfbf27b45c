import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { callback } from "../../adapter/effect.ts"
import type { Built } from "../../adapter/memo/router.ts"
import { typed } from "../../model/cast.ts"
import type { Step } from "../../plan/step.ts"
import type { Failure, Failures } from "./failures.ts"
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

export type MakeDemands = (startNow: (demand: Demand) => void) => Demands

/** Keeps the demands that are still open. Without a feature, each is for a provider that can start at once. */
export class Demands {
  readonly #progress: Progress
  readonly #failures: Failures
  readonly #startNow: (demand: Demand) => void
  readonly #open = new Map<Demand, (result: Effect.Effect<void>) => void>()

  constructor(progress: Progress, failures: Failures, startNow: (demand: Demand) => void) {
    this.#progress = progress
    this.#failures = failures
    this.#startNow = startNow
  }

  get open(): ReadonlyArray<Demand> {
    return [...this.#open.keys()]
  }

  /** Waits until the demanded step has succeeded. */
  wait(demand: Demand): Effect.Effect<void, unknown> {
    return Effect.suspend(() => {
      if (this.#progress.hasSucceeded(demand.step)) return Effect.void
      const failure = this.#failures.of(demand.step)
      if (failure) return failure
      const answered = callback((resume) => {
        this.#open.set(demand, resume)
        this.onOpen()
      })
      return Effect.andThen(answered, this.wait(demand))
    })
  }

  /** Answers one demand, or starts a step for one. Gives whether it could do either. */
  serve(): boolean {
    return this.open.some((demand) => {
      if (!this.#progress.hasEnded(demand.step))
        return !this.#progress.hasStarted(demand.step) && this.start(demand)
      this.answer(demand)
      return true
    })
  }

  /** Answers every demand, once the build has been stopped. An asker that cannot be interrupted would wait for ever. */
  stop(): void {
    for (const demand of this.open) this.answer(demand)
  }

  /** The steps that cannot go on until a demand has been answered. */
  blocked(): Set<Step> {
    return new Set(this.open.map(({ asker }) => asker))
  }

  /** A plain layer that is demanded, and that should start before `next`, whose turn it is. */
  dueBefore(_next: Step | undefined): Step | undefined {
    return undefined
  }

  /** Wraps a step's build of a layer, or its wait for another step's build of it. */
  watch(_step: Step, _layer: unknown, built: Built): Built {
    return built
  }

  protected onOpen(): void {
    this.#progress.notify()
  }

  /** Gives whether it could start a step. */
  protected start(demand: Demand): boolean {
    this.#startNow(demand)
    return true
  }

  protected answer(demand: Demand, failure?: Failure): void {
    const resume = this.#open.get(demand)
    this.#open.delete(demand)
    resume?.(typed(failure ?? Effect.void))
  }
}
