import { bodyOf, routeMarkerOf } from "../source/lookup.ts"
import type { SourceLayer, SourceService } from "../source/model.ts"
import { entriesOf } from "../source/walk.ts"
import type { DraftService, GraphBuilder, Placement } from "./graphBuilder.ts"

/** Finds the service that meets a need, and tells whether the consumer seals it. */
type Scope = (
  need: SourceService,
) => { readonly service: DraftService; readonly isSealed: boolean } | undefined

/** Where a layer stands among those around it. */
interface Position {
  readonly scope: Scope
  /** The nearest variable whose services are this layer's: `DbLive`, for `DbLive = Layer.effect(…).pipe(…)`. */
  readonly variable: SourceLayer | undefined
  readonly placement: Placement
  /** Whether it is inside an entry of a wiring, where whatever `Layer.provide` gives is sealed. */
  readonly isInEntry: boolean
}

/** An entry of a wiring, with the services that the plan gave it. */
export interface Entry {
  readonly layer: SourceLayer
  readonly services: ReadonlyArray<DraftService>
}

/** Adds a wiring from its plan, given the services that meet its needs. It returns undefined if there is no plan. */
export type AddWiring = (
  layer: SourceLayer,
  outside: ReadonlyMap<string, DraftService>,
) => ReadonlyArray<DraftService> | undefined

/**
 * Adds the services that only the source shows: those of a hand-wired layer, and those that are sealed in the
 * entries of a wiring.
 */
export class LayerWalker {
  private readonly builder: GraphBuilder
  private readonly addWiring: AddWiring | undefined
  /** The services that each layer puts out. A layer is built once, with the inputs of the first path to it. */
  private readonly outputs = new Map<SourceLayer, ReadonlyArray<DraftService>>()
  /** The services that the plan already has for a layer. */
  private readonly planned = new Map<SourceLayer, ReadonlyArray<DraftService>>()
  private readonly entries = new Map<SourceLayer, Position>()
  private readonly sealed = new Set<DraftService>()
  private readonly unmet = new Set<SourceService>()
  private hasUntyped = false
  private readonly servicesByName = new Map<string, SourceService>()

  constructor(builder: GraphBuilder, addWiring?: AddWiring) {
    this.addWiring = addWiring
    this.builder = builder
  }

  /** The keys that some layer needs although no edge shows it, as under a cast. With `any`, every key may be needed. */
  get unlinkedNeeds(): ReadonlySet<string> | "any" {
    return this.hasUntyped ? "any" : new Set(this.needsOf({ needs: [...this.unmet] }).map(({ key }) => key))
  }

  /** Adds a hand-wired layer. `outside` gives the service for a need that the layer leaves open. */
  addHandWired(
    layer: SourceLayer,
    outside: (need: SourceService) => DraftService,
  ): ReadonlyArray<DraftService> {
    const open = new Set(this.needsOf(layer))
    const scope: Scope = (need) => (open.has(need) ? { service: outside(need), isSealed: false } : undefined)
    const services = this.visit(layer, { scope, variable: undefined, placement: {}, isInEntry: false })
    for (const need of open) outside(need)
    return services
  }

  /**
   * Adds what is sealed in `listed`. Wherever one of `closed` is sealed, its `services` stand for it: it is a
   * provider, or a layer that has been replaced.
   */
  addSealed(listed: ReadonlyArray<Entry>, closed: ReadonlyArray<Entry>): void {
    for (const { layer, services } of closed) {
      this.outputs.set(bodyOf(layer), [...(this.outputs.get(bodyOf(layer)) ?? []), ...services])
    }
    // Used entries come first, so that a layer which a used and an unused entry share counts as used.
    const inOrder = listed.toSorted((a, b) => Number(isUnused(a)) - Number(isUnused(b)))
    for (const { layer, services } of inOrder) {
      const [first] = services
      if (!first || this.entries.has(bodyOf(layer))) continue
      // A layer around the wiring may have added this layer already, but a wiring builds its own instance.
      if (!closed.some((each) => bodyOf(each.layer) === bodyOf(layer))) this.outputs.delete(bodyOf(layer))
      const targets = new Map([...this.builder.targetsOf(first)].map((each) => [each.name, each]))
      const { lifetime, owner, isPrivate, candidate, module } = first
      this.entries.set(bodyOf(layer), {
        scope: ({ key }) => (targets.has(key) ? { service: targets.get(key)!, isSealed: false } : undefined),
        variable: undefined,
        placement: {
          lifetime,
          owner,
          isPrivate,
          candidate,
          module,
          ...(first.use === "unused" && { use: "unused" }),
        },
        isInEntry: true,
      })
      this.assignPlanned(bodyOf(layer), services)
    }
    for (const [layer, position] of this.entries) this.visit(layer, position)
    this.markSealedAsNeeded()
  }

  /** An entry that the roots do not need is still built where a layer that they need has it sealed. */
  private markSealedAsNeeded(): void {
    const built = new Set(this.builder.services.filter(({ use }) => use !== "unused"))
    for (const service of built) {
      const sealed = new Set(service.needs.flatMap(({ id, kind }) => (kind === "sealed" ? id : [])))
      for (const target of this.builder.targetsOf(service)) {
        if (!sealed.has(target.id) || built.has(target)) continue
        target.use = "needed"
        built.add(target)
      }
    }
  }

  /** Assigns an entry's services to the inner layers that provide them. */
  private assignPlanned(layer: SourceLayer, services: ReadonlyArray<DraftService>): void {
    if (this.planned.has(layer)) return
    this.planned.set(layer, services)
    for (const part of outputPartsOf(layer)) this.assignPlanned(part, services)
  }

  private visit(layer: SourceLayer, given: Position): ReadonlyArray<DraftService> {
    const known = this.outputs.get(layer)
    if (known) return known
    this.outputs.set(layer, [])
    const position = this.entries.get(layer) ?? given
    const services = this.visitForm(
      layer,
      layer.isNamed && !position.variable ? { ...position, variable: layer } : position,
    )
    this.outputs.set(layer, services)
    return services
  }

  private visitForm(layer: SourceLayer, position: Position): ReadonlyArray<DraftService> {
    const { form } = layer
    const unnamed = { ...position, variable: undefined }
    // What a layer seals may serve the others in it too, but they do not seal it.
    const unsealed: Position = {
      ...unnamed,
      scope: (need) => {
        const found = position.scope(need)
        return found && { service: found.service, isSealed: false }
      },
    }
    switch (form.kind) {
      case "leaf":
        return this.addOwnServices(layer, position, [])
      case "merge":
        return distinct(form.parts.flatMap((part) => this.visit(part, unnamed)))
      case "declared":
      case "ambient":
        return this.visit(form.layer, positionOfPart(form.layer, position))
      case "provide":
      case "provideMerge": {
        const parts = form.those.map((each) => this.visit(each, unsealed))
        const given = distinct(parts.flat())
        const isSealed =
          form.kind === "provide" &&
          (position.isInEntry || (position.variable !== undefined && isOwnBody(form.self)))
        const byKey = new Map(given.map((service) => [service.name, service]))
        const scope: Scope = (need) =>
          byKey.has(need.key) ? { service: byKey.get(need.key)!, isSealed } : position.scope(need)
        const own = this.visit(form.self, { ...positionOfPart(form.self, position), scope })
        if (form.kind === "provideMerge") return distinct([...given, ...own])
        if (isSealed) for (const each of parts) this.seal(own, each)
        return own
      }
      case "through":
        if (isFresh(layer)) return this.addOwnServices(layer, position, [])
        return isPassThrough(layer, form.inner)
          ? this.visit(form.inner[0]!, positionOfPart(form.inner[0]!, position))
          : this.addOwnServices(layer, position, this.visitTogether(layer, form.inner, unsealed))
      case "built": {
        const outside = layer.needs.flatMap((need) => position.scope(need)?.service ?? [])
        const planned = position.isInEntry
          ? undefined
          : this.addWiring?.(layer, new Map(outside.map((each) => [each.name, each])))
        const inner = planned ?? this.visitTogether(layer, entriesOf(form.wiring), unsealed)
        if (this.planned.has(layer))
          return this.addOwnServices(layer, position, inner.filter(isOtherThan(layer)))
        return inner.filter((each) => each.kind === "task" || !isOtherThan(layer)(each))
      }
    }
  }

  /** Layers that a function or a wiring joins in a way that their source does not show. They see each other. */
  private visitTogether(
    outer: SourceLayer,
    parts: ReadonlyArray<SourceLayer>,
    position: Position,
  ): Array<DraftService> {
    const open = new Set(this.needsOf(outer))
    const providers = new Map(parts.toReversed().flatMap((part) => part.provides.map((each) => [each, part])))
    const scope: Scope = (need) => {
      if (open.has(need)) return position.scope(need)
      const part = providers.get(need)
      const service = part && this.visit(part, { ...position, scope }).find(({ name }) => name === need.key)
      return service && { service, isSealed: false }
    }
    // A generic function's own parameters say nothing.
    const informative = parts.filter((part) => part.isTyped || part.form.kind !== "leaf")
    this.hasUntyped ||= informative.length < parts.length
    return distinct(informative.flatMap((part) => this.visit(part, { ...position, scope })))
  }

  /** Adds the services of a layer that makes them itself, with edges to its needs and to `inner`. */
  private addOwnServices(
    layer: SourceLayer,
    position: Position,
    inner: ReadonlyArray<DraftService>,
  ): ReadonlyArray<DraftService> {
    const title = position.variable ?? layer
    const planned = this.planned.get(layer) ?? []
    const addService = (name: string, kind: DraftService["kind"]): DraftService => {
      const service = this.builder.add(name, kind, position.placement)
      service.provider = this.builder.source(title, undefined, title)
      if (position.isInEntry && !this.planned.has(layer)) service.isSealed = true
      return service
    }
    // A service that the plan lacks has been overridden, or has a key that its type does not show.
    const matching = planned.filter(({ name }) => layer.provides.some(({ key }) => key === name))
    const own =
      layer.provides.length === 0
        ? [
            planned.find(({ kind }) => kind !== "provided") ??
              addService(title.name, layer.isTyped ? "task" : "plain"),
          ]
        : planned.length === 0
          ? layer.provides.map(({ key }) => addService(key, "provided"))
          : matching.length === 0 && this.entries.has(layer)
            ? planned
            : matching
    this.outputs.set(layer, own)
    for (const service of own) this.builder.layers.set(service, layer)
    if (layer.sets && layer.sets !== "reference") for (const service of own) service.sets ??= layer.sets
    for (const service of layer.provides) this.servicesByName.set(service.name, service)
    for (const need of layer.needs.filter(routeMarkerOf)) this.unmet.add(need)
    this.hasUntyped ||= !layer.isTyped
    for (const need of this.needsOf(layer)) {
      const found = position.scope(need)
      if (!found) {
        this.unmet.add(need)
        continue
      }
      for (const service of own)
        this.builder.addEdge(service, found.service, found.isSealed ? "sealed" : "required")
    }
    for (const service of own) for (const each of inner) this.builder.addEdge(service, each, "sealed")
    return own
  }

  /**
   * A layer gets an edge to each service that it seals, even to one that it does not need, such as a logger. If
   * it needs only some services of a sealed layer, the others get an edge only from the first layer to seal them.
   */
  private seal(own: ReadonlyArray<DraftService>, given: ReadonlyArray<DraftService>): void {
    const hasEdge = (each: DraftService) =>
      own.some((service) => service === each || this.builder.hasEdge(service, each))
    const isWanted = given.some(hasEdge)
    for (const each of given.filter((other) => !hasEdge(other) && !(isWanted && this.sealed.has(other)))) {
      for (const service of own) this.builder.addEdge(service, each, "sealed", false)
    }
    for (const each of given) this.sealed.add(each)
  }

  /** A route asks for `Db` as `Request<"Requires", Db>`. Its other markers, such as its errors, are not services. */
  private needsOf({ needs }: Pick<SourceLayer, "needs">): Array<SourceService> {
    return needs.flatMap((need) => {
      const marker = routeMarkerOf(need)
      if (!marker) return need
      return (marker.kind.endsWith("Requires") && this.servicesByName.get(marker.about)) || []
    })
  }
}

const distinct = <A>(all: ReadonlyArray<A>): Array<A> => [...new Set(all)]

/** What `Layer.fresh` is given is built again, where no other path and no mock reaches it. */
export const isFresh = ({ form }: SourceLayer): boolean => form.kind === "through" && /\bfresh$/.test(form.by)

const isUnused = ({ services }: Entry): boolean => services.every(({ use }) => use === "unused")

const isOtherThan =
  ({ provides }: SourceLayer) =>
  ({ name }: DraftService): boolean =>
    !provides.some(({ key }) => key === name)

/** Whether a function keeps the services and the needs of the one layer that it is given, as `Layer.orDie` does. */
const isPassThrough = (layer: SourceLayer, [inner, ...others]: ReadonlyArray<SourceLayer>): boolean =>
  inner !== undefined &&
  others.length === 0 &&
  inner.provides.length === layer.provides.length &&
  inner.needs.length === layer.needs.length &&
  inner.provides.every((each) => layer.provides.includes(each)) &&
  inner.needs.every((each) => layer.needs.includes(each))

/** The parts of a layer whose services it puts out. */
const outputPartsOf = (layer: SourceLayer): ReadonlyArray<SourceLayer> => {
  const { form } = layer
  if (form.kind === "merge") return form.parts
  if (form.kind === "provideMerge") return [form.self, ...form.those]
  if (form.kind === "provide") return [form.self]
  return form.kind === "through" && isPassThrough(layer, form.inner) ? form.inner : []
}

/** Whether `self` is written for the variable around it alone, as in `RepoLive = Layer.effect(…).pipe(provide(…))`. */
const isOwnBody = (self: SourceLayer): boolean => {
  const { form } = self
  if (isOwnVariable(self)) return false
  if (form.kind === "provide") return isOwnBody(form.self)
  return form.kind === "leaf" || form.kind === "through"
}

/** Effect 3's `Repo.DefaultWithoutDependencies` is only the body of `Repo.Default`. */
const isOwnVariable = ({ isNamed, name }: SourceLayer): boolean =>
  isNamed && !name.endsWith(".DefaultWithoutDependencies")

/** The position of an inner layer that provides the services of the outer one. */
const positionOfPart = (part: SourceLayer, position: Position): Position =>
  isOwnVariable(part) ? { ...position, variable: undefined } : position
