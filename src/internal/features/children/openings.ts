/** Opens one child wiring many times, and sees to it that no opening outlives the parent. */
import type * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import * as Adapter from "../../adapter/effect.ts"
import { typed } from "../../model/cast.ts"
import type { Build } from "../../runtime/build.ts"
import { oneByOne, sideBySide } from "../../runtime/resources/closing.ts"
import { withinDeadline } from "../../runtime/resources/deadline.ts"
import type { Open } from "./parent.ts"
import { provide } from "./provide.ts"
import { stoppersOf } from "./stoppers.ts"
import { type Spawn, Uses } from "./uses.ts"

export class Openings {
  readonly uses: Uses
  readonly #name: string
  readonly #make: Open
  /** The context of the provider that holds them. */
  readonly #captured: Adapter.Captured
  readonly #clock: Clock.Clock
  readonly #open = new Set<Build>()

  constructor(name: string, make: Open, captured: Adapter.Captured, clock: Clock.Clock) {
    this.uses = new Uses(name)
    this.#name = name
    this.#make = make
    this.#captured = captured
    this.#clock = clock
  }

  /** The application's `startTimeout` in milliseconds, if it has one. */
  get startTimeout(): number | undefined {
    const { startTimeout } = this.#make.owner.build.setup.application
    return startTimeout === undefined ? undefined : Adapter.toMillis(startTimeout)
  }

  /** The time on the application's clock. */
  now(): number {
    return Adapter.timeOn(this.#clock)
  }

  /** Calls `change` with no other fiber in between. The fibers that it spawns are the application's, and stop with it. */
  atomically<A>(change: (spawn: Spawn) => A): Effect.Effect<A> {
    return this.uses.spawning(this.#captured, "interrupt", (spawn) => Effect.succeed(change(spawn)))
  }

  /** Starts `effect` in a fiber of the application's, which shutdown waits for. */
  finishInBackground(
    effect: Effect.Effect<void>,
    done: (exit: Exit.Exit<void>) => void,
  ): Effect.Effect<unknown> {
    return this.uses.spawning(this.#captured, "finish", (spawn) => Effect.succeed(spawn(effect, done)))
  }

  /** Sends a log line to the application's logger. */
  report(line: Effect.Effect<void>): Effect.Effect<void> {
    return this.#make.owner.build.reports.report(line)
  }

  /** Runs a `release` that no caller has asked for, and logs `line` if it fails. */
  logFailure(line: string, release: Effect.Effect<void>): Effect.Effect<void> {
    return Effect.uninterruptible(
      Effect.matchCauseEffect(release, {
        onSuccess: Effect.succeed,
        onFailure: (cause) => this.report(Effect.logError(line, cause)),
      }),
    )
  }

  /** Opens the child around `effect`, in the caller's context. */
  run<A, E>(given: unknown, effect: Effect.Effect<A, E>): Effect.Effect<A, unknown> {
    return this.uses.guard(
      Effect.suspend(() => {
        const build = this.#make(given)
        // A deadline may leave the run behind. Its services must then still be released before the parent's.
        if (build.setup.application.stopping?.timeout) this.#open.add(build)
        return Effect.onExit(
          Effect.flatMap(build.start(), () => provide(build, effect)),
          (exit) => {
            this.#open.delete(build)
            return build.release(exit)
          },
        )
      }),
    )
  }

  /** What callers share is built in the application's context, and never in that of whoever came first. */
  makeShared(given: unknown): Build {
    return this.#make(given, this.#captured)
  }

  /** Starts `build`, which stays open until `close` or shutdown. `keep` takes it over, and cannot be interrupted first. */
  acquire(build: Build, keep: (build: Build) => Effect.Effect<void>): Effect.Effect<Build, unknown> {
    return Effect.uninterruptibleMask((restore) => {
      this.#open.add(build)
      return restore(this.uses.guard(build.start())).pipe(
        Effect.onExit((exit) => (exit._tag === "Failure" ? this.close(build, exit) : keep(build))),
        Effect.as(build),
      )
    })
  }

  /** Opens the child until the caller's scope closes. */
  scoped(given: unknown): Effect.Effect<Build, unknown, Scope.Scope> {
    return Effect.flatMap(Effect.scope, (scope) =>
      this.acquire(this.#make(given), (build) =>
        Scope.addFinalizerExit(scope, (exit) => this.close(build, exit)),
      ),
    )
  }

  close(build: Build, exit: Exit.Exit<unknown, unknown>): Effect.Effect<void> {
    return Effect.uninterruptible(
      this.uses.finish(Effect.suspend(() => (this.#open.delete(build) ? build.release(exit) : Effect.void))),
    )
  }

  shutDown(exit: Exit.Exit<unknown, unknown>): Effect.Effect<void> {
    const closeAll = Effect.suspend(() => {
      const builds = [...this.#open].toReversed()
      const close = (build: Build) => this.close(build, exit)
      return this.#make.owner.build.setup.application.stopping?.concurrently
        ? sideBySide(builds, new Map(), close)
        : oneByOne(builds, close)
    })
    // The second stop waits for openings that their own scopes began to close in the meantime.
    return Effect.ensuring(Effect.andThen(this.#stopUses(), closeAll), this.#stopUses())
  }

  /** Stops the uses, and waits for them no longer than the application's `stopTimeout`. */
  #stopUses(): Effect.Effect<void> {
    const { owner } = this.#make
    const { setup, reports } = owner.build
    const stop = this.uses.stop(stoppersOf(owner.build))
    const timeout = setup.application.stopping?.timeout
    if (!timeout) return stop
    const name = () => `A use of ${this.#name}`
    return owner.asProgress(withinDeadline(setup, reports, name, stop, owner.activity.untilStuck(timeout, 1)))
  }
}

/** Openings of `child` that end with the calling provider's scope. */
export const openings = (
  name: string,
  child: Open | undefined,
): Effect.Effect<Openings, never, Scope.Scope> =>
  Effect.flatMap(Effect.zip(Adapter.capture, Effect.clockWith(Effect.succeed)), ([captured, clock]) => {
    const made = new Openings(name, typed(child), captured, clock)
    return Effect.as(
      Effect.addFinalizer((exit) => made.shutDown(exit)),
      made,
    )
  })
