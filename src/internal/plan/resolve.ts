/** Finds the slot that a name stands for: in the consumer's rooms, then outwards, then in the parent. */
import { isReference } from "../model/node.ts"
import { rival } from "./duplicates.ts"
import { type Level, makeSlot, standIn } from "./level.ts"
import { outermost, type Room, type Slot } from "./step.ts"

export const resolve = (level: Level, rooms: ReadonlyArray<Room>, key: string): Slot => {
  if (rooms.length === 1) return resolveIn(level, rooms[0]!, key)
  const found = rooms.map((room) => resolveIn(level, room, key))
  const declared = new Set(found.map(certain).filter((slot) => slot.supply === "declared"))
  if (declared.size > 1) rival(level, ...declared)
  const likely = found.filter((slot) => slot.supply !== "none")
  const nearest = likely.find((slot) => slot.supply === "declared") ?? likely[0] ?? found[0]!
  // Plain layers of any of the rooms may have it, so each is tried in turn.
  return declared.size > 0
    ? nearest
    : [...new Set(likely)].reduce(
        (rest, slot) => (slot === nearest || !slot.room ? rest : { ...slot, fallback: rest }),
        nearest,
      )
}

/** The slot that a need gets if no plain layer on the way has the service. */
const certain = (slot: Slot): Slot => (slot.fallback ? certain(slot.fallback) : slot)

/** The slot that holds a service which `slot` stands for, on whichever level and under any wrappers. */
export const originOf = (slot: Slot): Slot => {
  const next = slot.step?.node.role === "wrapper" ? slot.step.inputs[0] : (slot.fallback ?? slot.parent)
  return next ? originOf(next) : slot
}

const resolveIn = (level: Level, room: Room, key: string): Slot => {
  const known = room.slots.get(key) ?? level.resolved.get(room)?.get(key)
  if (known) return known
  const slot = room === level.root ? fromAround(level, key) : fromOuter(level, room, key)
  if (slot.room === room || room === level.root) {
    room.slots.set(key, slot)
    if (!slot.shownIn.includes(room)) slot.shownIn = [...slot.shownIn, room]
  } else {
    level.resolved.set(room, (level.resolved.get(room) ?? new Map<string, Slot>()).set(key, slot))
  }
  return slot
}

const fromOuter = (level: Level, room: Room, key: string): Slot => {
  const outer = resolve(level, room.outer, key)
  if (room.plain.length === 0) return outer
  return makeSlot(level, key, outer.supply === "declared" ? "declared" : "plain", undefined, room, outer)
}

const fromAround = (level: Level, key: string): Slot => {
  const { root, parent, underPlain } = level
  const own = root.plain.length > 0 ? root : undefined
  const overridden = level.overrides.has(key)
  // A reference that the level may set, but does not, is still the parent's.
  const mayInherit =
    parent?.child.overrides.some((tag) => tag.key === key && isReference(tag)) &&
    !parent.holder.node.provides.includes(key)
  if (overridden && !mayInherit) return makeSlot(level, key, own ? "plain" : "none", undefined, own)
  if (!parent) {
    return level.outside.some((tag) => tag.key === key)
      ? makeSlot(level, key, "declared")
      : makeSlot(level, key, own || underPlain ? "plain" : "none", undefined, own)
  }
  const above = inParent(level, key)!
  return own && (overridden || isUnset(above))
    ? makeSlot(level, key, "plain", undefined, own, undefined, above)
    : standIn(level, parent.level, above)
}

/** What the step that holds this level would get. */
export const inParent = ({ parent }: Level, key: string): Slot | undefined =>
  parent && outermost(resolve(parent.level, parent.holder.rooms, key))

/** The slot of a service that is known to come from the parent or from the outside. */
export const declaredAround = (level: Level, key: string): Slot | undefined => {
  if (!level.parent)
    return level.outside.some((tag) => tag.key === key) ? makeSlot(level, key, "declared") : undefined
  const above = inParent(level, key)!
  return !isUnset(above) ? standIn(level, level.parent.level, above) : undefined
}

/** Whether `slot` has no known provider. A wrapper of a reference is none. */
const isUnset = ({ step, parent, supply }: Slot): boolean =>
  step
    ? step.node.role === "wrapper" && isReference(step.node.tags[0]!) && isUnset(step.inputs[0]!)
    : supply !== "declared" || (parent !== undefined && isUnset(parent))
