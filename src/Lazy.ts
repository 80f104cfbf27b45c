/** Services that are built on first use. */
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import type { Build } from "./internal/build.ts"
import type { EntriesOf, Entry } from "./internal/check/entries.ts"
import type { Tag } from "./internal/check/needs.ts"
import type { Failure, Parent } from "./internal/check/nodes.ts"
import type { ServiceTag } from "./internal/effect.ts"
import { keyOf } from "./internal/node.ts"
import { openings } from "./internal/openings.ts"
import { parent, type Part, part } from "./internal/parent.ts"
import { noNeeds } from "./internal/provider.ts"
import { tagWith } from "./internal/tag.ts"
import type { Qualified } from "./Qualifier.ts"

/** The tag of an Effect that gives the service `Id`, and builds it the first time. List its `provider`. */
export interface Lazy<
  Id,
  Shape,
  Listed,
  Get = Effect.Effect<Shape, Failure<EntriesOf<Listed>>>,
> extends ServiceTag<Qualified<Id, "lazy", Get>, Get> {
  readonly provider: Parent<Qualified<Id, "lazy", Get>, never, string, Part<Listed, Id>>
}

/**
 * Defers building `tag` from `entry`, a provider or a wiring with its private needs, until it is first asked
 * for. It is built once even if callers race. After a failed or interrupted try, the next caller tries again.
 */
export const make = <Id, Shape, Listed extends Entry>(
  tag: Tag<Id, Shape>,
  entry: Listed,
): Lazy<Id, Shape, Listed> =>
  tagWith(`${keyOf(tag)}[lazy]`, (lazy) => ({
    provider: parent("effect", [lazy], noNeeds, [part("lazy", entry, [tag])], (_, [open]) =>
      Effect.map(openings(lazy.key, open), (child) => {
        let built: Build | undefined
        let trying: Deferred.Deferred<void> | undefined
        const keep = (build: Build) => Effect.sync(() => void (built = build))
        const get: Effect.Effect<unknown, unknown> = Effect.suspend(() =>
          built ? Effect.succeed(built.services.get(tag.key)) : Effect.andThen(attempt, get),
        )
        const attempt = Effect.uninterruptibleMask((restore) =>
          Effect.flatMap(Deferred.make<void>(), (mine): Effect.Effect<unknown, unknown> => {
            if (built) return Effect.void
            if (trying) return restore(Deferred.await(trying))
            trying = mine
            return Effect.onExit(restore(child.acquire(undefined, keep)), () => {
              trying = undefined
              return Deferred.succeed(mine, undefined)
            })
          }),
        )
        return child.uses.guard(get)
      }),
    ),
  }))
