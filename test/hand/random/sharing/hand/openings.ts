/** An opening of a lifetime by hand. */
import { Context, Effect, Layer, Option } from "effect"
import { version } from "../../../../support/effect.ts"
import { opened, type Program } from "../../joined.ts"
import { chain } from "../layers.ts"
import {
  type Entry,
  entryOf,
  isIsolated,
  keysOf,
  type Lifetime,
  openNeedsOf,
  overridesIn,
  ownSpecsOf,
  specsOf,
} from "../model.ts"
import type { Joined } from "../perform.ts"
import { instanceIn, tagOf } from "../recorder.ts"
import type { Listed } from "./listed.ts"
import { type LayerSet, type Place, placed } from "./places.ts"

/** The openings around one that is being opened. */
interface Opener {
  /** The layers of the nearest `run`. What `open` gives has only services, and no memo map to find layers in. */
  readonly layers: ReadonlyArray<LayerSet>
  readonly runs: ReadonlyArray<Lifetime>
  /** The services of all the openings. */
  readonly keys: ReadonlyArray<string>
}

const CurrentOpener = Context.Service<never, Opener>("opener")
const noOpener: Opener = { layers: [], runs: [], keys: [] }

/** A lifetime that gathers the collection lists a member of it, which is a service like any other. */
const membersOf = ({ name, gathers }: Lifetime) => (gathers ? [`the member of ${name}`] : [])

/** Whether an opening of `lifetime` is known to have a service that its opener has too. */
const clashesWith = (lifetime: Lifetime, { runs, keys }: Opener) => {
  const declared = keysOf([...lifetime.given, ...specsOf(lifetime.entries.filter(({ form }) => form))])
  return runs.includes(lifetime) || [...declared, ...membersOf(lifetime)].some((key) => keys.includes(key))
}

/** The layer of one opening, and the layers that it has. */
const openingOf = (lifetime: Lifetime, listed: Listed, opener: Opener) => {
  const { application } = listed
  const overrides = keysOf(overridesIn(ownSpecsOf(lifetime), application))
  const hasMock = lifetime.entries.some(({ mock }) => mock)
  // The opener is outside the application, and an isolated application shares nothing with the outside.
  const ofOpener = !clashesWith(lifetime, opener) && !isIsolated(application) ? opener.layers : []
  const layers = listed.newLayers(hasMock || overrides.length > 0 ? [] : [listed.sealed, ...ofOpener])

  const own = new Map(lifetime.entries.map(({ spec, mock }) => [spec, layers.copy(mock?.spec ?? spec)]))
  for (const [spec, layer] of own) layers.list(spec, layer)

  const isReused = ({ spec, form, wrappers }: Entry, context: Context.Context<never>) => {
    // On Effect 3 `Effect.provide` builds all that is sealed afresh, and only a wrapper is a reason not to.
    if (hasMock || (version === 3 && wrappers.length === 0)) return false
    if (overrides.length === 0) return true
    const isSame = (key: string) =>
      !overrides.includes(key) && instanceIn(context, key) === instanceIn(listed.services, key)
    return form !== undefined && keysOf(openNeedsOf(spec)).every(isSame)
  }
  const sealed: Place["sealed"] = (spec, _host, context) => {
    const entry = entryOf(application, spec)
    if (own.has(spec) || !entry) return own.get(spec) ?? layers.get(spec)
    if (entry.mock || isReused(entry, context)) return listed.reuse(entry)
    return listed.buildAgain(entry, layers)
  }
  return { layers, layer: placed(chain([...own.values()]), { sealed }) }
}

export const withinOf =
  (listed: Listed): Joined["within"] =>
  (lifetime, way, given, program): Program =>
    Effect.gen(function* () {
      const opener = Option.getOrElse(yield* Effect.serviceOption(CurrentOpener), () => noOpener)
      const { layers, layer } = openingOf(lifetime, listed, opener)
      const keys = [...opener.keys, ...keysOf(ownSpecsOf(lifetime)), ...membersOf(lifetime)]
      // Only a layer puts a memo map among the services of a `run`, and a provider does not.
      const hasMemoMap = way === "run" && lifetime.entries.some(({ form }) => form !== "provider")
      const next = hasMemoMap
        ? { layers: [layers], runs: [...opener.runs, lifetime], keys }
        : { ...opener, keys }
      const inside = Effect.provideService(program, CurrentOpener, next)
      let opening = way === "run" ? Effect.provide(inside, layer) : opened(Layer.build(layer), inside)
      for (const [key, value] of Object.entries(given))
        opening = Effect.provideService(opening, tagOf(key), value)
      return yield* opening
    })
