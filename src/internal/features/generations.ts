/** The builds of a reloadable part: the current one, and older ones that calls are still running on. */
import type * as Cause from "effect/Cause"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import type { Build } from "../runtime/build.ts"
import { typed } from "../model/cast.ts"
import { isInterruption } from "../adapter/effect.ts"
import { proxyOf } from "./proxies.ts"
import type { Openings } from "./children/openings.ts"

interface Generation {
  readonly build: Build
  calls: number
}

interface Rebuild {
  readonly done: Deferred.Deferred<void, unknown>
  /** Whether a trigger asked for it, so that nobody may be there to take its error. */
  unattended: boolean
}

export class Generations {
  private readonly name: string
  private readonly openings: Openings
  private readonly scope: Scope.Scope
  private current: Generation | undefined
  /** The rebuild that has not begun. All who ask until then share it, so a burst costs two rebuilds at most. */
  private next: Rebuild | undefined
  private last: Rebuild | undefined

  constructor(name: string, openings: Openings, scope: Scope.Scope) {
    this.name = name
    this.openings = openings
    this.scope = scope
  }

  /** Asks for a rebuild that begins after now. It runs in the part's scope, whatever becomes of the caller. */
  request(unattended: boolean): Effect.Effect<Deferred.Deferred<void, unknown>> {
    const schedule = Effect.flatMap(Deferred.make<void, unknown>(), (done) => {
      if (this.next) {
        this.next.unattended ||= unattended
        return Effect.succeed(this.next.done)
      }
      const previous = this.last
      const rebuild = (this.next = this.last = { done, unattended })
      const work = Effect.suspend(() => {
        this.next = undefined
        return this.rebuild()
      })
      const queued = previous ? Effect.andThen(Effect.exit(Deferred.await(previous.done)), work) : work
      const reported = Effect.onExit(Effect.interruptible(queued), (exit) =>
        Effect.andThen(this.report(rebuild, exit), Deferred.done(done, exit)),
      )
      return Effect.map(Effect.forkIn(Effect.exit(reported), this.scope), (fiber) => {
        // A fiber that is interrupted before its first step runs no handler.
        fiber.addObserver(() => Effect.runFork(Deferred.interrupt(done)))
        return done
      })
    })
    return this.openings.uses.guard(Effect.uninterruptible(schedule))
  }

  private report(rebuild: Rebuild, exit: Exit.Exit<void, unknown>): Effect.Effect<void> {
    return exit._tag === "Failure" && rebuild.unattended && this.current && !isInterruption(exit.cause)
      ? Effect.logError(`${this.name} could not be rebuilt, and stays as it was`, exit.cause)
      : Effect.void
  }

  private rebuild(): Effect.Effect<void, unknown> {
    const takeOver = (build: Build) =>
      Effect.suspend(() => {
        const old = this.current
        this.current = { build, calls: 0 }
        return old ? this.releaseIfIdle(old) : Effect.void
      })
    return Effect.asVoid(this.openings.acquire(undefined, true, takeOver))
  }

  /** A finalizer's failure is logged, as it is no fault of the call that happened to be the last. */
  private releaseIfIdle(generation: Generation): Effect.Effect<void> {
    if (generation === this.current || generation.calls > 0) return Effect.void
    return Effect.matchCauseEffect(this.openings.close(generation.build, Exit.void), {
      onSuccess: () => Effect.void,
      onFailure: (cause: Cause.Cause<never>) =>
        Effect.logError(`An old ${this.name} failed to release`, cause),
    })
  }

  /** Runs `call` on the current build, which is then not released until the call has ended. */
  use<A, E>(call: (build: Build) => Effect.Effect<A, E>): Effect.Effect<A, E> {
    const enter = Effect.sync(() => {
      const generation = this.current!
      generation.calls++
      return generation
    })
    return this.openings.uses.guard(
      Effect.acquireUseRelease(
        enter,
        (generation) => Effect.suspend(() => call(generation.build)),
        (generation) =>
          Effect.suspend(() => {
            generation.calls--
            return this.releaseIfIdle(generation)
          }),
      ),
    )
  }

  /** A service that stays the same object, and runs each call on the build that is current when the call starts. */
  forwarding(key: string): unknown {
    const serviceOf = (build: Build) =>
      typed<Record<string | symbol, unknown>>(build.services.visibleIn().get(key))
    const methods = new Map<string | symbol, unknown>()
    const read = (member: string | symbol): unknown => {
      const value = serviceOf(this.current!.build)[member]
      if (Effect.isEffect(value))
        return this.use((build) => typed<Effect.Effect<unknown>>(serviceOf(build)[member]))
      if (typeof value !== "function" || typeof member === "symbol" || member in Object.prototype)
        return value
      if (!methods.has(member)) {
        methods.set(member, (...args: Array<unknown>) =>
          this.use((build) =>
            Reflect.apply(
              typed<(...args: Array<unknown>) => Effect.Effect<unknown>>(serviceOf(build)[member]),
              serviceOf(build),
              args,
            ),
          ),
        )
      }
      return methods.get(member)
    }
    return proxyOf(() => serviceOf(this.current!.build), read)
  }
}
