/** From a plan, which is by entry and by level, to one flat list of services. It follows the plan's own links. */
import { type Listed, ownKeys } from "../../internal/plan/listed.ts"
import type { Planned } from "../../internal/plan/plan.ts"
import { isPrivate, outermost, type Plan, type Slot, type Step } from "../../internal/plan/step.ts"
import type { Need, Source } from "../model.ts"
import { namesOf } from "./stepNames.ts"
import { nameOf, type Reading, titleOf } from "../source/lookup.ts"
import type { Draft, Setting, Sheet } from "./graphBuilder.ts"

interface Level {
  readonly plan: Plan
  readonly parent: Level | undefined
  /** What the ids of its services start with. */
  readonly prefix: string
  readonly setting: Setting
  /** By the index of a slot, its box. */
  readonly boxes: Map<number, Draft>
}

export class Services {
  /** By entry, its boxes. A wrapper has that of the service which it wraps. */
  readonly boxesOf: Map<Listed, ReadonlyArray<Draft>> = new Map()
  private readonly sheet: Sheet
  private readonly reading: Reading
  private readonly outside: Map<string, Draft>

  constructor(sheet: Sheet, reading: Reading, outside: ReadonlyMap<string, Draft>) {
    this.outside = new Map(outside)
    this.sheet = sheet
    this.reading = reading
  }

  /** `isBuilt` answers for the steps of the application's own level. */
  draw(
    { plan, unbuilt }: Planned,
    isBuilt: (step: Step) => boolean,
    optionalRoots: ReadonlySet<string>,
  ): void {
    const top: Level = { plan, parent: undefined, prefix: "", setting: {}, boxes: new Map() }
    this.drawLevel(top, isBuilt)
    for (const [index, layer] of [...unbuilt].entries()) {
      this.add(top, `plain override ${index + 1}`, "plain override").provider = this.sourceOf(
        layer,
        undefined,
      )
    }
    for (const slot of plan.roots ?? []) this.boxOf(top, slot, !optionalRoots.has(slot.key)).use = "root"
  }

  sourceOf(value: unknown, name: string | undefined): Source {
    const layer = this.reading.layerOf(value)
    return this.sheet.source(this.reading.identityOf(value), name, layer && titleOf(layer))
  }

  /** Draws a level and those under it, and gives the services that it lists. */
  private drawLevel(level: Level, isBuilt: (step: Step) => boolean): Array<Draft> {
    const { plan } = level
    const names = namesOf(plan, ({ listed }) => this.variableOf(listed))
    const providers = plan.steps.filter(({ node }) => node.role !== "wrapper")
    const wrappers = plan.steps.filter(({ node }) => node.role === "wrapper")
    for (const step of providers) this.declare(level, step, names.get(step)!, isBuilt(step))
    for (const step of wrappers) this.wrap(level, step)
    for (const listed of plan.yielded) this.noteDefault(level, listed)
    for (const step of [...providers, ...wrappers]) this.link(level, step)
    for (const step of providers) this.drawChildren(level, step)
    return [...new Set([...providers, ...wrappers].flatMap(({ listed }) => this.boxesOf.get(listed)!))]
  }

  private declare(level: Level, step: Step, names: ReadonlyArray<string>, isBuilt: boolean): void {
    const { node, listed, outputs, module } = step
    const kind = node.kind === "given" ? "given" : listed.opaque ? "plain" : outputs[0] ? "provided" : "task"
    const provider = kind === "given" ? undefined : this.sourceOf(listed.source, node.name)
    const boxes = names.map((name, index) => {
      const slot = outputs[index]
      const isHidden = slot !== undefined && isPrivate(level.plan, slot) && level.plan.rooms.length > 0
      const service = this.add(level, name, kind, isHidden && module !== undefined ? `${module} > ` : "")
      service.provider = provider
      service.overrides = this.replacedBy(listed, name)
      service.isDefault = node.role === "default"
      service.only = node.only && [...node.only]
      service.use = !isBuilt ? "unused" : node.follows ? "needed" : "unneeded"
      if (module !== undefined) service.module = module
      if (isHidden && step.rooms.some((room) => room !== level.plan.root)) service.isHidden = true
      if (node.ambient) service.isAmbient = true
      if (slot) level.boxes.set(slot.index, service)
      return service
    })
    this.boxesOf.set(listed, boxes)
  }

  /** A service of the parent gets a box here too, as only this level sees it wrapped. */
  private wrap(level: Level, { node, listed, inputs, outputs, needs }: Step): void {
    const key = node.provides[0]!
    const at = needs.findIndex((need) => need.key === key)
    const base = this.boxOf(level, inputs[at]!, !needs[at]!.absent)
    const service = base.owner === level.setting.owner ? base : this.add(level, key, "inherited")
    if (service !== base) this.sheet.join(service, base, "required")
    service.wrappers.push(this.sourceOf(listed.source, node.name))
    level.boxes.set(outputs[0]!.index, service)
    this.boxesOf.set(listed, [service])
  }

  private noteDefault({ plan, boxes }: Level, listed: Listed): void {
    for (const key of listed.provides) {
      const slot = [plan.root, ...plan.rooms].map(({ slots }) => slots.get(key)).find((each) => each?.step)
      const winner = slot && boxes.get(slot.index)
      if (winner && !winner.isDefault) winner.defaults = [...winner.defaults, this.inWords(listed)]
    }
  }

  private link(level: Level, { node, listed, needs, inputs }: Step): void {
    const isWrapper = node.role === "wrapper"
    const kinds = new Map<Draft, Need["kind"]>()
    for (const [index, { key, absent }] of needs.entries()) {
      if (isWrapper && key === node.provides[0]) continue
      const target = this.boxOf(level, inputs[index]!, !absent)
      if (!absent || !kinds.has(target))
        kinds.set(target, absent ? "optional" : isWrapper ? "wrapper" : "required")
    }
    for (const service of this.boxesOf.get(listed)!) {
      for (const [target, kind] of kinds) this.sheet.join(service, target, kind)
    }
  }

  /** The first of a step's services holds all that tops a child. Any other holds its namesake there. */
  private drawChildren(parent: Level, { listed, children }: Step): void {
    const owners = this.boxesOf.get(listed)!
    const first = owners[0]!
    const isChoice = children.length > 1
    if (isChoice) first.candidates = children.map(({ child }) => child!.label)
    for (const plan of children) {
      const level = levelUnder(parent, plan, first, isChoice ? plan.child!.label : undefined)
      const built = builtIn(plan)
      const services = this.drawLevel(level, (step) => first.use !== "unused" && built.has(step))
      for (const tag of plan.child!.overrides) {
        const slot = plan.root.slots.get(tag.key)
        if (!slot) continue
        const held = this.boxOf(level, outermost(slot), true)
        for (const owner of owners)
          if (owner === first || owner.name === tag.key) this.sheet.join(owner, held, "holds")
      }
      for (const service of services)
        if (!this.sheet.isNeeded(service)) this.sheet.join(first, service, "holds")
    }
  }

  /** The box that a slot stands for. One that no entry fills gets a box of its own. */
  private boxOf(level: Level, slot: Slot, isRequired: boolean): Draft {
    const { index, key, supply, room, fallback, parent } = slot
    const isLeftToPlain = room !== undefined && supply === "plain"
    let service = level.boxes.get(index)
    if (!service && fallback && !isLeftToPlain) return this.boxOf(level, outermost(fallback), isRequired)
    if (!service && parent && !isLeftToPlain) return this.boxOf(level.parent!, parent, isRequired)
    if (!service && supply === "declared") {
      service = this.outside.get(key) ?? this.add(level, key, "outside")
      this.outside.set(key, service)
    }
    service ??= this.add(level, key, supply === "plain" ? "undeclared" : "absent")
    if (room?.name !== undefined) service.module ??= room.name
    level.boxes.set(index, service)
    if (isRequired && service.kind === "absent") service.kind = "missing"
    return service
  }

  private add({ prefix, setting }: Level, name: string, kind: Draft["kind"], module = ""): Draft {
    return this.sheet.add(name, kind, setting, prefix + module)
  }

  private variableOf({ source }: Listed): string | undefined {
    const layer = this.reading.layerOf(source)
    return layer && nameOf(titleOf(layer))
  }

  private inWords(listed: Listed): string {
    const { name, kind } = listed.node
    return name ?? this.variableOf(listed) ?? (kind === "plain" ? "a plain layer" : "an unnamed provider")
  }

  /** The entries that `listed` took over from as to `key`, the latest first. */
  private replacedBy({ replaces }: Listed, key: string): Array<string> {
    const all = replaces.map(({ listed }) => listed)
    const ofKey = all.filter((old) => ownKeys(old).includes(key))
    return (ofKey.length > 0 ? ofKey : all).map((old) => this.inWords(old)).toReversed()
  }
}

export const builtIn = ({ order, sequence }: Plan): Set<Step> => new Set([...order, ...sequence])

const levelUnder = (parent: Level, plan: Plan, owner: Draft, candidate: string | undefined): Level => ({
  plan,
  parent,
  prefix: plan.child!.lifetime
    ? `${parent.prefix}${plan.lifetime} > `
    : `${owner.id} > ${candidate === undefined ? "" : `${candidate} > `}`,
  setting: {
    lifetime: plan.lifetime,
    owner: owner.id,
    isPrivate: !plan.child!.lifetime,
    candidate,
    use: owner.use === "unused" ? "unused" : "unneeded",
    ...(owner.module !== undefined && { module: owner.module }),
  },
  boxes: new Map(),
})
