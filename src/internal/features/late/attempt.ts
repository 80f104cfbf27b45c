import type * as Cause from "effect/Cause"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Adapter from "../../adapter/effect.ts"
import { listOf, startingIn } from "../../runtime/application.ts"
import type { Build } from "../../runtime/build.ts"
import { makeWatchdog, patience, type Watchdog } from "../../runtime/watchdog.ts"
import type { Openings } from "../children/openings.ts"
import type { Spawn } from "../children/uses.ts"

/** What a feature says about the child that it builds for several callers. */
export interface Subject {
  /** What the log calls the build. It must not hold a tenant's key, which may be a secret. */
  readonly name: string
  readonly openings: Openings
  readonly given?: unknown
  /** Takes over a finished build. Those who wait are answered when the effect that it gives has ended. */
  readonly keep: (build: Build) => Effect.Effect<void>
  /** The log line for a failure that the caller who asked for the build is not there to take. */
  readonly lostFailure: string
}

/** An attempt is `due` until it starts, and `dropped` if it is given up while it runs. */
type State = "due" | "running" | "built" | "failed" | "dropped"

/** One try at a shared build, in a fiber of the application's, with the callers that wait for it. */
export class Attempt {
  readonly #subject: Subject
  readonly #result = Adapter.makeDeferred<Build | undefined, unknown>()
  #state: State = "due"
  #fiber: Adapter.Running | undefined
  #build: Build | undefined
  #watchdog: Watchdog | undefined
  #began = 0
  #waiters = 0
  /** The waiters that have asked for this attempt. The others have found it under way. */
  #initiators = 0
  #hasLostWaiter = false
  #hasTrigger = false

  constructor(subject: Subject) {
    this.#subject = subject
  }

  get state(): State {
    return this.#state
  }

  /** The time of the start, on the application's clock. */
  get began(): number {
    return this.#began
  }

  /** Waits for the build. Gives `undefined` if the attempt has been dropped. */
  get result(): Effect.Effect<Build | undefined, unknown> {
    return Deferred.await(this.#result)
  }

  get hasWaiter(): boolean {
    return this.#waiters > 0
  }

  get hasInitiator(): boolean {
    return this.#initiators > 0
  }

  get hasLostWaiter(): boolean {
    return this.#hasLostWaiter
  }

  /** Counts a caller as waiting. Gives the function that the caller must call when it stops waiting. */
  addWaiter(): () => void {
    const isInitiator = this.#state === "due"
    this.#waiters++
    if (isInitiator) this.#initiators++
    return () => {
      this.#waiters--
      if (isInitiator) this.#initiators--
      this.#hasLostWaiter = true
    }
  }

  /** Notes a request that nobody waits for. A failure is then logged, whoever else takes it. */
  addTrigger(): void {
    this.#hasTrigger = true
  }

  /** Runs `before`, and then builds. `onEnd` is called just before the waiters are answered, and not after `drop`. */
  start(spawn: Spawn, before: Effect.Effect<void>, onEnd: () => void): void {
    const { openings, given } = this.#subject
    this.#state = "running"
    this.#began = openings.now()
    const building = Effect.flatMap(before, () => {
      this.#build = openings.makeShared(given)
      return openings.acquire(this.#build, (build) => this.#handOver(build))
    })
    // A sealed layer that another part was building is interrupted with that part, and so are all who wait for it.
    const retried = Effect.matchCauseEffect(building, {
      onSuccess: Effect.succeed,
      onFailure: (cause) =>
        Adapter.isInterruption(cause) && this.#state === "running" && !openings.uses.isStopped
          ? Effect.andThen(Adapter.yieldNow, building)
          : Effect.failCause(cause),
    })
    const logged = Effect.onError(retried, (cause) => this.#logIfLost(cause))
    this.#watch(
      spawn,
      spawn(logged, (exit) => this.#end(exit, onEnd)),
    )
  }

  /**
   * Interrupts the attempt, and calls `onDropped` before it tells the waiters to look for another.
   * `onDropped` gets the fiber if that is still releasing a build, which may take long or never end.
   */
  drop(onDropped: (releasing: Adapter.Running | undefined) => void): void {
    const fiber = this.#fiber
    this.#state = "dropped"
    this.#watchdog?.stop()
    if (fiber) Adapter.interrupt(fiber)
    onDropped(this.#build && fiber)
    Adapter.settle(this.#result, Exit.succeed(undefined))
  }

  /** The fiber has run until its first wait, so the attempt may have ended or been dropped already. */
  #watch(spawn: Spawn, fiber: Adapter.Running): void {
    if (this.#state === "dropped") Adapter.interrupt(fiber)
    if (this.#state !== "running") return
    this.#fiber = fiber
    this.#watchdog = makeWatchdog([this], () => spawn(this.#warnOfWait()))
    this.#watchdog.watch()
  }

  #handOver(build: Build): Effect.Effect<void> {
    return Effect.suspend(() => {
      // The interruption has come too late to stop the build.
      if (this.#state === "dropped") return this.#subject.openings.close(build, Exit.void)
      this.#state = "built"
      this.#watchdog?.stop()
      return this.#subject.keep(build)
    })
  }

  #end(exit: Exit.Exit<Build, unknown>, onEnd: () => void): void {
    this.#watchdog?.stop()
    if (this.#state === "dropped") return
    if (this.#state === "running") this.#state = "failed"
    this.#fiber = undefined
    onEnd()
    Adapter.settle(this.#result, exit)
  }

  #logIfLost(cause: Cause.Cause<unknown>): Effect.Effect<void> {
    const { openings, lostFailure } = this.#subject
    const isTaken = this.hasInitiator && !this.#hasTrigger && this.#state !== "dropped"
    return isTaken || Adapter.isInterruption(cause)
      ? Effect.void
      : openings.report(Effect.logError(lostFailure, cause))
  }

  #warnOfWait(): Effect.Effect<void> {
    const { openings, name } = this.#subject
    const starting = this.#build ? startingIn(this.#build) : []
    const held = starting.length > 0 ? `, and waits for ${listOf(starting)}` : ""
    return openings.report(Effect.logWarning(`${name} has been building for ${patience} seconds${held}`))
  }
}
