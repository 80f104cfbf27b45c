import { type Listed, ownKeys } from "../../internal/plan/listed.ts"
import type { Planned } from "../../internal/plan/plan.ts"
import { isPrivate, outermost, type Plan, type Slot, type Step } from "../../internal/plan/step.ts"
import type { Need, Source } from "../model.ts"
import { nameOf, type SourceLookup, titleOf } from "../source/lookup.ts"
import type { DraftService, GraphBuilder, Placement } from "./graphBuilder.ts"
import { stepNamesOf } from "./stepNames.ts"

interface Level {
  readonly plan: Plan
  readonly parent: Level | undefined
  /** What the ids of its services start with. */
  readonly prefix: string
  readonly placement: Placement
  /** The service in each slot, by the index of the slot. */
  readonly services: Map<number, DraftService>
}

/** Adds the services of a plan, and of its lifetimes and private parts, to one flat list. */
export class PlanWalker {
  /** The services of each entry. For a wrapper, this is the service that it wraps. */
  readonly servicesOf: Map<Listed, ReadonlyArray<DraftService>> = new Map()
  private readonly builder: GraphBuilder
  private readonly lookup: SourceLookup
  private readonly outside: Map<string, DraftService>

  constructor(builder: GraphBuilder, lookup: SourceLookup, outside: ReadonlyMap<string, DraftService>) {
    this.outside = new Map(outside)
    this.builder = builder
    this.lookup = lookup
  }

  /** `isBuilt` answers for the steps of the application's own level. */
  walk(
    { plan, unbuilt }: Planned,
    isBuilt: (step: Step) => boolean,
    optionalRoots: ReadonlySet<string>,
  ): void {
    const top: Level = { plan, parent: undefined, prefix: "", placement: {}, services: new Map() }
    this.walkLevel(top, isBuilt)
    for (const [index, layer] of [...unbuilt].entries()) {
      const override = this.add(top, `plain override ${index + 1}`, "plain override")
      override.provider = this.sourceOf(layer, undefined)
    }
    for (const slot of plan.roots ?? []) {
      const service = this.serviceOfSlot(top, slot, !optionalRoots.has(slot.key))
      service.use = "root"
    }
  }

  sourceOf(value: unknown, name: string | undefined): Source {
    const layer = this.lookup.layerOf(value)
    return this.builder.source(this.lookup.identityOf(value), name, layer && titleOf(layer))
  }

  /** Adds a level and the levels under it, and returns the services that it lists. */
  private walkLevel(level: Level, isBuilt: (step: Step) => boolean): Array<DraftService> {
    const { plan } = level
    const names = stepNamesOf(plan, ({ listed }) => this.variableOf(listed))
    const providers = plan.steps.filter(({ node }) => node.role !== "wrapper")
    const wrappers = plan.steps.filter(({ node }) => node.role === "wrapper")
    for (const step of providers) this.declare(level, step, names.get(step)!, isBuilt(step))
    for (const step of wrappers) this.wrap(level, step)
    for (const listed of plan.yielded) this.noteDefault(level, listed)
    for (const step of [...providers, ...wrappers]) this.link(level, step)
    for (const step of providers) this.walkChildren(level, step)
    return [...new Set([...providers, ...wrappers].flatMap(({ listed }) => this.servicesOf.get(listed)!))]
  }

  private declare(level: Level, step: Step, names: ReadonlyArray<string>, isBuilt: boolean): void {
    const { node, listed, outputs, module } = step
    const kind = node.kind === "given" ? "given" : listed.opaque ? "plain" : outputs[0] ? "provided" : "task"
    const provider = kind === "given" ? undefined : this.sourceOf(listed.source, node.name)
    const services = names.map((name, index) => {
      const slot = outputs[index]
      const isHidden = slot !== undefined && isPrivate(level.plan, slot) && level.plan.namespaces.length > 0
      const service = this.add(level, name, kind, isHidden && module !== undefined ? `${module} > ` : "")
      service.provider = provider
      service.overrides = this.replacedBy(listed, name)
      service.isDefault = node.role === "default"
      service.only = node.only && [...node.only]
      service.use = !isBuilt ? "unused" : node.follows ? "needed" : "unneeded"
      if (module !== undefined) service.module = module
      if (isHidden && step.namespaces.some((namespace) => namespace !== level.plan.root))
        service.isHidden = true
      if (node.ambient) service.isAmbient = true
      if (slot) level.services.set(slot.index, service)
      return service
    })
    this.servicesOf.set(listed, services)
  }

  /** A parent's service is added to this level too, because only this level sees it wrapped. */
  private wrap(level: Level, { node, listed, inputs, outputs, needs }: Step): void {
    const key = node.provides[0]!
    const at = needs.findIndex((need) => need.key === key)
    const base = this.serviceOfSlot(level, inputs[at]!, !needs[at]!.absent)
    const service = base.owner === level.placement.owner ? base : this.add(level, key, "inherited")
    if (service !== base) this.builder.addEdge(service, base, "required")
    service.wrappers.push(this.sourceOf(listed.source, node.name))
    level.services.set(outputs[0]!.index, service)
    this.servicesOf.set(listed, [service])
  }

  private noteDefault({ plan, services }: Level, listed: Listed): void {
    for (const key of listed.provides) {
      const slot = [plan.root, ...plan.namespaces]
        .map(({ slots }) => slots.get(key))
        .find((each) => each?.step)
      const winner = slot && services.get(slot.index)
      if (winner && !winner.isDefault) winner.defaults = [...winner.defaults, this.displayNameOf(listed)]
    }
  }

  private link(level: Level, { node, listed, needs, inputs }: Step): void {
    const isWrapper = node.role === "wrapper"
    const kinds = new Map<DraftService, Need["kind"]>()
    for (const [index, { key, absent }] of needs.entries()) {
      if (isWrapper && key === node.provides[0]) continue
      const target = this.serviceOfSlot(level, inputs[index]!, !absent)
      if (!absent || !kinds.has(target))
        kinds.set(target, absent ? "optional" : isWrapper ? "wrapper" : "required")
    }
    for (const service of this.servicesOf.get(listed)!) {
      for (const [target, kind] of kinds) this.builder.addEdge(service, target, kind)
    }
  }

  /**
   * A step's first service holds what the child exposes, and what nothing in the child needs. Each other service of
   * the step holds the child's service of the same key.
   */
  private walkChildren(parent: Level, { listed, children }: Step): void {
    const owners = this.servicesOf.get(listed)!
    const first = owners[0]!
    const isChoice = children.length > 1
    if (isChoice) first.candidates = children.map(({ child }) => child!.label)
    for (const plan of children) {
      const level = levelUnder(parent, plan, first, isChoice ? plan.child!.label : undefined)
      const built = builtStepsOf(plan)
      const services = this.walkLevel(level, (step) => first.use !== "unused" && built.has(step))
      for (const tag of plan.child!.overrides) {
        const slot = plan.root.slots.get(tag.key)
        if (!slot) continue
        const held = this.serviceOfSlot(level, outermost(slot), true)
        for (const owner of owners)
          if (owner === first || owner.name === tag.key) this.builder.addEdge(owner, held, "holds")
      }
      for (const service of services)
        if (!this.builder.isNeeded(service)) this.builder.addEdge(first, service, "holds")
    }
  }

  /** Finds the service in a slot. For a slot that no entry fills, it adds a service without a provider. */
  private serviceOfSlot(level: Level, slot: Slot, isRequired: boolean): DraftService {
    const { index, key, supply, namespace, fallback, parent } = slot
    const isLeftToPlain = namespace !== undefined && supply === "plain"
    let service = level.services.get(index)
    if (!service && fallback && !isLeftToPlain)
      return this.serviceOfSlot(level, outermost(fallback), isRequired)
    if (!service && parent && !isLeftToPlain) return this.serviceOfSlot(level.parent!, parent, isRequired)
    if (!service && supply === "declared") {
      service = this.outside.get(key) ?? this.add(level, key, "outside")
      this.outside.set(key, service)
    }
    service ??= this.add(level, key, supply === "plain" ? "undeclared" : "absent")
    if (namespace?.name !== undefined) service.module ??= namespace.name
    level.services.set(index, service)
    if (isRequired && service.kind === "absent") service.kind = "missing"
    return service
  }

  private add(
    { prefix, placement }: Level,
    name: string,
    kind: DraftService["kind"],
    module = "",
  ): DraftService {
    return this.builder.add(name, kind, placement, prefix + module)
  }

  private variableOf({ source }: Listed): string | undefined {
    const layer = this.lookup.layerOf(source)
    return layer && nameOf(titleOf(layer))
  }

  private displayNameOf(listed: Listed): string {
    const { name, kind } = listed.node
    return name ?? this.variableOf(listed) ?? (kind === "plain" ? "a plain layer" : "an unnamed provider")
  }

  /** The names of the entries that `listed` replaced as the provider of `key`, the latest first. */
  private replacedBy({ replaces }: Listed, key: string): Array<string> {
    const all = replaces.map(({ listed }) => listed)
    const ofKey = all.filter((old) => ownKeys(old).includes(key))
    return (ofKey.length > 0 ? ofKey : all).map((old) => this.displayNameOf(old)).toReversed()
  }
}

export const builtStepsOf = ({ order, sequence }: Plan): Set<Step> => new Set([...order, ...sequence])

const levelUnder = (
  parent: Level,
  plan: Plan,
  owner: DraftService,
  candidate: string | undefined,
): Level => ({
  plan,
  parent,
  prefix: plan.child!.lifetime
    ? `${parent.prefix}${plan.lifetime} > `
    : `${owner.id} > ${candidate === undefined ? "" : `${candidate} > `}`,
  placement: {
    lifetime: plan.lifetime,
    owner: owner.id,
    isPrivate: !plan.child!.lifetime,
    candidate,
    use: owner.use === "unused" ? "unused" : "unneeded",
    ...(owner.module !== undefined && { module: owner.module }),
  },
  services: new Map(),
})
