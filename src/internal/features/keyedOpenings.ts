/** The openings of a keyed lifetime: one for each key, shared by its runs, and closed when it has been idle. */
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as MutableHashMap from "effect/MutableHashMap"
import type * as Scope from "effect/Scope"
import * as Adapter from "../adapter/effect.ts"
import type { Build } from "../runtime/build.ts"
import { provide } from "./children/provide.ts"
import { none } from "../model/node.ts"
import type { Openings } from "./children/openings.ts"
import { Uses } from "./children/uses.ts"

export interface Bounds {
  readonly idleTimeToLive: Adapter.DurationInput
  readonly capacity: number
}

/** `NaN`, as from an unset variable, would be no bound at all. */
export const checkBounds = (name: string, { idleTimeToLive, capacity }: Bounds): void => {
  if (!(capacity >= 1))
    throw new RangeError(`The capacity of the ${name} lifetime is ${capacity}; it must be 1 or more`)
  if (Number.isNaN(idleTimeToLive) || !Adapter.isDuration(idleTimeToLive)) {
    throw new RangeError(
      `The idleTimeToLive of the ${name} lifetime is ${String(idleTimeToLive)}, which is not a duration`,
    )
  }
}

interface Entry {
  readonly key: unknown
  readonly built: Deferred.Deferred<Build, unknown>
  build: Build | undefined
  /** The fiber that builds it, and later the one that waits out its idle time. */
  fiber: Adapter.Running | undefined
  runs: number
}

/** `RcMap` does not serve: in Effect 3 it builds a key twice in a race, and in its first caller's context. */
class ByKey {
  private readonly entries = MutableHashMap.empty<unknown, Entry>()
  private readonly name: string
  private readonly child: Openings
  private readonly capacity: number
  private readonly idle: number
  private stopped = false

  constructor(name: string, child: Openings, { capacity, idleTimeToLive }: Bounds) {
    this.name = name
    this.child = child
    this.capacity = capacity
    this.idle = Adapter.toMillis(idleTimeToLive)
  }

  run(key: unknown, effect: Effect.Effect<unknown>): Effect.Effect<unknown, unknown> {
    return Effect.acquireUseRelease(
      this.enter(key),
      (entry) => Effect.flatMap(Deferred.await(entry.built), (build) => provide(build, effect)),
      (entry) => this.leave(entry),
    )
  }

  /** The next run of `key` opens anew. The old opening ends with its last run. */
  close(key: unknown): Effect.Effect<void> {
    return Effect.suspend(() => {
      const entry = this.get(key)
      return entry ? this.retire(entry) : Effect.void
    })
  }

  stop(): void {
    this.stopped = true
    for (const [, { build, fiber }] of this.entries) if (build && fiber) Adapter.interrupt(fiber)
  }

  private get(key: unknown): Entry | undefined {
    const found = MutableHashMap.get(this.entries, key)
    return found._tag === "Some" ? found.value : undefined
  }

  private enter(key: unknown): Effect.Effect<Entry, Adapter.CapacityError> {
    return Effect.flatMap(Deferred.make<Build, unknown>(), (built) =>
      Adapter.withFork(this.child.captured, (fork, context) => {
        const known = this.get(key)
        if (known) {
          if (known.runs++ === 0 && known.build && known.fiber) Adapter.interrupt(known.fiber)
          return Effect.succeed(known)
        }
        if (MutableHashMap.size(this.entries) >= this.capacity)
          return Effect.fail(
            Adapter.overCapacity(`The ${this.name} lifetime has its capacity of ${this.capacity} open`),
          )
        const entry: Entry = { key, built, build: undefined, fiber: undefined, runs: 1 }
        MutableHashMap.set(this.entries, key, entry)
        const opening = this.child.acquire({ key }, true, (build) =>
          Effect.sync(() => void (entry.build = build)),
        )
        const told = Effect.onExit(opening, (exit) => {
          if (exit._tag === "Failure") this.forget(entry)
          const unused = exit._tag === "Success" && entry.runs === 0
          return Effect.andThen(Deferred.done(built, exit), unused ? this.rest(entry) : Effect.void)
        })
        const fiber = fork(told, context, none, () => {})
        if (!entry.build) entry.fiber = fiber
        return Effect.succeed(entry)
      }),
    )
  }

  private leave(entry: Entry): Effect.Effect<void> {
    return Effect.suspend(() => (--entry.runs > 0 ? Effect.void : this.rest(entry)))
  }

  /** Nothing runs in it now. */
  private rest(entry: Entry): Effect.Effect<void> {
    if (this.idle === 0 || this.get(entry.key) !== entry) return this.retire(entry)
    if (!entry.build || this.stopped) return Effect.void
    entry.fiber = undefined
    if (this.idle === Infinity) return Effect.void
    return Adapter.withFork(this.child.captured, (fork, context) => {
      if (entry.runs > 0 || entry.fiber || this.stopped) return Effect.void
      const expire = Effect.suspend(() => {
        if (entry.runs > 0) return Effect.void
        entry.fiber = undefined
        return Effect.onError(this.retire(entry), (cause) =>
          Effect.logError(`An idle opening of the ${this.name} lifetime failed to release`, cause),
        )
      })
      entry.fiber = fork(Effect.andThen(Effect.sleep(this.idle), expire), context, none, () => {})
      return Effect.void
    })
  }

  private forget(entry: Entry): void {
    if (this.get(entry.key) === entry) MutableHashMap.remove(this.entries, entry.key)
  }

  private retire(entry: Entry): Effect.Effect<void> {
    return Effect.uninterruptible(
      Effect.suspend(() => {
        this.forget(entry)
        if (entry.runs > 0) return Effect.void
        const { fiber, build } = entry
        entry.fiber = undefined
        if (fiber) Adapter.interrupt(fiber)
        return build ? this.child.close(build, Exit.void) : Effect.void
      }),
    )
  }
}

/** The opener of a keyed lifetime. */
export const openByKey = (
  name: string,
  child: Openings,
  bounds: Bounds,
): Effect.Effect<unknown, never, Scope.Scope> =>
  Effect.suspend(() => {
    const byKey = new ByKey(name, child, bounds)
    const runs = new Uses(`${name} lifetime`)
    // Added after the finalizer of the openings, so that runs have stopped before those close.
    const stop = Effect.suspend(() => {
      byKey.stop()
      return child.stop(runs)
    })
    return Effect.as(
      Effect.addFinalizer(() => stop),
      {
        run: (key: unknown, effect: Effect.Effect<unknown>) => runs.guard(byKey.run(key, effect)),
        close: (key: unknown) => byKey.close(key),
      },
    )
  })
