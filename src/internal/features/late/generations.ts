/** The builds of a reloadable part: the current one, and older ones that calls are still running on. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { typed } from "../../model/cast.ts"
import type { Build } from "../../runtime/build.ts"
import type { Openings } from "../children/openings.ts"
import { proxyOf } from "../proxies.ts"
import { awaitRelease } from "./releases.ts"

interface Generation {
  readonly build: Build
  calls: number
}

export class Generations {
  readonly #name: string
  readonly #openings: Openings
  #current: Generation | undefined

  constructor(name: string, openings: Openings) {
    this.#name = name
    this.#openings = openings
  }

  /** Sends new calls to `build`. Gives an effect that releases the old build, unless a call is running on it. */
  switchTo(build: Build): Effect.Effect<void> {
    const old = this.#current
    this.#current = { build, calls: 0 }
    if (!old) return Effect.void
    const release = this.#releaseIfIdle(old)
    return Effect.flatten(
      this.#openings.atomically((spawn) =>
        awaitRelease(`An old ${this.#name}`, this.#openings, spawn, spawn(release)),
      ),
    )
  }

  /** A finalizer's failure is logged, as it is no fault of the call that happened to be the last. */
  #releaseIfIdle(generation: Generation): Effect.Effect<void> {
    if (generation === this.#current || generation.calls > 0) return Effect.void
    const release = this.#openings.close(generation.build, Exit.void)
    return this.#openings.logFailure(`An old ${this.#name} failed to release`, release)
  }

  /** Runs `call` on the current build, which is then not released until the call has ended. */
  use<A, E>(call: (build: Build) => Effect.Effect<A, E>): Effect.Effect<A, E> {
    const enter = Effect.sync(() => {
      const generation = this.#current!
      generation.calls++
      return generation
    })
    return this.#openings.uses.guard(
      Effect.acquireUseRelease(
        enter,
        (generation) => Effect.suspend(() => call(generation.build)),
        (generation) =>
          Effect.suspend(() => {
            generation.calls--
            return this.#releaseIfIdle(generation)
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
      const value = serviceOf(this.#current!.build)[member]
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
    return proxyOf(() => serviceOf(this.#current!.build), read)
  }
}
