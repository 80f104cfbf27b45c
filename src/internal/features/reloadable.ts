import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { isInterruption, makeContext, yieldNow } from "../adapter/effect.ts"
import { provide } from "./children/provide.ts"
import { typed } from "../model/cast.ts"
import type { AnyTag } from "../model/node.ts"
import { Generations } from "./generations.ts"
import { openings } from "./children/openings.ts"
import { parent, part } from "./children/provider.ts"
import { noNeeds } from "./provider.ts"
import { tagWith } from "./tag.ts"

interface Options {
  readonly wiring: unknown
  readonly exposes: ReadonlyArray<AnyTag>
  readonly needs?: object
  readonly on?: (needs: never) => unknown
}

export const reloadable = <T>(name: string, { wiring, exposes, needs, on }: Options): T =>
  tagWith(name, (tag) => ({
    provider: parent(
      "context",
      [tag, ...exposes],
      needs ?? noNeeds,
      [part(name, wiring, exposes, { makesAnother: true })],
      (services, [open]) =>
        Effect.gen(function* () {
          const generations = new Generations(name, yield* openings(name, open), yield* Effect.scope)
          const reload = Effect.flatMap(generations.request(false), Deferred.await)
          if (on) {
            // Listening starts before the first build, so that a change during that build is not missed.
            const triggers = typed<Stream.Stream<unknown>>(on(services))
            yield* Stream.runForEach(triggers, () => generations.request(true)).pipe(
              Effect.onError((cause) =>
                isInterruption(cause)
                  ? Effect.void
                  : Effect.logError(`The trigger of ${name} has failed`, cause),
              ),
              Effect.exit,
              Effect.forkScoped,
            )
            yield* yieldNow
          }
          yield* reload
          const control = {
            reload,
            run: (effect: Effect.Effect<unknown>) => generations.use((build) => provide(build, effect)),
          }
          return makeContext(
            new Map([
              [name, control],
              ...exposes.map(({ key }): [string, unknown] => [key, generations.forwarding(key)]),
            ]),
          )
        }),
    ),
  }))
