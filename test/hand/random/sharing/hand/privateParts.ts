/** A private part by hand. */
import { Context, Effect, Layer } from "effect"
import type { Loose } from "../../layers.ts"
import { chain } from "../layers.ts"
import {
  entriesIn,
  entriesOf,
  type Entry,
  entryOf,
  keyOfPart,
  keysOf,
  openNeedsOf,
  type PrivatePart,
  reachOf,
  specsOf,
} from "../model.ts"
import { instanceIn } from "../recorder.ts"
import { currentMemoMap, type Listed } from "./listed.ts"
import { type Place, placed } from "./places.ts"

/** `around` has the services that the application gives to the part. */
const placeIn = (part: PrivatePart, listed: Listed, around: Context.Context<never>) => {
  const own = listed.newLayers()
  const specs = specsOf(entriesIn(part))
  const keysOfApplication = keysOf(specsOf(entriesOf(listed.application)))

  /** The services in `context` that are the part's own. */
  const ownKeysIn = (context: Context.Context<never>) =>
    keysOf(reachOf(specs)).filter((key) => {
      const instance = instanceIn(context, key)
      return instance && instance !== instanceIn(around, key) && !listed.handedOut.has(instance)
    })

  // The needs of a plain layer are unknown, so any service that replaces one of the application's may be its input.
  const hasOtherInput = ({ spec, form }: Entry, ownKeys: ReadonlyArray<string>) =>
    (form ? keysOf(openNeedsOf(spec)) : keysOfApplication).some((key) => ownKeys.includes(key))

  const place: Place = (spec, _host, context) => {
    if (specs.includes(spec)) return own.get(spec)
    const ownKeys = ownKeysIn(context)
    const entry = entryOf(listed.application, spec)
    if (!entry) {
      const isShared = part.way !== "Qualifier" && ownKeys.length === 0
      return isShared ? placed(listed.sealed.get(spec), listed.fromElsewhere) : own.get(spec)
    }
    if (entry.mock) return listed.reuse(entry)
    const isReused = spec.key !== part.main.spec.key && !hasOtherInput(entry, ownKeys)
    return isReused ? listed.reuse(entry) : listed.buildAgain(entry, own)
  }
  return placed(chain(specs.map((spec) => own.get(spec))), place)
}

export const layerOfPart = (part: PrivatePart, listed: Listed): Loose =>
  Layer.effect(
    Context.Service<never, unknown>(keyOfPart(part)),
    Effect.gen(function* () {
      const around = yield* Effect.context<never>()
      const built = Layer.buildWithMemoMap(
        placeIn(part, listed, around),
        yield* currentMemoMap,
        yield* Effect.scope,
      )
      const service = Effect.map(built, (context) => instanceIn(context, part.main.spec.key))
      return yield* part.way === "Lazy" ? Effect.cached(Effect.provideContext(service, around)) : service
    }),
  )
