/** The graph of a layer that is wired by hand, from its source alone. */
import { type Fault, missing } from "../../internal/model/fault.ts"
import { toTag } from "../../inspect/graph.ts"
import type { Culprit, Inspection } from "../../inspect/builder/inspection.ts"
import { Layers } from "../../inspect/builder/layerWalker.ts"
import type { ByHand } from "./target.ts"
import { shownPlace } from "../source/paths.ts"
import { drawPlanned, type Drawn } from "../../inspect/builder/inspectWiring.ts"
import { type Draft, type Identities, Sheet } from "../../inspect/builder/graphBuilder.ts"
import type { SourceService } from "../../inspect/source/model.ts"

interface Boundary {
  readonly roots: ReadonlyArray<string> | undefined
  readonly needs: ReadonlyArray<string> | undefined
}

/** What it puts out are its roots, unless some are named. Effect builds all of it, so nothing is unused. */
export const inspectByHand = (
  { layer, wiringOf }: ByHand,
  { roots, needs = [] }: Boundary,
  identities: Identities,
): Inspection => {
  const sheet = new Sheet(identities, shownPlace)
  const open = new Map<string, Draft>()
  const outside = ({ key }: SourceService): Draft => {
    if (!open.has(key)) open.set(key, sheet.add(key, needs.includes(key) ? "outside" : "missing"))
    return open.get(key)!
  }
  const wirings: Array<Drawn> = []
  const layers: Layers = new Layers(sheet, (built, given) => {
    const inner = wiringOf(built)
    if (!inner) return undefined
    const { value, boundary, reading } = inner
    const options = { roots: boundary.roots?.map(toTag), needs: boundary.needs?.map(toTag) }
    const drawn = drawPlanned(value, options, reading, { sheet, layers, outside: given })
    wirings.push(drawn)
    // The roots of a wiring are those of the layers around it, and not the program's.
    for (const service of drawn.outputs) if (service.use === "root") service.use = "needed"
    return drawn.outputs
  })
  const outputs = layers.drawWhole(layer, outside)
  const culprits = new Map<Fault, ReadonlyArray<Culprit>>(wirings.flatMap((each) => [...each.culprits]))
  const report = (service: Draft, name: string, consumers: Array<Draft>) => {
    const fault = missing(service.name, name)
    culprits.set(
      fault,
      consumers.map((each) => ({ provider: each.provider, service: each })),
    )
    service.faults.push(fault.message)
  }
  for (const service of open.values()) {
    if (service.kind === "outside") continue
    // A layer with several services is one consumer.
    const joined = sheet.services.filter((each) => sheet.isJoined(each, service))
    const consumers = new Map(joined.toReversed().map((each) => [each.provider?.identity, each]))
    for (const consumer of [...consumers.values()].toReversed()) report(service, consumer.name, [consumer])
    if (consumers.size === 0) report(service, layer.name, [])
  }
  for (const service of outputs) {
    if (service.kind === "provided" && (roots?.includes(service.name) ?? true)) service.use = "root"
  }
  for (const key of roots ?? []) {
    if (!outputs.some(({ name }) => name === key))
      report(sheet.add(key, "missing", { use: "root" }), "the program", [])
  }
  const graph = { environment: undefined, services: sheet.services, faults: [...culprits.keys()] }
  return {
    graph,
    culprits,
    partial: wirings.flatMap((each) => each.partial),
    layers: wirings.flatMap((each) => each.layers),
    listed: new Set(wirings.flatMap((each) => [...each.listed])),
    makers: sheet.layers,
    unseen: layers.unseen,
    isByHand: true,
  }
}
