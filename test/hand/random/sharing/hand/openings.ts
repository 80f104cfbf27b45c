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
} from "../model.ts"
import type { Joined } from "../perform.ts"
import { instanceIn, tagOf } from "../recorder.ts"
import type { Listed } from "./listed.ts"
import { type LayerSet, type Place, placed } from "./places.ts"

/** An opening, as one that is opened inside it sees it. */
interface Opener {
  /** The layers of the nearest `run`. What `open` gives has only services, and no memo map to find layers in. */
  readonly layers: ReadonlyArray<LayerSet>
  /** Its own lifetime, and those of the openings around it. */
  readonly lifetimes: ReadonlyArray<Lifetime>
}

const CurrentOpener = Context.Service<never, Opener>("opener")

/** Whether an opening of `lifetime` has a service that its opener has too. */
const clashesWith = (lifetime: Lifetime, { lifetimes }: Opener) =>
  keysOf(lifetimes.flatMap(ownSpecsOf)).some((key) => keysOf(ownSpecsOf(lifetime)).includes(key))

/** The layer of one opening, and the layers that it has. */
const openingOf = (lifetime: Lifetime, listed: Listed, opener: Opener | undefined) => {
  const { application } = listed
  const overrides = keysOf(overridesIn(ownSpecsOf(lifetime), application))
  const hasMock = lifetime.entries.some(({ mock }) => mock)
  // The opener is outside the application, and an isolated application shares nothing with the outside.
  const ofOpener = opener && !clashesWith(lifetime, opener) && !isIsolated(application) ? opener.layers : []
  const layers = listed.newLayers(hasMock || overrides.length > 0 ? [] : [listed.sealed, ...ofOpener])

  const own = new Map(lifetime.entries.map(({ spec, mock }) => [spec, layers.copy(mock?.spec ?? spec)]))
  for (const { spec, mock } of lifetime.entries) if (!mock) layers.list(spec, own.get(spec)!)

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
      const opener = Option.getOrUndefined(yield* Effect.serviceOption(CurrentOpener))
      const { layers, layer } = openingOf(lifetime, listed, opener)
      const lifetimes = [...(opener?.lifetimes ?? []), lifetime]
      const inside = Effect.provideService(program, CurrentOpener, {
        layers: way === "run" ? [layers] : (opener?.layers ?? []),
        lifetimes,
      })
      let opening = way === "run" ? Effect.provide(inside, layer) : opened(Layer.build(layer), inside)
      for (const [key, value] of Object.entries(given))
        opening = Effect.provideService(opening, tagOf(key), value)
      return yield* opening
    })
