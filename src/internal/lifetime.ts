import * as Effect from "effect/Effect"
import * as RcMap from "effect/RcMap"
import * as Scope from "effect/Scope"
import type { Build } from "./build.ts"
import { type DurationInput, isDuration, updateContext } from "./effect.ts"
import { checkEntries } from "./flatten.ts"
import { type AnyTag, asEntry, keyOf, makeNode } from "./node.ts"
import { type Openings, openings } from "./openings.ts"
import { parent } from "./parent.ts"
import { noNeeds } from "./provider.ts"
import { tagWith } from "./tag.ts"
import { Uses } from "./uses.ts"

interface Options {
  readonly wiring: unknown
  readonly given?: Readonly<Record<string, AnyTag>> | undefined
  readonly overrides?: ReadonlyArray<AnyTag> | undefined
}

/** The tag of a lifetime, whose service `opener` makes. Its type is whatever the caller declares. */
export const lifetime = <L>(
  name: string,
  { wiring, given = {}, overrides = [] }: Options,
  opener: (openings: Openings) => Effect.Effect<unknown, never, Scope.Scope>,
): L => {
  const values = Object.entries(given).map(([field, tag]) =>
    asEntry(
      makeNode("given", [tag], (supplied: Record<string, unknown>) => {
        if (field in Object(supplied)) return supplied[field]
        throw new TypeError(`The ${name} lifetime was opened without \`${field}\``)
      }),
    ),
  )
  const child = {
    label: name,
    lifetime: true,
    entries: [...values, ...checkEntries([wiring])],
    shadows: overrides.map(keyOf),
  }
  return tagWith(`${name} lifetime`, (tag) => ({
    provider: parent("effect", [tag], noNeeds, [child], (_, [open]) =>
      Effect.flatMap(openings(tag.key, open), opener),
    ),
  }))
}

interface Bounds {
  readonly idleTimeToLive: DurationInput
  readonly capacity: number
}

/** `RcMap` would take `NaN`, as from an unset variable, for no bound at all. */
export const checkBounds = (name: string, { idleTimeToLive, capacity }: Bounds): void => {
  if (!(capacity >= 1))
    throw new RangeError(`The capacity of the ${name} lifetime is ${capacity}; it must be 1 or more`)
  if (Number.isNaN(idleTimeToLive) || !isDuration(idleTimeToLive)) {
    throw new RangeError(
      `The idleTimeToLive of the ${name} lifetime is ${String(idleTimeToLive)}, which is not a duration`,
    )
  }
}

/** The opener of a keyed lifetime. */
export const openByKey = (
  name: string,
  child: Openings,
  { idleTimeToLive, capacity }: Bounds,
): Effect.Effect<unknown, never, Scope.Scope> =>
  Effect.gen(function* () {
    const context = yield* Effect.context<never>()
    const open: RcMap.RcMap<unknown, Build, unknown> = yield* RcMap.make({
      // `RcMap` would keep a failure for the whole idle time.
      lookup: (key: unknown) => Effect.onError(child.scoped({ key }), () => RcMap.invalidate(open, key)),
      idleTimeToLive,
      capacity,
    })
    // Added after the map's finalizer, so that runs have stopped before it closes the openings.
    const runs = new Uses(`${name} lifetime`)
    yield* Effect.addFinalizer(() => runs.stop())
    // `RcMap` copies its caller's context into a new entry, so it is called from the provider's small one.
    const borrow = (key: unknown, scope: Scope.Scope) =>
      updateContext(Effect.provideService(RcMap.get(open, key), Scope.Scope, scope), () => context)
    return {
      run: (key: unknown, effect: Effect.Effect<unknown>) =>
        runs.guard(
          Effect.scopedWith((scope) => Effect.flatMap(borrow(key, scope), (build) => build.provide(effect))),
        ),
      close: (key: unknown) => RcMap.invalidate(open, key),
    }
  })
