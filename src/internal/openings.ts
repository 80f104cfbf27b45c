/** Opens one child wiring many times, and sees to it that no opening outlives the parent. */
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import { type Build, everyOne, type Open } from "./build.ts"
import { typed } from "./cast.ts"
import { Uses } from "./uses.ts"

export class Openings {
  readonly uses: Uses
  private readonly make: Open
  private readonly open = new Set<Build>()

  constructor(name: string, make: Open) {
    this.uses = new Uses(name)
    this.make = make
  }

  /** Opens the child around `effect`. */
  run<A, E>(given: unknown, effect: Effect.Effect<A, E>): Effect.Effect<A, unknown> {
    return this.uses.guard(
      Effect.suspend(() => {
        const build = this.make(given)
        return Effect.onExit(
          Effect.flatMap(build.start(), () => build.provide(effect)),
          (exit) => build.release(exit),
        )
      }),
    )
  }

  /** Opens the child until `close` or shutdown. `keep` takes it over, and cannot be interrupted first. */
  acquire(given: unknown, keep: (build: Build) => Effect.Effect<void>): Effect.Effect<Build, unknown> {
    return Effect.uninterruptibleMask((restore) => {
      const build = this.make(given)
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
      this.acquire(given, (build) => Scope.addFinalizerExit(scope, (exit) => this.close(build, exit))),
    )
  }

  close(build: Build, exit: Exit.Exit<unknown, unknown>): Effect.Effect<void> {
    return Effect.uninterruptible(
      this.uses.finish(Effect.suspend(() => (this.open.delete(build) ? build.release(exit) : Effect.void))),
    )
  }

  shutDown(exit: Exit.Exit<unknown, unknown>): Effect.Effect<void> {
    const closeAll = Effect.suspend(() =>
      everyOne([...this.open].toReversed(), (build) => this.close(build, exit)),
    )
    // The second stop waits for openings that their own scopes began to close in the meantime.
    return Effect.ensuring(Effect.andThen(this.uses.stop(), closeAll), this.uses.stop())
  }
}

/** Openings of `child` that end with the calling provider's scope. */
export const openings = (
  name: string,
  child: Open | undefined,
): Effect.Effect<Openings, never, Scope.Scope> =>
  Effect.suspend(() => {
    const made = new Openings(name, typed(child))
    return Effect.as(
      Effect.addFinalizer((exit) => made.shutDown(exit)),
      made,
    )
  })
