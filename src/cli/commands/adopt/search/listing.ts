/** Makes the entries of a wiring from the choices made so far. */
import type { SourceLayer, SourceService } from "../../../../inspect/source/model.ts"
import { partsOf } from "../../../../inspect/source/walk.ts"
import { isComposite } from "../../../analysis/layerAnalysis.ts"
import type { HandWiring } from "./handWiring.ts"

/** Where a layer stands, if not among the others. */
export type Place =
  | "ambient"
  /** Provided to the wiring's layer: it reaches every entry, and not the program. */
  | "outside"
  /** After the module that hides the other services, which would hide what it sets too. */
  | "beside"

/** The choices made so far, each with its reason for the report. */
export interface Choices {
  /** The composites that are not taken apart. */
  readonly whole: Map<SourceLayer, string>
  /** The layers that could be declared, but have to keep their place in the start order. */
  readonly plain: Map<SourceLayer, string>
  readonly places: Map<SourceLayer, Place>
}

export interface Entry {
  /** Several if by hand they ran side by side, and listing them would make one wait for, or see, another. */
  readonly layers: ReadonlyArray<SourceLayer>
  readonly provides: ReadonlyArray<SourceService>
  readonly needs: ReadonlyArray<SourceService>
  readonly isDeclared: boolean
  readonly place: Place | undefined
  /** Those of `provides` that the wiring takes from another entry. */
  readonly hides: ReadonlyArray<SourceService>
}

export interface Listing {
  readonly entries: ReadonlyArray<Entry>
  /** By service, the entry that the wiring takes it from. */
  readonly suppliers: ReadonlyMap<SourceService, Entry>
  /** Undefined if there is nothing to hide. */
  readonly exposes: ReadonlyArray<SourceService> | undefined
  readonly needs: ReadonlyArray<SourceService>
}

/** The composites that are taken apart, and the layers that they come apart into. */
export interface Decomposition {
  readonly opened: ReadonlySet<SourceLayer>
  readonly units: ReadonlySet<SourceLayer>
}

export const decompose = (root: SourceLayer, whole: Choices["whole"]): Decomposition => {
  const reached = new Set([root])
  const opened = new Set<SourceLayer>()
  for (const layer of reached) {
    if (!isComposite(layer) || whole.has(layer)) continue
    opened.add(layer)
    for (const part of partsOf(layer)) reached.add(part)
  }
  return { opened, units: new Set([...reached].filter((layer) => !opened.has(layer))) }
}

const ranks = { outside: 0, ambient: 1, beside: 4 }

const distinct = <A>(all: ReadonlyArray<A>): Array<A> => [...new Set(all)]

export const listingOf = (
  handWiring: HandWiring,
  units: ReadonlySet<SourceLayer>,
  choices: Choices,
  canDeclare: (layer: SourceLayer) => boolean,
): Listing => {
  const ordered = handWiring.layers.filter((layer) => units.has(layer))
  const winners = winnersOf(handWiring, ordered)
  const hidesOf = (unit: SourceLayer) => unit.provides.filter((service) => winners.get(service) !== unit)
  const isService = (unit: SourceLayer) =>
    unit.provides.length > 0 && handWiring.analysis.settingsOf(unit).length === 0
  const isDeclared = (unit: SourceLayer) =>
    canDeclare(unit) &&
    !choices.plain.has(unit) &&
    (isService(unit) || unit.provides.length === 0 || choices.places.get(unit) === "ambient")
  // What nothing waits for goes last, as it may never return.
  const isLast = (unit: SourceLayer) =>
    !isService(unit) && !ordered.some((other) => handWiring.isBefore(unit, other))
  const rankOf = (unit: SourceLayer): number => {
    const place = choices.places.get(unit)
    return place ? ranks[place] : isLast(unit) ? 3 : 2
  }
  const ranked = new Map(ordered.map((unit) => [unit, rankOf(unit)]))
  const isLoose = (unit: SourceLayer) =>
    hidesOf(unit).length === 0 && (choices.places.has(unit) || !isService(unit))

  const groups: Array<Array<SourceLayer>> = []
  for (const unit of ordered.toSorted((a, b) => ranked.get(a)! - ranked.get(b)!)) {
    const isSideBySide = (other: SourceLayer) =>
      isLoose(other) &&
      ranked.get(other) === ranked.get(unit) &&
      !handWiring.isBefore(other, unit) &&
      !unit.needs.some((need) => other.provides.includes(need))
    const last = groups.at(-1)
    if (last && isLoose(unit) && last.every(isSideBySide)) last.push(unit)
    else groups.push([unit])
  }

  const entries = groups.map((layers): Entry => {
    const place = choices.places.get(layers[0]!)
    return {
      layers,
      provides: distinct(layers.flatMap(({ provides }) => provides)),
      needs: distinct(layers.flatMap(({ needs }) => needs)),
      isDeclared: place !== "outside" && layers.every(isDeclared),
      place,
      hides: layers.flatMap(hidesOf),
    }
  })
  const suppliers = new Map(
    entries.flatMap((entry) =>
      entry.provides
        .filter((service) => !entry.hides.includes(service))
        .map((service) => [service, entry] as const),
    ),
  )
  const inside = entries.filter(({ place }) => place !== "outside")
  const isInModule = (entry: Entry | undefined) =>
    entry && entry.place !== "outside" && entry.place !== "beside"
  const held = [...suppliers.keys()].filter((service) => isInModule(suppliers.get(service)))
  const shown = held.filter((service) => handWiring.provides.includes(service))
  return {
    entries,
    suppliers,
    exposes: shown.length < held.length ? shown : undefined,
    needs: distinct(inside.flatMap(({ needs }) => needs)).filter(
      (need) => !suppliers.has(need) || suppliers.get(need)!.place === "outside",
    ),
  }
}

/** Of the units that provide a service: the first with the program's instance, or else with the most used. */
const winnersOf = (
  handWiring: HandWiring,
  units: ReadonlyArray<SourceLayer>,
): ReadonlyMap<SourceService, SourceLayer> => {
  const { analysis, root } = handWiring
  const score = (unit: SourceLayer, service: SourceService): number => {
    const leaf = analysis.providerIn(unit, service)
    if (handWiring.provides.includes(service) && analysis.providerIn(root, service) === leaf) return Infinity
    return units.filter((each) => each.needs.includes(service) && handWiring.sourceOf(each, service) === leaf)
      .length
  }
  const winners = new Map<SourceService, SourceLayer>()
  for (const unit of units) {
    for (const service of unit.provides) {
      const current = winners.get(service)
      if (!current || score(unit, service) > score(current, service)) winners.set(service, unit)
    }
  }
  return winners
}
