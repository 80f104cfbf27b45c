/** One name stands for one provider, in each room. */
import { duplicate, type Fault, fault, givenTwice, inLifetime } from "../model/fault.ts"
import { type Level, makeSlot } from "./level.ts"
import { ownKeys, report } from "./listed.ts"
import { exposes, type Room, type Slot, type Step } from "./step.ts"

/** Makes a slot for each of `keys`, and gives it its name in the step's rooms. */
export const declare = (
  level: Level,
  step: Step,
  keys: ReadonlyArray<string> = ownKeys(step.listed),
): void => {
  step.outputs = keys.map((key) => {
    const slot = makeSlot(level, key, "declared", step)
    if (level.rooms.length > 0) for (const room of step.rooms) claim(level, room, slot)
    else if (name(level, level.root, slot)) slot.shownIn = step.rooms
    return slot
  })
}

/** Gives `slot` its name in `room`, and in each room that it is exposed to from there. */
export const claim = (level: Level, room: Room, slot: Slot): void => {
  if (room === level.root && slot.parent && level.overrides.has(slot.key)) return
  if (!name(level, room, slot)) return
  slot.shownIn = [...slot.shownIn, room]
  if (exposes(room, slot.key)) for (const outer of room.outer) claim(level, outer, slot)
}

const name = (level: Level, room: Room, slot: Slot): boolean => {
  const first = room.slots.get(slot.key)
  if (!first) room.slots.set(slot.key, slot)
  else if (first !== slot) rival(level, first, slot)
  return !first
}

export const rival = (level: Level, ...slots: Array<Slot>): void => {
  const { key } = slots[0]!
  level.rivals.set(key, new Set([...(level.rivals.get(key) ?? []), ...slots]))
}

export const reportDuplicates = (level: Level): void => {
  for (const [key, slots] of level.rivals) {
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
  const modules = slots.map((slot, index) => steps[index]?.module ?? slot.room?.name)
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
