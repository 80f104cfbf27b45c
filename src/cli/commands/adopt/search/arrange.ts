/**
 * Finds a listing that behaves as the hand wiring does. It starts with every composite taken apart and every
 * layer declared, and gives up one of those for each difference. It ends, at worst with the root left whole.
 */
import type { SourceLayer, SourceService } from "../../../../inspect/source/model.ts"
import { partsOf, within } from "../../../../inspect/source/walk.ts"
import { isComposite } from "../../../analysis/layerAnalysis.ts"
import { compare, type Difference } from "./compare.ts"
import type { HandWiring } from "./handWiring.ts"
import {
  type Choices,
  decompose,
  type Decomposition,
  type Listing,
  listingOf,
  type Place,
} from "./listing.ts"

/** Tells which tags and layers the file that gets the wiring can name. */
export interface FileScope {
  readonly hasTag: (service: SourceService) => boolean
  readonly hasName: (layer: SourceLayer) => boolean
  /** A unit that has no name there and whose text cannot be moved. */
  readonly unwritable: (decomposition: Decomposition) => ReadonlyArray<SourceLayer>
}

export interface Arrangement extends Decomposition {
  readonly handWiring: HandWiring
  readonly listing: Listing
  readonly choices: Choices
  /** The layers that are listed as well as sealed in a unit, so that a test can replace them. */
  readonly sealed: ReadonlySet<SourceLayer>
}

export interface Options {
  readonly plain: boolean
  /** The layers that are also built around the root. */
  readonly shared: ReadonlySet<SourceLayer>
}

class Search {
  private readonly handWiring: HandWiring
  private readonly scope: FileScope
  private readonly options: Options
  private readonly choices: Choices = { whole: new Map(), plain: new Map(), places: new Map() }
  /** The places that each layer has had. None is tried twice. */
  private readonly tried = new Map<SourceLayer, Set<Place>>()
  private decomposition: Decomposition

  constructor(handWiring: HandWiring, scope: FileScope, options: Options) {
    this.handWiring = handWiring
    this.scope = scope
    this.options = options
    this.decomposition = decompose(handWiring.root, this.choices.whole)
  }

  run(): Arrangement {
    while (this.decomposition.opened.size > 0 && this.refine())
      this.decomposition = decompose(this.handWiring.root, this.choices.whole)
    const sealed = this.sealedLayers()
    const listing = this.list([...this.decomposition.units, ...sealed])
    return { ...this.decomposition, handWiring: this.handWiring, listing, choices: this.choices, sealed }
  }

  private list(units: Iterable<SourceLayer>): Listing {
    return listingOf(this.handWiring, new Set(units), this.choices, (layer) => this.canDeclare(layer))
  }

  private canDeclare({ isTyped, provides, needs }: SourceLayer): boolean {
    return (
      !this.options.plain && isTyped && provides.every(this.scope.hasTag) && needs.every(this.scope.hasTag)
    )
  }

  /** Changes one choice. It returns false if no change is needed. */
  private refine(): boolean {
    const unwritable = this.scope.unwritable(this.decomposition)
    for (const unit of unwritable) this.keepWhole(unit, "it holds a layer that has no name outside it")
    if (unwritable.length > 0) return true
    const fresh = [...this.decomposition.units].find((unit) => this.handWiring.buildsOf(unit) > 1)
    if (fresh) return this.keepWhole(fresh, `${fresh.name} is built anew for each use`)
    const listing = this.list(this.decomposition.units)
    const unhidable = this.unhidable(listing)
    if (unhidable)
      return (
        this.unplace(unhidable.layer) ||
        this.keepWhole(unhidable.layer, `no module can hide ${unhidable.service.name}`)
      )
    const difference = compare(this.handWiring, listing)
    return difference !== undefined && this.resolve(difference)
  }

  /** A service that a module would have to hide, where its `exposes` cannot be written or it would hide a setting. */
  private unhidable({ entries, exposes, suppliers }: Listing) {
    const { analysis } = this.handWiring
    for (const { layers, provides, hides, place } of entries) {
      const layer = layers[0]!
      const service = hides[0]
      const canHide = () =>
        !place &&
        analysis.settingsOf(layer).length === 0 &&
        provides.every((each) => hides.includes(each) || this.scope.hasTag(each))
      if (service && !canHide()) return { layer, service }
    }
    const shown = (service: SourceService) => this.handWiring.provides.includes(service)
    const [leaked] = [...suppliers].filter(([service, { place }]) =>
      place === "outside"
        ? shown(service)
        : !shown(service) && (place === "beside" || !exposes!.every(this.scope.hasTag)),
    )
    return leaked && { layer: leaked[1].layers[0]!, service: leaked[0] }
  }

  private resolve(difference: Difference): boolean {
    switch (difference.kind) {
      case "stuck": {
        const unit = difference.leaf
        return (
          this.unplace(unit) || this.keepWhole(unit, `${unit.name} needs a service that it provides anew`)
        )
      }
      case "race": {
        const { leaf } = difference
        const reason = `${leaf.name} is given different things in different places`
        for (const unit of this.unitsWith(leaf)) this.keepWhole(unit, reason)
        return true
      }
      case "source": {
        const { leaf, service, was, is } = difference
        const owner =
          was &&
          this.unitsWith(was).find((unit) => this.handWiring.analysis.providerIn(unit, service) === was)
        const unit = owner ?? (is && this.unitsWith(is).at(-1)) ?? this.unitsWith(leaf).at(-1)!
        return this.keepWhole(unit, `${leaf.name} has its own ${service.name}`)
      }
      default:
        return this.reach(difference.kind, difference.leaf, difference.cause)
    }
  }

  /** Makes `cause` reach `leaf`, or stop reaching it. */
  private reach(kind: "misses" | "gains", leaf: SourceLayer | "program", cause: SourceLayer): true {
    const { analysis } = this.handWiring
    const owners = this.unitsWith(cause)
    const users = leaf === "program" ? [] : this.unitsWith(leaf)
    const unit = owners.find((each) => analysis.outputsOf(each).includes(cause)) ?? owners[0] ?? users[0]!
    const reason =
      analysis.roleOf(cause) === "task"
        ? `${cause.name} has to run first`
        : `${cause.name} reaches only what is in it`
    if (leaf === "program") {
      const isMoved = this.move(unit, kind === "gains" ? "outside" : "beside")
      return isMoved || this.unplace(unit) || this.keepWhole(unit, reason)
    }
    if (kind === "gains") return this.unplace(unit) || this.keepWhole(unit, reason)
    const link = [...this.decomposition.opened].find(
      ({ form }) =>
        form.kind === "provide" &&
        users.includes(form.self) &&
        form.those.some((one) => analysis.outputsOf(one).includes(cause)),
    )
    if (link && analysis.roleOf(cause) === "service" && link !== this.handWiring.root) {
      this.choices.whole.set(link, `it is given ${cause.name}, which its type does not ask for`)
      return true
    }
    if (!this.choices.places.has(unit) && this.move(unit, "ambient")) return true
    const isNear = !isComposite(unit) && unit.provides.length === 0 && !this.isUnderAll(unit)
    const user = users.find(
      (each) => each.provides.length > 0 && this.canDeclare(each) && !this.choices.plain.has(each),
    )
    if (user && user !== unit && !isNear && !this.choices.places.has(user)) {
      this.choices.plain.set(user, `it has to start after ${cause.name}`)
      return true
    }
    return users.some((each) => this.unplace(each)) || this.keepWhole(unit, reason)
  }

  private move(unit: SourceLayer, place: Place): boolean {
    const tried = this.tried.get(unit) ?? new Set()
    const fits =
      place === "beside" || (this.isUnderAll(unit) && (place === "outside" || this.canDeclare(unit)))
    if (!fits || tried.has(place)) return false
    tried.add(place)
    this.tried.set(unit, tried)
    this.choices.places.set(unit, place)
    return true
  }

  private unplace(unit: SourceLayer): boolean {
    return this.choices.places.delete(unit)
  }

  /** Whether something is built on it, and no layer that provides a service is built beside it. */
  private isUnderAll(unit: SourceLayer): boolean {
    const { handWiring } = this
    const others = [...this.decomposition.units].filter(
      (other) => other !== unit && !handWiring.isBefore(other, unit),
    )
    const after = others.filter((other) => handWiring.isBefore(unit, other))
    const isService = (other: SourceLayer) =>
      other.provides.length > 0 && handWiring.analysis.settingsOf(other).length === 0
    const isUnder = (other: SourceLayer) => after.some((each) => handWiring.isBefore(other, each))
    return (
      after.length > 0 &&
      others.every((other) => after.includes(other) || !isService(other) || isUnder(other))
    )
  }

  private unitsWith(leaf: SourceLayer): ReadonlyArray<SourceLayer> {
    const { tracer } = this.handWiring.simulations[1]
    return this.handWiring.layers.filter(
      (unit) => this.decomposition.units.has(unit) && tracer.has(tracer.builtBy(unit), leaf),
    )
  }

  /** Leaves whole the composites that `unit` is a part of. */
  private keepWhole(unit: SourceLayer, reason: string): true {
    for (const layer of this.decomposition.opened)
      if (partsOf(layer).includes(unit)) this.choices.whole.set(layer, reason)
    return true
  }

  /** Tries the named layers inside the units, needs first. One stays if it overlaps with none and changes nothing. */
  private sealedLayers(): ReadonlySet<SourceLayer> {
    const { handWiring, scope, decomposition } = this
    const sealed = new Set<SourceLayer>()
    const provided = new Set([...decomposition.units].flatMap(({ provides }) => provides))
    const { needs } = this.list(decomposition.units)
    const outside = within(
      [...decomposition.units].filter((unit) => this.choices.places.get(unit) === "outside"),
    )
    for (const layer of handWiring.layers) {
      const fits =
        !decomposition.opened.has(layer) &&
        !this.options.shared.has(layer) &&
        !outside.has(layer) &&
        layer.isTyped &&
        !handWiring.analysis.isFresh(layer) &&
        layer.provides.length > 0 &&
        layer.provides.every(
          (service) => service.hasTag && !provided.has(service) && !needs.includes(service),
        ) &&
        layer.needs.every((need) => provided.has(need) || needs.includes(need)) &&
        handWiring.analysis.settingsOf(layer).length === 0 &&
        scope.hasName(layer)
      if (!fits) continue
      const listing = this.list([...decomposition.units, ...sealed, layer])
      if (this.unhidable(listing) || compare(handWiring, listing)) continue
      sealed.add(layer)
      for (const service of layer.provides) provided.add(service)
    }
    return sealed
  }
}

export const arrange = (handWiring: HandWiring, scope: FileScope, options: Options): Arrangement =>
  new Search(handWiring, scope, options).run()
