import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import type { Build } from "../runtime/build.ts"
import { type AnyTag, keyOf } from "../model/node.ts"
import { openings } from "./children/openings.ts"
import { parent, part, serviceIn } from "./children/provider.ts"
import { noNeeds } from "./provider.ts"
import { tagWith } from "./tag.ts"

export const lazy = <T>(tag: AnyTag, entry: unknown): T =>
  tagWith(`${keyOf(tag)}[lazy]`, (own) => ({
    provider: parent("effect", [own], noNeeds, [part("lazy", entry, [tag])], (_, [open]) =>
      Effect.map(openings(own.key, open), (child) => {
        let built: Build | undefined
        let trying: Deferred.Deferred<void> | undefined
        const keep = (build: Build) => Effect.sync(() => void (built = build))
        const get: Effect.Effect<unknown, unknown> = Effect.suspend(() =>
          built ? Effect.succeed(serviceIn(built, tag)) : Effect.andThen(attempt, get),
        )
        const attempt = Effect.uninterruptibleMask((restore) =>
          Effect.flatMap(Deferred.make<void>(), (mine): Effect.Effect<unknown, unknown> => {
            if (built) return Effect.void
            if (trying) return restore(Deferred.await(trying))
            trying = mine
            return Effect.onExit(restore(child.acquire(undefined, true, keep)), () => {
              trying = undefined
              return Deferred.succeed(mine, undefined)
            })
          }),
        )
        return child.uses.guard(get)
      }),
    ),
  }))
