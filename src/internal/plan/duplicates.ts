/** In each namespace, one key stands for one provider. */
import { duplicate, type Fault, inLifetime } from "../model/fault.ts"
import { askPasses, type Level, makeSlot } from "./level.ts"
import { ownKeys, report } from "./listed.ts"
import { declaredAround } from "./resolve.ts"
import { type Namespace, type Slot, type Step } from "./step.ts"

/** Makes a slot for each of `keys`, and registers it in the step's namespaces. */
export const declare = (
  level: Level,
  step: Step,
  keys: ReadonlyArray<string> = ownKeys(step.listed),
): void => {
  step.outputs = keys.map((key) => {
    const slot = makeSlot(level, key, "declared", { step })
    if (level.modules) level.modules.claim(step.namespaces, slot)
    else if (register(level, level.root, slot)) slot.visibleIn = step.namespaces
    return slot
  })
}

/** Gives whether `slot` is the first of its key in `namespace`. */
export const register = (level: Level, namespace: Namespace, slot: Slot): boolean => {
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
    if (around && originOf(level, around) !== originOf(level, slot)) noteDuplicates(level, around, slot)
  }
}

export const reportDuplicates = (level: Level): void => {
  for (const [key, duplicates] of level.duplicates) {
    const slots = [...duplicates]
    const steps = slots.map((slot) => originOf(level, slot).step)
    const explained = askPasses(level, (pass) => pass.explainDuplicate?.(key, slots))
    report(
      level.notes,
      explained ?? sentence(level, key, slots, steps),
      ...steps.flatMap((step) => step?.listed ?? []),
    )
  }
}

/** A child level may have a slot of its own for a service of its parent. */
const originOf = (level: Level, slot: Slot): Slot => level.parent?.originOf(slot) ?? slot

const sentence = (level: Level, key: string, slots: Array<Slot>, steps: Array<Step | undefined>): Fault => {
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
  return duplicate(key, names, inLifetime(level.lifetime) + hint, hasPlain ? "swap" : "override")
}
