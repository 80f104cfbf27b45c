import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { isInterruption, letForksStart, makeContext } from "../../adapter/effect.ts"
import { typed } from "../../model/cast.ts"
import type { AnyTag } from "../../model/node.ts"
import { type Openings, openings } from "../children/openings.ts"
import { provide } from "../children/provide.ts"
import { parent, part } from "../children/provider.ts"
import { noNeeds } from "../provider.ts"
import { tagWith } from "../tag.ts"
import { Generations } from "./generations.ts"
import { SharedBuild } from "./sharedBuild.ts"

interface Options {
  readonly wiring: unknown
  readonly exposes: ReadonlyArray<AnyTag>
  readonly needs?: object
  readonly on?: (needs: never) => unknown
}

export const reloadable = <T>(name: string, options: Options): T =>
  tagWith(name, (tag) => ({
    provider: parent(
      "context",
      [tag, ...options.exposes],
      options.needs ?? noNeeds,
      [part(name, options.wiring, options.exposes, { makesAnother: true })],
      (services, [open]) =>
        Effect.flatMap(openings(name, open), (child) => start(name, options, services, child)),
    ),
  }))

/** Makes the first build, and gives the control and the exposed services. */
const start = /* @__PURE__ */ Effect.fnUntraced(function* (
  name: string,
  { exposes, on }: Options,
  needs: never,
  child: Openings,
) {
  const generations = new Generations(name, child)
  const shared = new SharedBuild({
    name,
    openings: child,
    keep: (build) => generations.switchTo(build),
    lostFailure: `${name} could not be rebuilt, and stays as it was`,
  })
  if (on) {
    // Listening starts before the first build, so that a change during that build is not missed.
    const listening = Stream.runForEach(typed<Stream.Stream<unknown>>(on(needs)), () => shared.trigger())
    const logged = Effect.onError(listening, (cause) =>
      isInterruption(cause)
        ? Effect.void
        : child.report(Effect.logError(`The trigger of ${name} has failed`, cause)),
    )
    yield* Effect.forkScoped(Effect.exit(logged))
    yield* letForksStart
  }
  yield* shared.join()
  const control = {
    reload: child.uses.guard(Effect.asVoid(shared.renew())),
    run: (effect: Effect.Effect<unknown>) => generations.use((build) => provide(build, effect)),
  }
  const exposed = exposes.map(({ key }): [string, unknown] => [key, generations.forwarding(key)])
  return makeContext(new Map([[name, control], ...exposed]))
})
