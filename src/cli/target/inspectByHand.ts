/** The graph of a layer that is wired by hand, from its source alone. */
import { type DraftService, GraphBuilder, type Identities } from "../../inspect/builder/graphBuilder.ts"
import type { FaultyEntry, Inspection } from "../../inspect/builder/inspection.ts"
import { type AddedWiring, addWiring } from "../../inspect/builder/inspectWiring.ts"
import { LayerWalker } from "../../inspect/builder/layerWalker.ts"
import { toTag } from "../../inspect/graph.ts"
import type { SourceService } from "../../inspect/source/model.ts"
import { type Fault, missing } from "../../internal/model/fault.ts"
import { displayPlace } from "../source/paths.ts"
import type { HandWiredTarget } from "./target.ts"

interface Boundary {
  readonly roots: ReadonlyArray<string> | undefined
  readonly needs: ReadonlyArray<string> | undefined
}

/** The layer's outputs are its roots, unless some are named. Effect builds the whole layer, so nothing is unused. */
export const inspectByHand = (
  { layer, wiringOf }: HandWiredTarget,
  { roots, needs = [] }: Boundary,
  identities: Identities,
): Inspection => {
  const builder = new GraphBuilder(identities, displayPlace)
  const open = new Map<string, DraftService>()
  const outside = ({ key }: SourceService): DraftService => {
    if (!open.has(key)) open.set(key, builder.add(key, needs.includes(key) ? "outside" : "missing"))
    return open.get(key)!
  }
  const wirings: Array<AddedWiring> = []
  const layers: LayerWalker = new LayerWalker(builder, (built, given) => {
    const inner = wiringOf(built)
    if (!inner) return undefined
    const { value, boundary, lookup } = inner
    const options = { roots: boundary.roots?.map(toTag), needs: boundary.needs?.map(toTag) }
    const added = addWiring(value, options, lookup, { builder, layers, outside: given })
    wirings.push(added)
    // The roots of a wiring are those of the layers around it, and not the program's.
    for (const service of added.outputs) if (service.use === "root") service.use = "needed"
    return added.outputs
  })
  const outputs = layers.addHandWired(layer, outside)
  const faultyEntries = new Map<Fault, ReadonlyArray<FaultyEntry>>(
    wirings.flatMap((each) => [...each.faultyEntries]),
  )
  const report = (service: DraftService, name: string, consumers: Array<DraftService>) => {
    const fault = missing(service.name, name)
    faultyEntries.set(
      fault,
      consumers.map((each) => ({ provider: each.provider, service: each })),
    )
    service.faults.push(fault.message)
  }
  for (const service of open.values()) {
    if (service.kind === "outside") continue
    // A layer with several services is one consumer.
    const dependents = builder.services.filter((each) => builder.hasEdge(each, service))
    const consumers = new Map(dependents.toReversed().map((each) => [each.provider?.identity, each]))
    for (const consumer of [...consumers.values()].toReversed()) report(service, consumer.name, [consumer])
    if (consumers.size === 0) report(service, layer.name, [])
  }
  for (const service of outputs) {
    if (service.kind === "provided" && (roots?.includes(service.name) ?? true)) service.use = "root"
  }
  for (const key of roots ?? []) {
    if (!outputs.some(({ name }) => name === key))
      report(builder.add(key, "missing", { use: "root" }), "the program", [])
  }
  const graph = { environment: undefined, services: builder.services, faults: [...faultyEntries.keys()] }
  return {
    graph,
    faultyEntries,
    partial: wirings.flatMap((each) => each.partial),
    layers: wirings.flatMap((each) => each.layers),
    listed: new Set(wirings.flatMap((each) => [...each.listed])),
    sourceLayers: builder.layers,
    unlinkedNeeds: layers.unlinkedNeeds,
    isByHand: true,
  }
}
