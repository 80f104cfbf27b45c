/** Providers that build a child wiring. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { release } from "../build/release.ts"
import type { Open } from "../build/run.ts"
import { start } from "../build/start.ts"
import { serviceIn } from "../build/store.ts"
import { checkEntries } from "../model/wiring.ts"
import { type AnyTag, checkTags, type Child, type Node } from "../model/node.ts"
import { toProvider } from "./carrier.ts"
import { declare } from "./provider.ts"

export const part = (label: string, entry: unknown, exposes: ReadonlyArray<AnyTag>): Child => ({
  label,
  lifetime: false,
  entries: checkEntries([entry]),
  overrides: checkTags(exposes),
})

/** A provider of `tags` with `children`. Its `body` gets a way to open each. */
export const parent = <P>(
  kind: Node["kind"],
  tags: ReadonlyArray<AnyTag>,
  needs: object,
  children: ReadonlyArray<Child>,
  body: (needs: never, children: ReadonlyArray<Open>) => Effect.Effect<unknown, unknown, Scope.Scope>,
): P => toProvider({ ...declare(kind, tags, needs, (given, _self, opens) => body(given, opens)), children })

/** Builds a child once, for as long as the calling provider lasts, and gives its service. */
export const serviceOf = (open: Open, tag: AnyTag): Effect.Effect<unknown, unknown, Scope.Scope> =>
  Effect.suspend(() => {
    const build = open()
    return Effect.addFinalizer((exit) => release(build, exit)).pipe(
      Effect.andThen(start(build)),
      Effect.map(() => serviceIn(build, tag)),
    )
  })
