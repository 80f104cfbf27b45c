/** Opens one child wiring many times, and sees to it that no opening outlives the parent. */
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
import { Uses } from "./uses.ts"

export class Openings {
  readonly uses: Uses
  /** The context of the provider that holds them. */
  readonly captured: Adapter.Captured
  private readonly name: string
  private readonly make: Open
  private readonly open = new Set<Build>()

  constructor(name: string, make: Open, captured: Adapter.Captured) {
    this.name = name
    this.captured = captured
    this.uses = new Uses(name)
    this.make = make
  }

  /** Opens the child around `effect`, in the caller's context. */
  run<A, E>(given: unknown, effect: Effect.Effect<A, E>): Effect.Effect<A, unknown> {
    return this.uses.guard(
      Effect.suspend(() => {
        const build = this.make(given)
        // A deadline may leave the run behind. Its services must then still be released before the parent's.
        if (build.setup.application.stopping?.timeout) this.open.add(build)
        return Effect.onExit(
          Effect.flatMap(build.start(), () => provide(build, effect)),
          (exit) => {
            this.open.delete(build)
            return build.release(exit)
          },
        )
      }),
    )
  }

  /**
   * Opens the child until `close` or shutdown. `keep` takes it over, and cannot be interrupted first.
   * What callers share is built in the application's context, and never in that of whoever came first.
   */
  acquire(
    given: unknown,
    shared: boolean,
    keep: (build: Build) => Effect.Effect<void>,
  ): Effect.Effect<Build, unknown> {
    return Effect.uninterruptibleMask((restore) => {
      const build = this.make(given, shared ? this.captured : undefined)
      this.open.add(build)
      return restore(this.uses.guard(build.start())).pipe(
        Effect.onExit((exit) => (exit._tag === "Failure" ? this.close(build, exit) : keep(build))),
        Effect.as(build),
      )
    })
  }

  /** Opens the child until the caller's scope closes. */
  scoped(given: unknown): Effect.Effect<Build, unknown, Scope.Scope> {
    return Effect.flatMap(Effect.scope, (scope) =>
      this.acquire(given, false, (build) => Scope.addFinalizerExit(scope, (exit) => this.close(build, exit))),
    )
  }

  close(build: Build, exit: Exit.Exit<unknown, unknown>): Effect.Effect<void> {
    return Effect.uninterruptible(
      this.uses.finish(Effect.suspend(() => (this.open.delete(build) ? build.release(exit) : Effect.void))),
    )
  }

  /** Stops `uses`, and waits for them no longer than the application's `stopTimeout`. */
  stop(uses: Uses): Effect.Effect<void> {
    const { owner } = this.make
    const { setup, reports } = owner.build
    const timeout = setup.application.stopping?.timeout
    if (!timeout) return uses.stop()
    const name = () => `A use of ${this.name}`
    const deadline = owner.untilStuck(timeout, 1)
    return Adapter.withFiber((fiber) =>
      owner.asProgress(withinDeadline(setup, reports, name, uses.stop(fiber), deadline)),
    )
  }

  shutDown(exit: Exit.Exit<unknown, unknown>): Effect.Effect<void> {
    const closeAll = Effect.suspend(() => {
      const builds = [...this.open].toReversed()
      const close = (build: Build) => this.close(build, exit)
      return this.make.owner.build.setup.application.stopping?.concurrently
        ? sideBySide(builds, new Map(), close)
        : oneByOne(builds, close)
    })
    // The second stop waits for openings that their own scopes began to close in the meantime.
    return Effect.ensuring(Effect.andThen(this.stop(this.uses), closeAll), this.stop(this.uses))
  }
}

/** Openings of `child` that end with the calling provider's scope. */
export const openings = (
  name: string,
  child: Open | undefined,
): Effect.Effect<Openings, never, Scope.Scope> =>
  Effect.flatMap(Adapter.capture, (captured) => {
    const made = new Openings(name, typed(child), captured)
    return Effect.as(
      Effect.addFinalizer((exit) => made.shutDown(exit)),
      made,
    )
  })
