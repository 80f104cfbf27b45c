/**
 * Finds a listing that behaves as the hand wiring does. It starts with every composite taken apart and every
 * layer declared, and gives up one of those for each difference. It ends, at worst with the root left whole.
 */
import type { SourceLayer, SourceService } from "../../../../inspect/source/model.ts"
import { partsOf, within } from "../../../../inspect/source/walk.ts"
import { compare, type Difference } from "./compare.ts"
import type { Hand } from "./handWiring.ts"
import { type Choices, type Listing, listingOf, type Pieces, piecesOf, type Place } from "./listing.ts"
import { isComposite } from "../../../analysis/layerAnalysis.ts"

/** What the file that gets the wiring is able to say. */
export interface Vocabulary {
  readonly hasTag: (service: SourceService) => boolean
  readonly hasName: (layer: SourceLayer) => boolean
  /** A unit that has no name there and whose text cannot be moved. */
  readonly unwritable: (pieces: Pieces) => ReadonlyArray<SourceLayer>
}

export interface Arrangement extends Pieces {
  readonly hand: Hand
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
  private readonly hand: Hand
  private readonly words: Vocabulary
  private readonly options: Options
  private readonly choices: Choices = { whole: new Map(), plain: new Map(), places: new Map() }
  /** The places that each layer has had. None is tried twice. */
  private readonly tried = new Map<SourceLayer, Set<Place>>()
  private pieces: Pieces

  constructor(hand: Hand, words: Vocabulary, options: Options) {
    this.hand = hand
    this.words = words
    this.options = options
    this.pieces = piecesOf(hand.root, this.choices.whole)
  }

  run(): Arrangement {
    while (this.pieces.opened.size > 0 && this.mend())
      this.pieces = piecesOf(this.hand.root, this.choices.whole)
    const sealed = this.sealedLayers()
    const listing = this.list([...this.pieces.units, ...sealed])
    return { ...this.pieces, hand: this.hand, listing, choices: this.choices, sealed }
  }

  private list(units: Iterable<SourceLayer>): Listing {
    return listingOf(this.hand, new Set(units), this.choices, (layer) => this.canDeclare(layer))
  }

  private canDeclare({ isTyped, provides, needs }: SourceLayer): boolean {
    return (
      !this.options.plain && isTyped && provides.every(this.words.hasTag) && needs.every(this.words.hasTag)
    )
  }

  /** Makes one change, or tells that none is needed. */
  private mend(): boolean {
    const unwritable = this.words.unwritable(this.pieces)
    for (const unit of unwritable) this.close(unit, "it holds a layer that has no name outside it")
    if (unwritable.length > 0) return true
    const fresh = [...this.pieces.units].find((unit) => this.hand.buildsOf(unit) > 1)
    if (fresh) return this.close(fresh, `${fresh.name} is built anew for each use`)
    const listing = this.list(this.pieces.units)
    const unhidden = this.unhidden(listing)
    if (unhidden)
      return (
        this.unplace(unhidden.layer) ||
        this.close(unhidden.layer, `no module can hide ${unhidden.service.name}`)
      )
    const difference = compare(this.hand, listing)
    return difference !== undefined && this.answer(difference)
  }

  /** A service that a module would have to hide, where its `exposes` cannot be written or it would hide a setting. */
  private unhidden({ entries, exposes, suppliers }: Listing) {
    const { natures } = this.hand
    for (const { layers, provides, hides, place } of entries) {
      const [layer, service] = [layers[0]!, hides[0]]
      const canHide = () =>
        !place &&
        natures.settingsOf(layer).length === 0 &&
        provides.every((each) => hides.includes(each) || this.words.hasTag(each))
      if (service && !canHide()) return { layer, service }
    }
    const shown = (service: SourceService) => this.hand.provides.includes(service)
    const [leaked] = [...suppliers].filter(([service, { place }]) =>
      place === "outside"
        ? shown(service)
        : !shown(service) && (place === "beside" || !exposes!.every(this.words.hasTag)),
    )
    return leaked && { layer: leaked[1].layers[0]!, service: leaked[0] }
  }

  private answer(difference: Difference): boolean {
    switch (difference.kind) {
      case "stuck": {
        const unit = difference.leaf
        return this.unplace(unit) || this.close(unit, `${unit.name} needs a service that it provides anew`)
      }
      case "race": {
        const { leaf } = difference
        const reason = `${leaf.name} is given different things in different places`
        for (const unit of this.unitsWith(leaf)) this.close(unit, reason)
        return true
      }
      case "source": {
        const { leaf, service, was, is } = difference
        const holder =
          was && this.unitsWith(was).find((unit) => this.hand.natures.providerIn(unit, service) === was)
        const unit = holder ?? (is && this.unitsWith(is).at(-1)) ?? this.unitsWith(leaf).at(-1)!
        return this.close(unit, `${leaf.name} has its own ${service.name}`)
      }
      default:
        return this.reach(difference.kind, difference.leaf, difference.cause)
    }
  }

  /** Makes `cause` reach `leaf`, or stop reaching it. */
  private reach(kind: "misses" | "gains", leaf: SourceLayer | "program", cause: SourceLayer): true {
    const { natures } = this.hand
    const holders = this.unitsWith(cause)
    const users = leaf === "program" ? [] : this.unitsWith(leaf)
    const unit = holders.find((each) => natures.outputsOf(each).includes(cause)) ?? holders[0] ?? users[0]!
    const reason =
      natures.of(cause) === "task"
        ? `${cause.name} has to run first`
        : `${cause.name} reaches only what is in it`
    if (leaf === "program") {
      const isMoved = this.move(unit, kind === "gains" ? "outside" : "beside")
      return isMoved || this.unplace(unit) || this.close(unit, reason)
    }
    if (kind === "gains") return this.unplace(unit) || this.close(unit, reason)
    const link = [...this.pieces.opened].find(
      ({ form }) =>
        form.kind === "provide" &&
        users.includes(form.self) &&
        form.those.some((one) => natures.outputsOf(one).includes(cause)),
    )
    if (link && natures.of(cause) === "service" && link !== this.hand.root) {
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
    return users.some((each) => this.unplace(each)) || this.close(unit, reason)
  }

  private move(unit: SourceLayer, place: Place): boolean {
    const tried = this.tried.get(unit) ?? new Set()
    const fits =
      place === "beside" || (this.isUnderAll(unit) && (place === "outside" || this.canDeclare(unit)))
    if (!fits || tried.has(place)) return false
    this.tried.set(unit, tried.add(place))
    this.choices.places.set(unit, place)
    return true
  }

  private unplace(unit: SourceLayer): boolean {
    return this.choices.places.delete(unit)
  }

  /** Whether something is built on it, and no layer that provides a service is built beside it. */
  private isUnderAll(unit: SourceLayer): boolean {
    const { hand } = this
    const others = [...this.pieces.units].filter((other) => other !== unit && !hand.isBefore(other, unit))
    const after = others.filter((other) => hand.isBefore(unit, other))
    const isService = (other: SourceLayer) =>
      other.provides.length > 0 && hand.natures.settingsOf(other).length === 0
    const isUnder = (other: SourceLayer) => after.some((each) => hand.isBefore(other, each))
    return (
      after.length > 0 &&
      others.every((other) => after.includes(other) || !isService(other) || isUnder(other))
    )
  }

  private unitsWith(leaf: SourceLayer): ReadonlyArray<SourceLayer> {
    const { tracer } = this.hand.readings[1]
    return this.hand.layers.filter(
      (unit) => this.pieces.units.has(unit) && tracer.has(tracer.builtBy(unit), leaf),
    )
  }

  /** Leaves whole the composites that `unit` is a part of. */
  private close(unit: SourceLayer, reason: string): true {
    for (const layer of this.pieces.opened)
      if (partsOf(layer).includes(unit)) this.choices.whole.set(layer, reason)
    return true
  }

  /** Tries the named layers inside the units, needs first. One stays if it overlaps with none and changes nothing. */
  private sealedLayers(): ReadonlySet<SourceLayer> {
    const { hand, words, pieces } = this
    const sealed = new Set<SourceLayer>()
    const provided = new Set([...pieces.units].flatMap(({ provides }) => provides))
    const { needs } = this.list(pieces.units)
    const outside = within([...pieces.units].filter((unit) => this.choices.places.get(unit) === "outside"))
    for (const layer of hand.layers) {
      const fits =
        !pieces.opened.has(layer) &&
        !this.options.shared.has(layer) &&
        !outside.has(layer) &&
        layer.isTyped &&
        !hand.natures.isFresh(layer) &&
        layer.provides.length > 0 &&
        layer.provides.every(
          (service) => service.hasTag && !provided.has(service) && !needs.includes(service),
        ) &&
        layer.needs.every((need) => provided.has(need) || needs.includes(need)) &&
        hand.natures.settingsOf(layer).length === 0 &&
        words.hasName(layer)
      if (!fits) continue
      const listing = this.list([...pieces.units, ...sealed, layer])
      if (this.unhidden(listing) || compare(hand, listing)) continue
      sealed.add(layer)
      for (const service of layer.provides) provided.add(service)
    }
    return sealed
  }
}

export const arrange = (hand: Hand, words: Vocabulary, options: Options): Arrangement =>
  new Search(hand, words, options).run()
