import type * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { callback } from "../../adapter/effect.ts"
import type { Step } from "../../plan/step.ts"

/** Knows which steps have started and ended, and tells the fiber that drives the start when that changes. */
export class Progress {
  readonly #states: Array<"running" | "succeeded" | "failed" | undefined> = []
  readonly #running = new Set<Step>()
  #ended: Array<Step> = []
  #resume: ((exit: Exit.Exit<void>) => void) | undefined
  #hasNews = false

  get running(): ReadonlySet<Step> {
    return this.#running
  }

  /** The steps in the order that they ended, which puts each after all that it used. */
  get ended(): ReadonlyArray<Step> {
    return this.#ended
  }

  hasStarted(step: Step): boolean {
    return this.#states[step.at] !== undefined
  }

  hasEnded(step: Step): boolean {
    return this.hasStarted(step) && this.#states[step.at] !== "running"
  }

  hasSucceeded(step: Step): boolean {
    return this.#states[step.at] === "succeeded"
  }

  /** A step without a fiber ends at once, and needs no call of this. */
  start(step: Step): void {
    this.#states[step.at] = "running"
    this.#running.add(step)
  }

  end(step: Step, hasSucceeded: boolean): void {
    this.#running.delete(step)
    this.#states[step.at] = hasSucceeded ? "succeeded" : "failed"
    this.#ended.push(step)
  }

  /** Lets the steps that have failed be started again. */
  forgetFailures(): void {
    for (const step of this.#ended) if (!this.hasSucceeded(step)) this.#states[step.at] = undefined
    this.#ended = this.#ended.filter((step) => this.hasSucceeded(step))
  }

  /** Lets the fiber that drives the start look again. */
  notify(): void {
    const resume = this.#resume
    this.#resume = undefined
    this.#hasNews = true
    resume?.(Exit.void)
  }

  /** Gives an effect that ends when `notify` has been called, counting from now. */
  news(): Effect.Effect<void> {
    this.#hasNews = false
    return callback((resume) => {
      if (this.#hasNews) resume(Exit.void)
      // V8 puts a closure that is assigned to a field straight into old space, and the whole build with it.
      else this.#resume = resume
    })
  }
}
