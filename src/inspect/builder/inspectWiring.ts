/** Plans one wiring and draws it, with its plain layers linked by their types and opened, if the source was read. */
import { isReference } from "../../internal/model/node.ts"
import { type LayerType, layerOf, type Listed } from "../../internal/plan/listed.ts"
import { plan, type PlanOptions } from "../../internal/plan/plan.ts"
import type { Plan, Step } from "../../internal/plan/step.ts"
import { blame } from "./attachFaults.ts"
import type { Inspection } from "./inspection.ts"
import { type Entry, Layers } from "./layerWalker.ts"
import { markOf, type Reading, unread } from "../source/lookup.ts"
import { builtIn, Services } from "./planWalker.ts"
import { type Draft, type Identities, Sheet } from "./graphBuilder.ts"
import type { SourceLayer } from "../source/model.ts"
import { settingOfReference } from "../source/settings.ts"

/** Where a wiring is drawn. A layer that is wired by hand lends its own to each wiring in it. */
export interface Canvas {
  readonly sheet: Sheet
  readonly layers: Layers
  /** By key, the boxes that are there already for what the wiring leaves to the outside. */
  readonly outside: ReadonlyMap<string, Draft>
}

export interface Drawn extends Pick<Inspection, "culprits" | "partial" | "layers" | "listed"> {
  /** The services that its layer may put out, and its start-up tasks. */
  readonly outputs: ReadonlyArray<Draft>
}

export const inspectPlanned = (
  wiring: unknown,
  options: PlanOptions,
  reading: Reading,
  identities: Identities,
): Inspection => {
  const sheet = new Sheet(identities, reading.shown)
  const layers = new Layers(sheet)
  const drawn = drawPlanned(wiring, options, reading, {
    sheet,
    layers,
    outside: new Map(),
  })
  const graph = {
    environment: options.environment,
    services: sheet.services,
    faults: [...drawn.culprits.keys()],
  }
  return { ...drawn, graph, makers: sheet.layers, unseen: layers.unseen, isByHand: false }
}

export const drawPlanned = (
  wiring: unknown,
  options: PlanOptions,
  reading: Reading,
  { sheet, layers, outside }: Canvas,
): Drawn => {
  const isRead = reading !== unread
  const declared = isRead ? (layer: unknown) => typeOf(reading.layerOf(layer)) : undefined
  const planned = plan([wiring], { ...options, declared })
  // The builder knows no types, so with roots it may keep more.
  const asRun = isRead && options.roots ? plan([wiring], options).plan : planned.plan
  const before = sheet.services.length
  const drawn = new Services(sheet, reading, outside)
  const references = new Set(options.roots?.filter(isReference).map(({ key }) => key))
  drawn.draw(planned, isBuiltIn(asRun, planned.plan), references)
  const listed = sheet.services.slice(before)
  const culprits = blame(planned, drawn, listed)
  if (isRead) drawInside(layers, drawn, reading)
  return {
    culprits,
    partial: partialMocks(drawn),
    layers: [...drawn.boxesOf.keys()].flatMap(({ source }) => reading.layerOf(source) ?? []),
    listed: new Set(listed),
    outputs: listed.filter(({ owner, isHidden, provider }) => provider && owner === undefined && !isHidden),
  }
}

const typeOf = (layer: SourceLayer | undefined): LayerType | undefined =>
  layer?.isTyped
    ? {
        name: layer.name,
        provides: layer.provides.map(({ key }) => key),
        needs: layer.needs.flatMap((need) => (markOf(need) ? [] : need.key)),
      }
    : undefined

const isBuiltIn = (asRun: Plan, shown: Plan): ((step: Step) => boolean) => {
  const built = builtIn(asRun)
  if (asRun === shown) return (step) => built.has(step)
  const dropped = new Set(asRun.steps.flatMap((step) => (built.has(step) ? [] : [step.listed.source])))
  return (step) => !dropped.has(step.listed.source)
}

const drawInside = (layers: Layers, { boxesOf }: Services, reading: Reading): void => {
  const opened: Array<Entry> = []
  const closed: Array<Entry> = []
  const add = (list: Array<Entry>, { source }: Listed, services: ReadonlyArray<Draft>) => {
    const layer = reading.layerOf(source)
    if (layer) list.push({ layer, services })
  }
  for (const [listed, services] of boxesOf) {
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
  layers.drawInside(opened, closed)
}

const partialMocks = (drawn: Services): Inspection["partial"] => {
  const isBuilt = ({ use }: Draft) => use !== "unused"
  const built = new Set(
    [...drawn.boxesOf].flatMap(([{ source }, boxes]) => (boxes.some(isBuilt) ? [source] : [])),
  )
  return [...drawn.boxesOf].flatMap(([{ replaces }, [mock]]) =>
    replaces
      .filter(({ listed, whole }) => !whole && built.has(listed.source))
      .map(({ listed }) => ({ mock: mock!, real: drawn.sourceOf(listed.source, listed.node.name) })),
  )
}
