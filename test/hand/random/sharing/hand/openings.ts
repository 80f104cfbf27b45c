/** An opening of a lifetime by hand. */
import { Context, Effect, Layer, Option } from "effect"
import { version } from "../../../../support/effect.ts"
import { opened, type Program } from "../../joined.ts"
import { once } from "../../observer.ts"
import { chain } from "../layers.ts"
import {
  type Entry,
  entryOf,
  keysOf,
  type Lifetime,
  openNeedsOf,
  overridesIn,
  ownSpecsOf,
  type Spec,
  specsOf,
} from "../model.ts"
import type { Joined } from "../perform.ts"
import { tagOf } from "../recorder.ts"
import type { Listed } from "./listed.ts"
import { type LayerSet, type Place, placed } from "./places.ts"

/** An opening, as one that is opened inside it sees it. */
interface Opener {
  readonly layers: LayerSet
  /** Its own services, and those of the openings around it. */
  readonly keys: ReadonlyArray<string>
}

const CurrentOpener = Context.Service<never, Opener>("opener")

/** Whether an opening gets the application's instance of `entry`. */
const isReused = (entry: Entry, overrides: ReadonlyArray<string>) => {
  // On Effect 3 `Effect.provide` builds all that is sealed afresh, and only a wrapper is a reason not to.
  if (version === 3 && entry.wrappers.length === 0) return false
  if (!entry.form) return overrides.length === 0
  return !keysOf(openNeedsOf(entry.spec)).some((key) => overrides.includes(key))
}

/** The layer of one opening, and the sealed layers that it has. */
const openingOf = (lifetime: Lifetime, listed: Listed, opener: Opener | undefined) => {
  const overrides = keysOf(overridesIn(ownSpecsOf(lifetime), listed.application))
  const known = keysOf([...lifetime.given, ...specsOf(lifetime.entries.filter(({ form }) => form))])
  const ofOpener = opener && !known.some((key) => opener.keys.includes(key)) ? [opener.layers] : []
  const hasMock = lifetime.entries.some(({ mock }) => mock)
  const layers = listed.newLayers(hasMock || overrides.length > 0 ? [] : [listed.sealed, ...ofOpener])

  const specs = specsOf(lifetime.entries)
  const own = once((spec: Spec) => layers.copy(lifetime.entries[specs.indexOf(spec)]!.mock?.spec ?? spec))
  const place: Place = (spec) => {
    if (specs.includes(spec)) return own(spec)
    const entry = entryOf(listed.application, spec)
    if (!entry) return layers.get(spec)
    if (entry.mock) return listed.reuse(entry)
    return !hasMock && isReused(entry, overrides) ? listed.reuse(entry) : listed.buildAgain(entry, layers)
  }
  return { layers, layer: placed(chain(specs.map(own)), place) }
}

export const withinOf =
  (listed: Listed): Joined["within"] =>
  (lifetime, way, given, program): Program =>
    Effect.gen(function* () {
      const opener = Option.getOrUndefined(yield* Effect.serviceOption(CurrentOpener))
      const { layers, layer } = openingOf(lifetime, listed, opener)
      const keys = [...(opener?.keys ?? []), ...keysOf(ownSpecsOf(lifetime))]
      const inside = Effect.provideService(program, CurrentOpener, { layers, keys })
      let opening = way === "run" ? Effect.provide(inside, layer) : opened(Layer.build(layer), inside)
      for (const [key, value] of Object.entries(given))
        opening = Effect.provideService(opening, tagOf(key), value)
      return yield* opening
    })
