/** Plays a listing through as a wiring would build it, and finds where it differs from the hand wiring. */
import type { SourceLayer, SourceService } from "../../../../inspect/source/model.ts"
import type { Hand, Reading } from "./handWiring.ts"
import type { Entry, Listing } from "./listing.ts"
import { lastOfEach } from "../../../analysis/layerAnalysis.ts"
import { blank, type Sight } from "./tracer.ts"

export type Difference =
  /** `leaf` would be built without `cause`, a setting or a task that it had, or with one that it had not. */
  | { readonly kind: "misses" | "gains"; readonly leaf: SourceLayer | "program"; readonly cause: SourceLayer }
  /** It would get a service from another layer. Undefined stands for the outside. */
  | {
      readonly kind: "source"
      readonly leaf: SourceLayer
      readonly service: SourceService
      readonly was: SourceLayer | undefined
      readonly is: SourceLayer | undefined
    }
  /** By hand it is reached in several ways, and the first to arrive decides what it sees. */
  | { readonly kind: "race"; readonly leaf: SourceLayer }
  /** It would wait for something that waits for it. */
  | { readonly kind: "stuck"; readonly leaf: SourceLayer }

/** The sight that each entry starts with. One that could never start has none. */
const play = (
  { natures, root }: Hand,
  { tracer, trace }: Reading,
  listing: Listing,
): ReadonlyMap<Entry, Sight> => {
  const { entries, suppliers, exposes } = listing
  const sights = new Map<Entry, Sight>()
  const [outer = blank] = trace.get(root)?.values() ?? []
  /** What every later entry sees, and what a plain layer does. */
  let [ambient, everything] = [outer, outer]
  const suppliersOf = (entry: Entry) => entry.needs.flatMap((need) => suppliers.get(need) ?? [])
  const isReady = (entry: Entry) =>
    !entry.hides.some((service) => entry.needs.includes(service)) &&
    suppliersOf(entry).every((supplier) => sights.has(supplier))
  const isConcurrent = (entry: Entry) => entry.isDeclared && entry.provides.length > 0 && !entry.place
  const canSee = (entry: Entry, need: SourceService) =>
    entry.place !== "beside" || !exposes || exposes.includes(need) || suppliers.get(need)?.place === "beside"

  const start = (entry: Entry, sight: Sight): void => {
    const wanted = [...entry.needs, ...entry.layers.flatMap((layer) => natures.needsOf(layer))]
    const services = wanted.flatMap((need) => {
      const unit =
        canSee(entry, need) && suppliers.get(need)?.layers.find(({ provides }) => provides.includes(need))
      const own = unit && natures.providerIn(unit, need)
      const isSeen = own && (entry.needs.includes(need) || tracer.has(sight.visible, own))
      const leaf = isSeen ? own : outer.services.get(need)
      return leaf ? [[need, leaf] as const] : []
    })
    sights.set(entry, { ...sight, services: new Map(services) })
    everything = tracer.after(everything, entry.layers)
  }
  const onItsNeeds = (entry: Entry): Sight => {
    const needed = suppliersOf(entry)
    const unordered = needed.filter(({ place }) => !place).flatMap(({ layers }) => layers)
    const sight = tracer.after(ambient, unordered)
    return { ...sight, before: needed.reduce((set, each) => set | sights.get(each)!.before, sight.before) }
  }
  const startProviders = (wanted: ReadonlyArray<Entry>): void => {
    for (let ready = wanted; ready.length > 0;) {
      ready = wanted.filter((entry) => !sights.has(entry) && isConcurrent(entry) && isReady(entry))
      for (const entry of ready) start(entry, onItsNeeds(entry))
    }
  }

  for (const entry of entries) {
    if (isConcurrent(entry)) continue
    const isFirst = entry.place === "outside" || entry.place === "ambient"
    const needed = new Set([entry])
    for (const each of isFirst ? needed : []) for (const supplier of suppliersOf(each)) needed.add(supplier)
    if (entry.place !== "outside") startProviders(isFirst ? [...needed] : entries)
    if (!isReady(entry)) return sights
    const isShutOut = entry.place === "beside" && exposes && natures.effect === 4
    start(
      entry,
      isFirst ? onItsNeeds(entry) : isShutOut ? { ...ambient, before: everything.before } : everything,
    )
    if (isFirst) {
      const { before } = sights.get(entry)!
      ambient = tracer.after({ ...ambient, before }, entry.layers)
    }
  }
  startProviders(entries)
  return sights
}

const settingsDiffer = (
  leaf: SourceLayer | "program",
  was: ReadonlyArray<SourceLayer>,
  is: ReadonlyArray<SourceLayer>,
): Difference | undefined => {
  const missed = was.find((each) => !is.includes(each))
  if (missed) return { kind: "misses", leaf, cause: missed }
  const gained = is.find((each) => !was.includes(each)) ?? is.find((each, at) => was[at] !== each)
  return gained && { kind: "gains", leaf, cause: gained }
}

const sightsDiffer = (
  { natures }: Hand,
  reading: Reading,
  leaf: SourceLayer,
  was: Sight,
  is: Sight,
): Difference | undefined => {
  const service = natures.needsOf(leaf).find((need) => was.services.get(need) !== is.services.get(need))
  if (service) {
    const [had, has] = [was.services.get(service), is.services.get(service)]
    if (leaf.needs.includes(service) || (had && has))
      return { kind: "source", leaf, service, was: had, is: has }
    return had ? { kind: "misses", leaf, cause: had } : { kind: "gains", leaf, cause: has! }
  }
  // A layer whose type does not say what it needs may need all that it had.
  const wanted = (leaf.isTyped ? was.given : was.visible) & ~reading.tasks
  const cause = reading.tracer.first((wanted & ~is.visible) | (was.before & reading.tasks & ~is.before))
  return settingsDiffer(leaf, was.settings, is.settings) ?? (cause && { kind: "misses", leaf, cause })
}

const leavesDiffer = (hand: Hand, reading: Reading, listing: Listing): Difference | undefined => {
  const { tracer } = reading
  const sights = play(hand, reading, listing)
  const stuck = listing.entries.find((entry) => !sights.has(entry) && (!entry.isDeclared || entry.place))
  const waiting = stuck ?? listing.entries.find((entry) => !sights.has(entry))
  if (waiting) return { kind: "stuck", leaf: waiting.layers[0]! }
  const starts = [...sights].flatMap(([{ layers }, sight]) => layers.map((layer) => [layer, sight] as const))
  const trace = tracer.trace(starts)
  for (const leaf of reading.leaves) {
    const [was, ...others] = reading.trace.get(leaf) ?? []
    const all = trace.get(leaf)
    if (!was || !all) continue
    const isVaried =
      others.length > 0 ||
      (hand.natures.isFresh(leaf) && starts.some(([unit]) => tracer.has(tracer.shownBy(unit), leaf)))
    const holders = isVaried ? starts.filter(([unit]) => tracer.has(tracer.builtBy(unit), leaf)) : []
    if (holders.length > 1 || holders.some(([unit]) => (reading.trace.get(unit)?.size ?? 0) > 1)) {
      return { kind: "race", leaf }
    }
    const byHand = reading.trace.get(leaf)!
    for (const [key, sight] of all) {
      const difference = sightsDiffer(hand, reading, leaf, byHand.get(key) ?? was[1], sight)
      if (difference) return difference
    }
  }
  return undefined
}

/** A service is the program's if the type says so. What a layer sets is, unless a module or `provide` hides it. */
const programDiffers = ({ natures, root }: Hand, { entries, exposes }: Listing): Difference | undefined => {
  const matters = (leaf: SourceLayer) =>
    natures.isKnownSetting(leaf) ||
    leaf.provides.some(({ hasTag }) => !hasTag) ||
    (leaf.provides.length === 0 && leaf.needs.length === 0)
  const shown = entries.flatMap(({ layers, place }) =>
    layers.flatMap((layer) =>
      natures
        .settingsOf(layer)
        .filter((leaf) => natures.isFiberState(leaf) || (place ? place !== "outside" : !exposes)),
    ),
  )
  return settingsDiffer(
    "program",
    natures.settingsOf(root).filter(matters),
    lastOfEach(shown.filter(matters)),
  )
}

/** The first difference, if there is one. */
export const compare = (hand: Hand, listing: Listing): Difference | undefined =>
  leavesDiffer(hand, hand.readings[0], listing) ??
  programDiffers(hand, listing) ??
  leavesDiffer(hand, hand.readings[1], listing)
