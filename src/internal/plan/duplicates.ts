/** In each namespace, one key stands for one provider. */
import { duplicate, type Fault, fault, givenTwice, inLifetime } from "../model/fault.ts"
import { type Level, makeSlot } from "./level.ts"
import { ownKeys, report } from "./listed.ts"
import { declaredAround, originOf } from "./resolve.ts"
import { exposes, type Namespace, type Slot, type Step } from "./step.ts"

/** Makes a slot for each of `keys`, and registers it in the step's namespaces. */
export const declare = (
  level: Level,
  step: Step,
  keys: ReadonlyArray<string> = ownKeys(step.listed),
): void => {
  step.outputs = keys.map((key) => {
    const slot = makeSlot(level, key, "declared", { step })
    if (level.namespaces.length > 0) for (const namespace of step.namespaces) claim(level, namespace, slot)
    else if (register(level, level.root, slot)) slot.visibleIn = step.namespaces
    return slot
  })
}

/** Registers `slot` in `namespace`, and in each namespace that it is exposed to from there. */
export const claim = (level: Level, namespace: Namespace, slot: Slot): void => {
  if (namespace === level.root && slot.parent && level.overrides.has(slot.key)) return
  if (!register(level, namespace, slot)) return
  slot.visibleIn = [...slot.visibleIn, namespace]
  if (exposes(namespace, slot.key)) for (const outer of namespace.outer) claim(level, outer, slot)
}

/** Gives whether `slot` is the first of its key in `namespace`. */
const register = (level: Level, namespace: Namespace, slot: Slot): boolean => {
  const first = namespace.slots.get(slot.key)
  if (!first) namespace.slots.set(slot.key, slot)
  else if (first !== slot) noteDuplicates(level, first, slot)
  return !first
}

export const noteDuplicates = (level: Level, ...slots: Array<Slot>): void => {
  const { key } = slots[0]!
  level.duplicates.set(key, new Set([...(level.duplicates.get(key) ?? []), ...slots]))
}

/** What a level puts out must not also come from its parent, or from the outside. */
export const noteDuplicatesAround = (level: Level): void => {
  if (!level.parent && level.outside.length === 0) return
  for (const [key, slot] of level.root.slots) {
    const isOwn = !level.overrides.has(key) && (slot.step || slot.parent || slot.namespace)
    const around = isOwn && declaredAround(level, key)
    if (around && originOf(around) !== originOf(slot)) noteDuplicates(level, around, slot)
  }
}

export const reportDuplicates = (level: Level): void => {
  for (const [key, slots] of level.duplicates) {
    const steps = [...slots].map(providerOf)
    report(
      level.notes,
      sentence(level, key, [...slots], steps),
      ...steps.flatMap((step) => step?.listed ?? []),
    )
  }
}

const providerOf = (slot: Slot): Step | undefined =>
  slot.step?.node.role === "wrapper"
    ? providerOf(slot.step.inputs[0]!)
    : (slot.step ?? (slot.parent && providerOf(slot.parent)))

const sentence = (level: Level, key: string, slots: Array<Slot>, steps: Array<Step | undefined>): Fault => {
  const modules = slots.map((slot, index) => steps[index]?.module ?? slot.namespace?.name)
  const where = inLifetime(level.lifetime)
  if (slots.filter((slot) => slot.step?.node.kind === "given").length > 1) return givenTwice(key, where)
  if (modules.some(Boolean)) {
    const places = modules.map((module) => (module ? `in ${module}` : "outside any module"))
    return fault("duplicate", `${key} has more than one provider (${places.join(", ")})${where}`, key)
  }
  const own = slots.flatMap((slot) => slot.step?.listed ?? [])
  const [first, second] = own
  const shared = second && first?.source === second.source && first?.within?.outer !== second.within?.outer
  const names = second ? own.map(({ node }) => node.name) : []
  const hint = shared
    ? "; if two wirings include it, share it with Module.make"
    : second && first!.source !== second.source && own.some(({ provides }) => provides.length > 1)
      ? "; to take only some of a layer's services, list it in Module.make with `exposes`"
      : ""
  const hasPlain = steps.some((step) => step?.node.kind === "plain")
  return duplicate(key, names, where + hint, hasPlain ? "swap" : "override")
}
