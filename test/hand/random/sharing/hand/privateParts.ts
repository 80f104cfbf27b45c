/** A private part by hand. */
import { Context, Effect, Layer } from "effect"
import type { Loose } from "../../layers.ts"
import { once } from "../../observer.ts"
import { chain, provideEach } from "../layers.ts"
import {
  type Application,
  entriesIn,
  type Entry,
  entryOf,
  keyOfItem,
  keyOfPart,
  keysOf,
  openNeedsOf,
  type PrivatePart,
  reachOf,
  type Spec,
  specsOf,
} from "../model.ts"
import { instanceIn, tagOf } from "../recorder.ts"
import { currentMemoMap, type Listed } from "./listed.ts"
import { type Place, placed } from "./places.ts"

/** Whether a part that has `supplied` some services of its own gets the application's instance of `entry`. */
const isReused = (
  entry: Entry,
  supplied: ReadonlyArray<string>,
  part: PrivatePart,
  application: Application,
) => {
  if (keysOf(specsOf(entriesIn(part))).includes(entry.spec.key)) return false
  if (entry.form) return !keysOf(openNeedsOf(entry.spec)).some((key) => supplied.includes(key))
  // A plain layer may read any service. If the part starts before its turn, the part would have to build it.
  const comesLater = part.way !== "Lazy" && application.items.indexOf(entry) > application.items.indexOf(part)
  if (comesLater) return supplied.length === 0
  return !application.items
    .filter((item) => item !== part)
    .map(keyOfItem)
    .some((key) => supplied.includes(key))
}

/** The layer of all the part's entries. `around` has the services that the part is built with. */
const joinEntries = (part: PrivatePart, listed: Listed, around: Context.Context<never>) => {
  const own = listed.newLayers()
  const specs = specsOf(entriesIn(part))
  const ownEntry = once((spec: Spec) => own.copy(spec))

  /** The keys of the services in `context` that the part has made. */
  const suppliedIn = (context: Context.Context<never>) =>
    keysOf(reachOf(specs)).filter((key) => {
      const instance = instanceIn(context, key)
      return instance && instance !== instanceIn(around, key) && !listed.handedOut.has(instance)
    })

  /** Once an entry has built a listed layer again, all that it goes on to build is the part's own. */
  const placeOfEntry = (): Place => {
    let mayShare = part.way !== "Qualifier"
    const inner = (context: Context.Context<never>) =>
      mayShare && suppliedIn(context).length === 0 ? listed.sealed : own
    const sealed: Place["sealed"] = (spec, _host, context) => {
      if (specs.includes(spec)) return ownEntry(spec)
      const entry = entryOf(listed.application, spec)
      if (!entry) return inner(context).get(spec)
      if (entry.mock || isReused(entry, suppliedIn(context), part, listed.application))
        return listed.reuse(entry)
      mayShare = false
      return listed.buildAgain(entry, own)
    }
    return { inner, sealed }
  }

  /** Of the other private entries, a declared one sees only those that it needs. */
  const layerOf = ({ spec, form }: Entry) => {
    const unseen = form ? keysOf(specs).filter((key) => !keysOf(openNeedsOf(spec)).includes(key)) : []
    const hiding = unseen.map((key) => Layer.succeed(tagOf(key), instanceIn(around, key)!))
    return placed(provideEach(ownEntry(spec), hiding), placeOfEntry())
  }
  return chain(entriesIn(part).map(layerOf))
}

export const layerOfPart = (part: PrivatePart, listed: Listed): Loose =>
  Layer.effect(
    Context.Service<never, unknown>(keyOfPart(part)),
    Effect.gen(function* () {
      const memoMap = yield* currentMemoMap
      const scope = yield* Effect.scope
      const service = Effect.context<never>().pipe(
        Effect.flatMap((around) => Layer.buildWithMemoMap(joinEntries(part, listed, around), memoMap, scope)),
        Effect.map((context) => instanceIn(context, part.main.spec.key)),
      )
      return yield* part.way === "Lazy" ? Effect.cached(service) : service
    }),
  )
