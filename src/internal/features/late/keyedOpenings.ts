/** The openings of a keyed lifetime: one for each key, shared by its runs, and closed when it has been idle. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as MutableHashMap from "effect/MutableHashMap"
import * as Adapter from "../../adapter/effect.ts"
import type { Build } from "../../runtime/build.ts"
import type { Openings } from "../children/openings.ts"
import { provide } from "../children/provide.ts"
import type { Spawn } from "../children/uses.ts"
import { Alarm } from "./alarm.ts"
import { detach } from "./releases.ts"
import { SharedBuild } from "./sharedBuild.ts"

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
  readonly shared: SharedBuild
  /** Rings when the entry has been idle for its time. */
  readonly expiry: Alarm
  build: Build | undefined
  /** The runs under way, with those that still wait for the build. */
  runs: number
}

/** `RcMap` does not serve: in Effect 3 it builds a key twice in a race, and in its first caller's context. */
class ByKey {
  readonly #entries = MutableHashMap.empty<unknown, Entry>()
  readonly #name: string
  readonly #child: Openings
  readonly #capacity: number
  readonly #idle: number

  constructor(name: string, child: Openings, { capacity, idleTimeToLive }: Bounds) {
    this.#name = name
    this.#child = child
    this.#capacity = capacity
    this.#idle = Adapter.toMillis(idleTimeToLive)
  }

  run(key: unknown, effect: Effect.Effect<unknown>): Effect.Effect<unknown, unknown> {
    const use = ({ build, shared }: Entry) =>
      build ? provide(build, effect) : Effect.flatMap(shared.join(), (built) => provide(built, effect))
    const leave = (entry: Entry) =>
      this.#changeThenRelease((spawn) => {
        entry.runs--
        return this.#rest(spawn, entry)
      })
    return this.#child.uses.guard(Effect.acquireUseRelease(this.#enter(key), use, leave))
  }

  /** The next run of `key` opens anew. The old opening ends with its last run. */
  close(key: unknown): Effect.Effect<void> {
    const retire = this.#child.atomically((spawn) => {
      const entry = this.#get(key)
      return entry ? this.#retire(spawn, entry) : Effect.void
    })
    const line = `A closed opening of the ${this.#name} lifetime failed to release`
    return Effect.uninterruptibleMask((restore) =>
      Effect.flatMap(retire, (release) => Effect.flatMap(detach(this.#child, line, release), restore)),
    )
  }

  /** Changes the entries in one step, and then runs the release that the change has called for. */
  #changeThenRelease(change: (spawn: Spawn) => Effect.Effect<void>): Effect.Effect<void> {
    return Effect.flatten(this.#child.atomically(change))
  }

  #get(key: unknown): Entry | undefined {
    const found = MutableHashMap.get(this.#entries, key)
    return found._tag === "Some" ? found.value : undefined
  }

  #enter(key: unknown): Effect.Effect<Entry, Adapter.CapacityError> {
    return Effect.suspend(() => {
      const known = this.#get(key)
      if (!known && MutableHashMap.size(this.#entries) >= this.#capacity) {
        const message = `The ${this.#name} lifetime has its capacity of ${this.#capacity} open`
        return Effect.fail(Adapter.overCapacity(message))
      }
      const entry = known ?? this.#add(key)
      entry.runs++
      entry.expiry.clear()
      return Effect.succeed(entry)
    })
  }

  #add(key: unknown): Entry {
    const name = `An opening of the ${this.#name} lifetime`
    const shared = new SharedBuild({
      name,
      openings: this.#child,
      given: { key },
      keep: (build) => {
        entry.build = build
        // If every caller has given up, the idle time begins again now.
        return this.#changeThenRelease((spawn) => this.#rest(spawn, entry))
      },
      lostFailure: `${name} could not be built`,
      onFailure: () => this.#forget(entry),
    })
    const entry: Entry = { key, shared, expiry: new Alarm(), build: undefined, runs: 0 }
    MutableHashMap.set(this.#entries, key, entry)
    return entry
  }

  /** Begins the idle time of an entry without runs, whether or not it has been built. */
  #rest(spawn: Spawn, entry: Entry): Effect.Effect<void> {
    if (entry.runs > 0) return Effect.void
    if (this.#idle === 0 || this.#get(entry.key) !== entry) return this.#retire(spawn, entry)
    entry.expiry.set(spawn, this.#idle, () => {
      const line = `An idle opening of the ${this.#name} lifetime failed to release`
      spawn(this.#child.logFailure(line, this.#retire(spawn, entry)))
    })
    return Effect.void
  }

  #forget(entry: Entry): void {
    entry.expiry.clear()
    if (this.#get(entry.key) === entry) MutableHashMap.remove(this.#entries, entry.key)
  }

  /** Forgets the entry at once, and gives the release that is due. */
  #retire(spawn: Spawn, entry: Entry): Effect.Effect<void> {
    this.#forget(entry)
    if (entry.runs > 0) return Effect.void
    entry.shared.cancel(spawn)
    return entry.build ? this.#child.close(entry.build, Exit.void) : Effect.void
  }
}

/** The opener of a keyed lifetime. */
export const openByKey = (name: string, child: Openings, bounds: Bounds): unknown => {
  const byKey = new ByKey(name, child, bounds)
  return {
    run: (key: unknown, effect: Effect.Effect<unknown>) => byKey.run(key, effect),
    close: (key: unknown) => byKey.close(key),
  }
}
