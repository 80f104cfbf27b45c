/** Each module is built once, at its first inclusion. One with `exposes` is a namespace of its own. */
import { typed } from "../../model/cast.ts"
import { fault, notExposed } from "../../model/fault.ts"
import { type AnyTag, isReference } from "../../model/node.ts"
import type { Wiring } from "../../model/wiring.ts"
import {
  addStep,
  type Feature,
  type Level,
  makeNamespace,
  makeSlot,
  type Pass,
  passOf,
} from "../../plan/level.ts"
import { type Module, report } from "../../plan/listed.ts"
import { resolve } from "../../plan/resolve.ts"
import type { Namespace, Slot, Step } from "../../plan/step.ts"
import { expectService } from "../expected.ts"
import { waitAlongFallbacks } from "./conditionalWaits.ts"
import { inheritModules, warnOfOverriddenNeeds } from "./inherited.ts"
import { claim, exposedTo } from "./namespaces.ts"
import type { Inherited, Placed } from "./placed.ts"
import { resolverFor } from "./resolve.ts"
import { moduleHooks } from "./runtime.ts"
import { moduleSentences } from "./sentences.ts"
import { ModuleServices } from "./services.ts"

export const modules: Feature<Modules> = (level) => new Modules(level)

export class Modules implements Pass {
  readonly #level: Level
  readonly #placed = new Map<Wiring, Placed>()
  /** The modules of this level, each after those that it includes. */
  readonly #innermostFirst: Array<Placed> = []
  readonly #inherited: Array<Inherited> = []

  constructor(level: Level) {
    this.#level = level
    level.modules = {
      resolve: resolverFor(level),
      claim: (namespaces, slot) => namespaces.forEach((namespace) => claim(level, namespace, slot)),
    }
    passOf(level, moduleSentences)
  }

  /** Makes a step of each of the module's entries, unless it has been included before. */
  include(module: Module, includer?: Placed, outerName?: string): void {
    const placed = this.#find(module) ?? this.#unfold(module, module.name ?? outerName)
    includer?.includes.push(placed)
    if (placed.level === this.#level) placed.includers.add(includer)
    else this.#inherited.push({ placed, includer })
  }

  place(): void {
    const level = this.#level
    for (const { module, includers, namespaces, steps } of this.#innermostFirst.toReversed()) {
      const outer = [...new Set([...includers].flatMap((includer) => includer?.namespaces ?? level.root))]
      if (module.exposes) {
        const own = { ...makeNamespace(module.name, module.exposes), outer }
        namespaces.push(own)
        level.namespaces.unshift(own)
      } else {
        namespaces.push(...outer)
      }
      const inSight = modulesAround(namespaces)
      for (const step of steps) step.modulesInSight = inSight
    }
  }

  inherit(): void {
    inheritModules(this.#level, this.#inherited)
    warnOfOverriddenNeeds(this.#level, this.#inherited)
  }

  /** What a module exposes and none of its providers has, one of its plain layers must put out. */
  expose(): void {
    for (const namespace of this.#level.namespaces) {
      for (const tag of namespace.exposes!) {
        const slot = this.#slotToExpose(namespace, tag)
        if (slot)
          expectService(this.#level, slot, notExposed(tag.key, slot.namespace?.name ?? namespace.name!))
      }
    }
  }

  afterLink(step: Step): void {
    waitAlongFallbacks(this.#level, step)
  }

  check(): void {
    if (this.#level.namespaces.length === 0) return
    this.#level.services = ModuleServices
    this.#level.hooks.push(moduleHooks(this.#level))
  }

  #unfold(module: Module, name: string | undefined): Placed {
    this.#checkName(module)
    const level = this.#level
    const placed: Placed = { module, level, includers: new Set(), includes: [], steps: [], namespaces: [] }
    this.#placed.set(module.source, placed)
    for (const item of module.items) {
      if ("node" in item) placed.steps.push(addStep(level, item, placed.namespaces, name))
      else this.include(item.module, placed, name)
    }
    this.#innermostFirst.push(placed)
    return placed
  }

  /** The modules of this level, and then those of each level around it. */
  #tables(): Array<ReadonlyMap<Wiring, Placed>> {
    const tables: Array<ReadonlyMap<Wiring, Placed>> = []
    for (let level: Level | undefined = this.#level; level; level = level.parent?.level) {
      const pass = typed<Modules | undefined>(level.passes.get(modules))
      if (pass) tables.push(pass.#placed)
    }
    return tables
  }

  /** A parent's module serves here too, unless this level has rewritten it in a way that the parent has not. */
  #find({ source, rewrites }: Module): Placed | undefined {
    const [placed] = this.#tables().flatMap((table) => table.get(source) ?? [])
    if (!placed || placed.level === this.#level) return placed
    return [...rewrites].every((by) => placed.module.rewrites.has(by)) ? placed : undefined
  }

  #checkName({ name, source }: Module): void {
    const isNamesake = ({ module }: Placed) => module.name === name && module.source !== source
    if (name !== undefined && this.#tables().some((table) => [...table.values()].some(isNamesake)))
      report(this.#level.notes, fault("duplicate", `two different modules are named ${name}`))
  }

  /** Gives the slot, if only the start can tell whether the module has the service. */
  #slotToExpose(namespace: Namespace, tag: AnyTag): Slot | undefined {
    const level = this.#level
    const { key } = tag
    // A member is never private, so it is there for the module's includers whoever lists it.
    if (namespace.slots.has(key) || (key.includes("#") && level.root.slots.has(key))) return undefined
    if (namespace.plain.length > 0) {
      const slot = exposedAlready(namespace, key) ?? makeSlot(level, key, "plain", { namespace })
      claim(level, namespace, slot)
      return isReference(tag) ? undefined : slot
    }
    if (level.underPlain) {
      const slot = resolve(level, namespace.outer, key)
      return slot.supply === "plain" ? slot : undefined
    }
    if (!isReference(tag)) report(level.notes, notExposed(key, namespace.name!))
    return undefined
  }
}

/** `namespaces` and those around them, from the outermost in, but for the root. */
const modulesAround = (namespaces: ReadonlyArray<Namespace>): Array<Namespace> => {
  const found = new Set(namespaces)
  for (const namespace of found) for (const outer of namespace.outer) found.add(outer)
  return [...found].filter(({ exposes }) => exposes).toReversed()
}

/** Two modules that share a plain layer may both expose its service. If it is not that layer's, types tell. */
const exposedAlready = (namespace: Namespace, key: string): Slot | undefined =>
  [...exposedTo([namespace], key)]
    .map(({ slots }) => slots.get(key))
    .find((slot) => slot?.namespace?.plain.some((step) => step.namespaces.includes(namespace)))
