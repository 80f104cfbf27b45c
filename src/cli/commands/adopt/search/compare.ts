/** Simulates how a wiring would build a listing, and finds where it differs from the hand wiring. */
import type { SourceLayer, SourceService } from "../../../../inspect/source/model.ts"
import { lastOfEach } from "../../../analysis/layerAnalysis.ts"
import type { HandWiring, Simulation } from "./handWiring.ts"
import type { Entry, Listing } from "./listing.ts"
import { emptyContext, type StartContext } from "./tracer.ts"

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

/** Finds the context that each entry starts with. An entry that could never start has none. */
const simulate = (
  { analysis, root }: HandWiring,
  { tracer, trace }: Simulation,
  listing: Listing,
): ReadonlyMap<Entry, StartContext> => {
  const { entries, suppliers, exposes } = listing
  const contexts = new Map<Entry, StartContext>()
  const [outer = emptyContext] = trace.get(root)?.values() ?? []
  /** What every later entry sees, and what a plain layer does. */
  let ambient = outer
  let everything = outer
  const suppliersOf = (entry: Entry) => entry.needs.flatMap((need) => suppliers.get(need) ?? [])
  const isReady = (entry: Entry) =>
    !entry.hides.some((service) => entry.needs.includes(service)) &&
    suppliersOf(entry).every((supplier) => contexts.has(supplier))
  const isConcurrent = (entry: Entry) => entry.isDeclared && entry.provides.length > 0 && !entry.place
  const canSee = (entry: Entry, need: SourceService) =>
    entry.place !== "beside" || !exposes || exposes.includes(need) || suppliers.get(need)?.place === "beside"

  const start = (entry: Entry, context: StartContext): void => {
    const wanted = [...entry.needs, ...entry.layers.flatMap((layer) => analysis.needsOf(layer))]
    const services = wanted.flatMap((need) => {
      const unit =
        canSee(entry, need) && suppliers.get(need)?.layers.find(({ provides }) => provides.includes(need))
      const own = unit && analysis.providerIn(unit, need)
      const isSeen = own && (entry.needs.includes(need) || tracer.has(context.visible, own))
      const leaf = isSeen ? own : outer.services.get(need)
      return leaf ? [[need, leaf] as const] : []
    })
    contexts.set(entry, { ...context, services: new Map(services) })
    everything = tracer.after(everything, entry.layers)
  }
  const onItsNeeds = (entry: Entry): StartContext => {
    const needed = suppliersOf(entry)
    const unordered = needed.filter(({ place }) => !place).flatMap(({ layers }) => layers)
    const context = tracer.after(ambient, unordered)
    return {
      ...context,
      before: needed.reduce((set, each) => set | contexts.get(each)!.before, context.before),
    }
  }
  const startProviders = (wanted: ReadonlyArray<Entry>): void => {
    for (let ready = wanted; ready.length > 0;) {
      ready = wanted.filter((entry) => !contexts.has(entry) && isConcurrent(entry) && isReady(entry))
      for (const entry of ready) start(entry, onItsNeeds(entry))
    }
  }

  for (const entry of entries) {
    if (isConcurrent(entry)) continue
    const isFirst = entry.place === "outside" || entry.place === "ambient"
    const needed = new Set([entry])
    for (const each of isFirst ? needed : []) for (const supplier of suppliersOf(each)) needed.add(supplier)
    if (entry.place !== "outside") startProviders(isFirst ? [...needed] : entries)
    if (!isReady(entry)) return contexts
    const isShutOut = entry.place === "beside" && exposes && analysis.effect === 4
    start(
      entry,
      isFirst ? onItsNeeds(entry) : isShutOut ? { ...ambient, before: everything.before } : everything,
    )
    if (isFirst) {
      const { before } = contexts.get(entry)!
      ambient = tracer.after({ ...ambient, before }, entry.layers)
    }
  }
  startProviders(entries)
  return contexts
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

const contextsDiffer = (
  { analysis }: HandWiring,
  simulation: Simulation,
  leaf: SourceLayer,
  was: StartContext,
  is: StartContext,
): Difference | undefined => {
  const service = analysis.needsOf(leaf).find((need) => was.services.get(need) !== is.services.get(need))
  if (service) {
    const had = was.services.get(service)
    const has = is.services.get(service)
    if (leaf.needs.includes(service) || (had && has))
      return { kind: "source", leaf, service, was: had, is: has }
    return had ? { kind: "misses", leaf, cause: had } : { kind: "gains", leaf, cause: has! }
  }
  // A layer whose type does not say what it needs may need all that it had.
  const wanted = (leaf.isTyped ? was.given : was.visible) & ~simulation.tasks
  const cause = simulation.tracer.first((wanted & ~is.visible) | (was.before & simulation.tasks & ~is.before))
  return settingsDiffer(leaf, was.settings, is.settings) ?? (cause && { kind: "misses", leaf, cause })
}

const leavesDiffer = (
  handWiring: HandWiring,
  simulation: Simulation,
  listing: Listing,
): Difference | undefined => {
  const { tracer } = simulation
  const contexts = simulate(handWiring, simulation, listing)
  const stuck = listing.entries.find((entry) => !contexts.has(entry) && (!entry.isDeclared || entry.place))
  const waiting = stuck ?? listing.entries.find((entry) => !contexts.has(entry))
  if (waiting) return { kind: "stuck", leaf: waiting.layers[0]! }
  const starts = [...contexts].flatMap(([{ layers }, context]) =>
    layers.map((layer) => [layer, context] as const),
  )
  const trace = tracer.trace(starts)
  for (const leaf of simulation.leaves) {
    const [was, ...others] = simulation.trace.get(leaf) ?? []
    const all = trace.get(leaf)
    if (!was || !all) continue
    const isVaried =
      others.length > 0 ||
      (handWiring.analysis.isFresh(leaf) && starts.some(([unit]) => tracer.has(tracer.shownBy(unit), leaf)))
    const owners = isVaried ? starts.filter(([unit]) => tracer.has(tracer.builtBy(unit), leaf)) : []
    if (owners.length > 1 || owners.some(([unit]) => (simulation.trace.get(unit)?.size ?? 0) > 1)) {
      return { kind: "race", leaf }
    }
    const byHand = simulation.trace.get(leaf)!
    for (const [key, context] of all) {
      const difference = contextsDiffer(handWiring, simulation, leaf, byHand.get(key) ?? was[1], context)
      if (difference) return difference
    }
  }
  return undefined
}

/** A service is the program's if the type says so. What a layer sets is, unless a module or `provide` hides it. */
const programDiffers = (
  { analysis, root }: HandWiring,
  { entries, exposes }: Listing,
): Difference | undefined => {
  const matters = (leaf: SourceLayer) =>
    analysis.isKnownSetting(leaf) ||
    leaf.provides.some(({ hasTag }) => !hasTag) ||
    (leaf.provides.length === 0 && leaf.needs.length === 0)
  const shown = entries.flatMap(({ layers, place }) =>
    layers.flatMap((layer) =>
      analysis
        .settingsOf(layer)
        .filter((leaf) => analysis.isFiberState(leaf) || (place ? place !== "outside" : !exposes)),
    ),
  )
  return settingsDiffer(
    "program",
    analysis.settingsOf(root).filter(matters),
    lastOfEach(shown.filter(matters)),
  )
}

/** The first difference, if there is one. */
export const compare = (handWiring: HandWiring, listing: Listing): Difference | undefined =>
  leavesDiffer(handWiring, handWiring.simulations[0], listing) ??
  programDiffers(handWiring, listing) ??
  leavesDiffer(handWiring, handWiring.simulations[1], listing)
