import * as Effect from "effect/Effect"
import { yieldNow } from "../../adapter/effect.ts"
import type { Build } from "../../runtime/build.ts"
import type { Spawn } from "../children/uses.ts"
import { Alarm } from "./alarm.ts"
import { Attempt, type Subject } from "./attempt.ts"
import { awaitRelease } from "./releases.ts"

/** In milliseconds, how long an attempt may hold others up if the application has no `startTimeout`. */
const defaultTimeLimit = 5 * 60_000

export interface Policy extends Subject {
  /** In milliseconds, the longest that an attempt may hold others up, whatever the application's `startTimeout`. */
  readonly maxTimeLimit?: number
  /** Whether an attempt ends with its last waiter, and is released before the next one builds. */
  readonly isOnDemand?: boolean
  readonly onFailure?: () => void
}

/**
 * A build that callers share, after the start. Its attempts run one at a time, each in a fiber of the application's.
 *
 * An attempt that holds others up for too long is dropped, and its waiters wait for a new one. Each such successor
 * gets twice the time, so a build that is only slow succeeds in the end.
 *
 * Starting or dropping an attempt runs users' code at once, which may call back in. So each method sets its state first.
 */
export class SharedBuild {
  readonly #policy: Policy
  readonly #alarm = new Alarm()
  #current: Attempt | undefined
  #isUnderWay = false
  /** The attempt that has been asked for and has not begun. All who ask until then share it. */
  #next: Attempt | undefined
  /** How many attempts in a row have been dropped for taking too long. */
  #overruns = 0
  /** Ends when the attempt that was dropped last has been released. */
  #released: Effect.Effect<void> = Effect.void

  constructor(policy: Policy) {
    this.#policy = policy
  }

  /** Gives the result of the latest attempt, and begins one if there is none. */
  join(): Effect.Effect<Build, unknown> {
    return this.#wait(() => this.#latest(undefined))
  }

  /** As `join`, but a failure is not kept. The callers that had found the failed attempt under way share one more. */
  joinOrRetry(): Effect.Effect<Build, unknown> {
    return Effect.suspend(() => {
      let joined: Attempt | undefined
      const first = this.#wait(() => {
        const attempt = this.#latest(this.#current)
        joined = attempt.state === "due" ? undefined : attempt
        return attempt
      })
      return Effect.matchCauseEffect(first, {
        onSuccess: Effect.succeed,
        onFailure: (cause) => (joined ? this.#wait(() => this.#latest(joined)) : Effect.failCause(cause)),
      })
    })
  }

  /** Waits for an attempt that begins after now. */
  renew(): Effect.Effect<Build, unknown> {
    return this.#wait(
      (spawn) => this.#queued(spawn),
      () => this.#latest(undefined),
    )
  }

  /** Asks for an attempt that begins after now, and does not wait for it. Before the first attempt it does nothing. */
  trigger(): Effect.Effect<void> {
    return this.#policy.openings.atomically((spawn) => {
      if (!this.#current) return
      this.#queued(spawn).addTrigger()
      this.#review(spawn)
    })
  }

  /** Drops the attempt that is running, if there is one. */
  cancel(spawn: Spawn): void {
    if (this.#current?.state === "running") this.#drop(spawn, this.#current)
  }

  /** The current attempt, or a new one in the place of one that has been dropped or is the `failed` one. */
  #latest(failed: Attempt | undefined): Attempt {
    const current = this.#current
    const isSpent = current?.state === "dropped" || (current?.state === "failed" && current === failed)
    if (current && !isSpent) return current
    this.#current = new Attempt(this.#policy)
    return this.#current
  }

  #queued(spawn: Spawn): Attempt {
    if (this.#next) return this.#next
    const next = new Attempt(this.#policy)
    this.#next = next
    // The requests that come in one turn share the attempt.
    if (!this.#isUnderWay) spawn(yieldNow, () => this.#beginNext(spawn))
    return next
  }

  /** Waits for the attempt that `pick` gives. If that one is dropped, `pickAgain` gives its successor. */
  #wait(pick: (spawn: Spawn) => Attempt, pickAgain = pick): Effect.Effect<Build, unknown> {
    const { openings } = this.#policy
    const enter = openings.atomically((spawn) => {
      const attempt = pick(spawn)
      const removeWaiter = attempt.addWaiter()
      if (attempt === this.#current) this.#begin(spawn, attempt)
      this.#review(spawn)
      return { attempt, removeWaiter }
    })
    const waited = Effect.acquireUseRelease(
      enter,
      ({ attempt }) => attempt.result,
      ({ removeWaiter }) =>
        openings.atomically((spawn) => {
          removeWaiter()
          this.#review(spawn)
        }),
    )
    return Effect.flatMap(waited, (build) => (build ? Effect.succeed(build) : this.#wait(pickAgain)))
  }

  #beginNext(spawn: Spawn): void {
    const next = this.#next
    if (!next || this.#isUnderWay) return
    this.#next = undefined
    this.#current = next
    this.#begin(spawn, next)
    this.#review(spawn)
  }

  #begin(spawn: Spawn, attempt: Attempt): void {
    if (attempt.state !== "due") return
    this.#isUnderWay = true
    attempt.start(spawn, this.#released, () => {
      this.#isUnderWay = false
      this.#overruns = 0
      this.#alarm.clear()
      if (attempt.state === "failed") this.#policy.onFailure?.()
      // Those who have waited are answered first.
      if (this.#next) spawn(yieldNow, () => this.#beginNext(spawn))
    })
  }

  /** Drops the running attempt if its time is up, and otherwise sets the alarm for when it will be. */
  #review(spawn: Spawn): void {
    const { openings, isOnDemand } = this.#policy
    const attempt = this.#current
    if (attempt?.state !== "running" || openings.uses.isStopped) return
    if (isOnDemand && !attempt.hasWaiter) return this.#drop(spawn, attempt)
    const left = attempt.began + this.#timeFor(attempt) * 2 ** this.#overruns - openings.now()
    if (left > 0) this.#alarm.set(spawn, left, () => this.#replace(spawn, attempt))
    else this.#replace(spawn, attempt)
  }

  #replace(spawn: Spawn, attempt: Attempt): void {
    const { openings, name } = this.#policy
    // It may have been built since the alarm was set.
    if (attempt.state !== "running") return
    this.#overruns++
    spawn(openings.report(Effect.logWarning(`${name} has been building for too long, and begins again`)))
    this.#drop(spawn, attempt)
  }

  /** How long `attempt` may run. That has no limit unless someone is held up who might do better with a new one. */
  #timeFor(attempt: Attempt): number {
    const { openings, maxTimeLimit = Infinity } = this.#policy
    const time = Math.min(openings.startTimeout ?? defaultTimeLimit, maxTimeLimit)
    if (this.#next) return time
    if (!attempt.hasWaiter || !attempt.hasLostWaiter) return Infinity
    return attempt.hasInitiator ? Math.max(time, defaultTimeLimit) : time
  }

  #drop(spawn: Spawn, attempt: Attempt): void {
    const { openings, name, isOnDemand } = this.#policy
    this.#isUnderWay = false
    this.#alarm.clear()
    attempt.drop((releasing) => {
      if (isOnDemand && releasing) this.#released = awaitRelease(name, openings, spawn, releasing)
      this.#beginNext(spawn)
    })
  }
}
