/** Takes in what a layer put out, which may be more or less than its type said. */
import {
  defaultAgainstPlain,
  type Fault,
  notInLayer,
  notInMock,
  outOfOrder,
  plainDuplicate,
  plainMember,
  strayMember,
} from "../model/fault.ts"
import { isReference } from "../model/node.ts"
import { swapOf } from "../model/swaps.ts"
import { layerOf } from "../plan/listed.ts"
import { type Room, type Step } from "../plan/step.ts"
import { wasIn } from "./inPlace.ts"
import { notePlainDuplicate } from "./plainDuplicates.ts"
import { Absent, type Build, find, hasEnded } from "./state.ts"
import { inHandOrder } from "./contexts.ts"
import { fill, setsReference, show, shownIn } from "./store.ts"

/** Gives the first fault that it finds. */
export const takeIn = (build: Build, step: Step, output: ReadonlyMap<string, unknown>): Fault | undefined => {
  for (const slot of step.outputs) {
    if (!output.has(slot.key))
      return swapOf(build.host.swaps, layerOf(step.listed)) ? notInMock(slot.key) : notInLayer(slot.key)
    fill(build, slot, output.get(slot.key))
  }
  for (const [key, service] of output) {
    if (step.node.provides.includes(key)) continue
    // What an ambient layer sets is for all, even from inside a module.
    const everywhere = step.node.ambient && !step.rooms.some((room) => room.slots.get(key)?.room === room)
    for (const room of everywhere ? [build.plan.root] : step.rooms) {
      const fault = takeUndeclared(build, step, room, key, service)
      if (fault) return fault
    }
  }
  return undefined
}

/**
 * Two layers may set one reference, and a key does not tell whether it is one. So the later wins, as by hand,
 * unless the key is that of a service which a provider declares.
 */
export const takeUndeclared = (
  build: Build,
  step: Step,
  room: Room,
  key: string,
  service: unknown,
): Fault | undefined => {
  const shown = shownIn(build, room)
  const slot = room.slots.get(key)
  const known = slot ? build.values[slot.index] : Absent
  const isNew =
    known === Absent ? shown.services.get(key) !== service || !shown.services.has(key) : known !== service
  const last = shown.undeclared.get(key)
  const losesTo = (other: Step) => other !== step && inHandOrder(build, [other, step])[0] === step
  if (!isNew || (slot && wasIn(build, slot, service))) {
    if (last && !losesTo(last)) shown.undeclared.set(key, step)
    return undefined
  }
  if (slot?.step) {
    if (!setsReference(room, key))
      return slot.step.node.role === "default" ? defaultAgainstPlain(key) : plainDuplicate(key)
    if (losesTo(slot.step)) return undefined
  } else if (room === build.plan.root && isDeclaredAround(build, key, service)) {
    return plainDuplicate(key)
  } else if (last && last !== step) {
    notePlainDuplicate(build, key, [last, step])
  }
  const member = checkMember(build, room, key)
  if (member || (last && losesTo(last))) return member
  shown.undeclared.set(key, step)
  if (!slot || slot.step) return void show(shown, key, service)
  if (build.fillers[slot.index] === null) return outOfOrder(`a provider in ${room.name}`, key)
  // A wrapper that has been built would hide the new service.
  const isLate = slot.wrappers[0] ? hasEnded(build, slot.wrappers[0]) : build.replaced?.has(slot.index)
  if (isLate) return shown.services.get(key) === service ? undefined : outOfOrder(`a wrapper of ${key}`, key)
  build.fillers[slot.index] = step
  return void fill(build, slot, service)
}

/** Whether a parent, or the outside, is known to have another provider of `key`. */
export const isDeclaredAround = (build: Build, key: string, service: unknown): boolean => {
  if (build.plan.child?.overrides.some((tag) => tag.key === key) || build.plan.collections.includes(key))
    return false
  if (!build.parent) return build.host.outside.includes(key) && find(build.context, key) !== service
  const [parent] = build.parent
  const { root } = parent.plan
  if (!root.slots.get(key)?.step) return isDeclaredAround(parent, key, service)
  return !setsReference(root, key) && parent.root.services.get(key) !== service
}

/** A collection cannot gather what it does not know of. */
const checkMember = ({ plan }: Build, room: Room, key: string): Fault | undefined => {
  if (key.includes("#"))
    return plan.collections.some((name) => key.startsWith(`${name}#`)) ? plainMember(key) : undefined
  const stray = room === plan.root && plan.members.find((member) => member.startsWith(`${key}#`))
  return stray ? strayMember(stray, key) : undefined
}

/** Whether a step declares a service that a plain layer of a parent has turned out to provide. */
export const clashWithParent = (build: Build, step: Step): Fault | undefined => {
  const { child, root, collections } = build.plan
  const twice = step.outputs.find(({ key, shownIn: rooms }) => {
    if (!rooms.includes(root) || collections.includes(key)) return false
    if (child?.overrides.some((tag) => tag.key === key)) return false
    if (step.node.tags.some((tag) => tag.key === key && isReference(tag))) return false
    for (let parent = build.parent; parent; parent = parent[0].parent)
      if (parent[0].root.undeclared.has(key)) return true
    return false
  })
  return twice && step.node.role !== "wrapper" ? plainDuplicate(twice.key) : undefined
}
