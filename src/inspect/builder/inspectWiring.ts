/** Plans one wiring and makes its graph. If the source was read, plain layers get their needs and sealed layers too. */
import { type LayerType, optionsForTypes } from "../../internal/features/layerTypes.ts"
import type { Fault } from "../../internal/model/fault.ts"
import { isReference } from "../../internal/model/node.ts"
import { layerOf, type Listed } from "../../internal/plan/listed.ts"
import { plan, type PlanOptions } from "../../internal/plan/plan.ts"
import type { Plan, Step } from "../../internal/plan/step.ts"
import { noSource, routeMarkerOf, type SourceLookup } from "../source/lookup.ts"
import type { SourceLayer } from "../source/model.ts"
import { settingOfReference } from "../source/settings.ts"
import { attachFaults } from "./attachFaults.ts"
import { type DraftService, GraphBuilder, type Identities } from "./graphBuilder.ts"
import type { Inspection } from "./inspection.ts"
import { type Entry, LayerWalker } from "./layerWalker.ts"
import { builtStepsOf, PlanWalker } from "./planWalker.ts"

/** The graph that a wiring is added to. The wirings inside a hand-wired layer share the graph of that layer. */
export interface GraphContext {
  readonly builder: GraphBuilder
  readonly layers: LayerWalker
  /** The services of the graph that meet the needs which the wiring leaves to the outside, by key. */
  readonly outside: ReadonlyMap<string, DraftService>
}

export interface AddedWiring extends Pick<Inspection, "faultyEntries" | "partial" | "layers" | "listed"> {
  /** The services that its layer may put out, and its start-up tasks. */
  readonly outputs: ReadonlyArray<DraftService>
}

export const inspectWiring = (
  wiring: unknown,
  options: PlanOptions,
  lookup: SourceLookup,
  identities: Identities,
): Inspection => {
  const builder = new GraphBuilder(identities, lookup.displayPlace)
  const layers = new LayerWalker(builder)
  const added = addWiring(wiring, options, lookup, {
    builder,
    layers,
    outside: new Map(),
  })
  const graph = {
    environment: options.environment,
    services: builder.services,
    faults: [...added.faultyEntries.keys()],
  }
  return {
    ...added,
    graph,
    sourceLayers: builder.layers,
    unlinkedNeeds: layers.unlinkedNeeds,
    isByHand: false,
  }
}

export const addWiring = (
  wiring: unknown,
  options: PlanOptions,
  lookup: SourceLookup,
  { builder, layers, outside }: GraphContext,
): AddedWiring => {
  const isRead = lookup !== noSource
  const declared = isRead ? (layer: unknown) => typeOf(lookup.layerOf(layer)) : undefined
  const about = new Map<Fault, ReadonlyArray<Listed>>()
  const onFault = (fault: Fault, entries: ReadonlyArray<Listed>) =>
    about.set(fault, [...(about.get(fault) ?? []), ...entries])
  const planned = plan([wiring], { ...options, ...(declared && optionsForTypes(declared)), onFault })
  // The runtime does not know the types of plain layers, so with roots it may keep more entries.
  const asRun = isRead && options.roots ? plan([wiring], options).plan : planned.plan
  const before = builder.services.length
  const walker = new PlanWalker(builder, lookup, outside)
  const references = new Set(options.roots?.filter(isReference).map(({ key }) => key))
  walker.walk(planned, isBuiltIn(asRun, planned.plan), references)
  const listed = builder.services.slice(before)
  const faultyEntries = attachFaults(planned, about, walker, listed)
  if (isRead) addSealed(layers, walker, lookup)
  return {
    faultyEntries,
    partial: partialMocks(walker),
    layers: [...walker.servicesOf.keys()].flatMap(({ source }) => lookup.layerOf(source) ?? []),
    listed: new Set(listed),
    outputs: listed.filter(({ owner, isHidden, provider }) => provider && owner === undefined && !isHidden),
  }
}

const typeOf = (layer: SourceLayer | undefined): LayerType | undefined =>
  layer?.isTyped
    ? {
        name: layer.name,
        provides: layer.provides.map(({ key }) => key),
        needs: layer.needs.flatMap((need) => (routeMarkerOf(need) ? [] : need.key)),
      }
    : undefined

const isBuiltIn = (asRun: Plan, shown: Plan): ((step: Step) => boolean) => {
  const built = builtStepsOf(asRun)
  if (asRun === shown) return (step) => built.has(step)
  const dropped = new Set(asRun.steps.flatMap((step) => (built.has(step) ? [] : [step.listed.source])))
  return (step) => !dropped.has(step.listed.source)
}

const addSealed = (layers: LayerWalker, { servicesOf }: PlanWalker, lookup: SourceLookup): void => {
  const opened: Array<Entry> = []
  const closed: Array<Entry> = []
  const add = (list: Array<Entry>, { source }: Listed, services: ReadonlyArray<DraftService>) => {
    const layer = lookup.layerOf(source)
    if (layer) list.push({ layer, services })
  }
  for (const [listed, services] of servicesOf) {
    const { kind, role } = listed.node
    if (role === "wrapper") continue
    add(kind === "plain" || kind === "layer" ? opened : closed, listed, services)
    for (const { listed: old, whole } of listed.replaces) {
      if (whole && layerOf(old) !== layerOf(listed)) add(closed, old, services)
    }
    for (const service of services) {
      const sets = listed.node.tags.some(isReference) && settingOfReference(service.name.replaceAll("/", " "))
      if (sets && sets !== "reference") service.sets = sets
    }
  }
  layers.addSealed(opened, closed)
}

const partialMocks = (walker: PlanWalker): Inspection["partial"] => {
  const isBuilt = ({ use }: DraftService) => use !== "unused"
  const built = new Set(
    [...walker.servicesOf].flatMap(([{ source }, services]) => (services.some(isBuilt) ? [source] : [])),
  )
  return [...walker.servicesOf].flatMap(([{ replaces }, [mock]]) =>
    replaces
      .filter(({ listed, whole }) => !whole && built.has(listed.source))
      .map(({ listed }) => ({ mock: mock!, real: walker.sourceOf(listed.source, listed.node.name) })),
  )
}
