/** The services of a build: reading a slot, and filling one. */
import { defaultOf } from "../adapter/effect.ts"
import { type AnyTag, isReference } from "../model/node.ts"
import { outermost, type Room, type Slot, type Step } from "../plan/step.ts"
import { replace } from "./inPlace.ts"
import { Absent, type Build, find, makeShown, type Shown } from "./state.ts"

/** The service that this build or a parent has for `slot`, or `Absent`. */
export const lookUp = (build: Build, slot: Slot): unknown => {
  const value = build.values[slot.index]
  if (value !== Absent) return value
  if (slot.fallback) return lookUp(build, outermost(slot.fallback))
  return slot.parent ? lookUp(build.parent![0], slot.parent) : Absent
}

/** What a consumer gets: that, or else whatever the context has. An opener's reference wins over the parent's. */
export const read = (build: Build, slot: Slot, reference: boolean = false): unknown => {
  const value = build.values[slot.index]
  if (value !== Absent) return value
  if (slot.fallback) {
    const outer = read(build, outermost(slot.fallback), reference)
    if (outer !== Absent) build.fillers[slot.index] = null
    return outer
  }
  const inherited = reference ? Absent : lookUp(build, slot)
  if (inherited !== Absent)
    return isApplications(build, slot) ? asOpenerHasIt(build, slot.key, inherited) : inherited
  const found = find(build.context, slot.key)
  return found === Absent && slot.parent ? read(build.parent![0], slot.parent, reference) : found
}

/** Whether the service that a child inherits for `slot` is from the top level, and not from a lifetime between. */
const isApplications = (build: Build, slot: Slot): boolean => {
  if (!build.parent) return true
  if (build.values[slot.index] !== Absent) return false
  return slot.fallback
    ? isApplications(build, outermost(slot.fallback))
    : isApplications(build.parent[0], slot.parent!)
}

/**
 * As under `Effect.provide`, an opener may put another service in the place of the application's, such as a
 * transaction for the database. What the application hides from the program, or was started under, does not count.
 */
export const asOpenerHasIt = (build: Build, key: string, service: unknown): unknown => {
  let own: unknown = Absent
  let application = build
  for (; application.parent; application = application.parent[0])
    if (own === Absent && application.plan.child!.lifetime && !application.home)
      own = find(application.context, key)
  if (own === Absent || own === service) return service
  const { plan, root, context } = application
  const isShown = root.services.get(key) === service && (plan.roots?.some((slot) => slot.key === key) ?? true)
  return isShown && own !== find(context, key) ? own : service
}

export const shownIn = (build: Build, room: Room): Shown => {
  if (room === build.plan.root) return build.root
  const rooms = (build.rooms ??= new Map<Room, Shown>())
  return rooms.get(room) ?? rooms.set(room, makeShown()).get(room)!
}

export const show = (shown: Shown, key: string, service: unknown): void => {
  shown.services.set(key, service)
  shown.since?.set(key, service)
}

export const fill = (build: Build, slot: Slot, service: unknown): void => {
  if (slot.step?.inPlace) for (const each of replace(build, slot.step)) fill(build, each, service)
  build.values[slot.index] = service
  if (slot.wrappers.length === 0) {
    const { shownIn: rooms, key } = slot
    for (let index = 0; index < rooms.length; index++) show(shownIn(build, rooms[index]!), key, service)
  }
  const waiting = build.parked?.get(slot.key)
  if (!waiting) return
  build.parked!.delete(slot.key)
  for (const step of waiting) build.woken.push(step)
}

/** The step that has filled `slot` on this level. */
export const fillerOf = (build: Build, slot: Slot): Step | undefined =>
  slot.step ?? build.fillers[slot.index] ?? (slot.fallback && fillerOf(build, outermost(slot.fallback)))

export const setsReference = (room: Room, key: string): boolean =>
  room.slots.get(key)?.step?.node.tags.some((tag) => tag.key === key && isReference(tag)) === true

/** A service that a private part was built for. A reference that nothing sets has its default. */
export const serviceIn = ({ root: { services } }: Build, tag: AnyTag): unknown =>
  services.has(tag.key) || !isReference(tag) ? services.get(tag.key) : defaultOf(tag)
