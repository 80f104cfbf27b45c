/** Providers that build a child wiring. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Open } from "./build.ts"
import type { EntriesOf } from "./check/entries.ts"
import type { Failure } from "./check/nodes.ts"
import type { Child as ChildTrait } from "./check/traits.ts"
import { checkEntries } from "./flatten.ts"
import { type AnyTag, type Child, keyOf, type Node } from "./node.ts"
import { declare, toProvider } from "./provider.ts"

/** A private child that must provide `Exposes`. Its errors go into its parent's type. */
export type Part<Listed, Exposes, Needs = never, E = Failure<EntriesOf<Listed>>, Label = ""> = ChildTrait<
  undefined,
  EntriesOf<Listed>,
  Exposes,
  Exposes,
  E,
  Needs,
  Label
>

export const part = (label: string, entry: unknown, exposes: ReadonlyArray<AnyTag>): Child => ({
  label,
  lifetime: false,
  entries: checkEntries([entry]),
  shadows: exposes.map(keyOf),
})

/** A provider of `tags` with `children`. Its `body` gets a way to open each. */
export const parent = <P>(
  kind: Node["kind"],
  tags: ReadonlyArray<AnyTag>,
  needs: object,
  children: ReadonlyArray<Child>,
  body: (needs: never, children: ReadonlyArray<Open>) => Effect.Effect<unknown, unknown, Scope.Scope>,
): P => toProvider({ ...declare(kind, tags, needs, (given, _self, opens) => body(given, opens)), children })

/** Builds a child once, for as long as the calling provider lasts, and gives its service `key`. */
export const serviceOf = (open: Open, key: string): Effect.Effect<unknown, unknown, Scope.Scope> =>
  Effect.suspend(() => {
    const build = open()
    return Effect.addFinalizer((exit) => build.release(exit)).pipe(
      Effect.andThen(build.start()),
      Effect.map(() => build.services.get(key)),
    )
  })
