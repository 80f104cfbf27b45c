/** A wrapper wraps the provider that it sees, for all of that provider's consumers on its level. */
import { none } from "../model/node.ts"
import { type Level, makeSlot } from "./level.ts"
import { inParent, resolve } from "./resolve.ts"
import { isOn, outermost, type Slot, type Step, wayOut } from "./step.ts"

/** Chains each wrapper onto its service. One that is there already, by reference, is taken out. */
export const wrap = (level: Level): void => {
  const repeated = new Set<Step>()
  for (const step of level.steps) {
    if (step.node.role !== "wrapper") continue
    const key = step.node.provides[0]!
    const base = resolve(level, step.rooms, key)
    // What the level's own list would get from the parent too, the opening shows wrapped.
    if (base.parent && base.parent === inParent(level, key)) resolve(level, [level.root], key)
    const inner = outermost(base)
    if (isWrappedBy(inner, step.listed.source)) {
      repeated.add(step)
      continue
    }
    const output = makeSlot(level, key, "declared", step)
    step.outputs = [output]
    if (inner.fallback || inner.room?.plain.some(({ rooms }) => rooms.length > 1)) {
      wrapInPlace(level, step, wayOut(inner))
      continue
    }
    output.shownIn = base.shownIn
    if (inner !== base) inner.shownIn = []
    base.wrappers = [...base.wrappers, step]
    step.inputs = [inner]
  }
  if (repeated.size > 0) level.steps = level.steps.filter((step) => !repeated.has(step))
}

/**
 * In a module with plain layers, only building them tells whether the service is the module's own, or one
 * that it shares. So the wrapper replaces it in whichever slots have it, and their consumers wait for that.
 */
const wrapInPlace = (level: Level, step: Step, slots: ReadonlyArray<Slot>): void => {
  step.inPlace = slots
  // The copies keep the wrapper from reading the wrappers that are listed after it.
  const copy = (fallback: Slot | undefined, slot: Slot): Slot => ({ ...slot, wrappers: none, fallback })
  step.inputs = [slots.reduceRight(copy, undefined)!]
  const { key } = slots[0]!
  // Each room that such a layer is shared with needs a slot to be wrapped in.
  for (const { room } of slots)
    for (const { rooms } of room?.plain ?? none) for (const each of rooms) resolve(level, [each], key)
  level.inPlace.set(key, [...(level.inPlace.get(key) ?? none), step])
}

/** The wrappers that may yet replace the service that is found on `way`. */
export const pendingOn = (level: Level, way: ReadonlyArray<Slot>): ReadonlyArray<Step> =>
  level.inPlace
    .get(way[0]!.key)
    ?.filter(({ inPlace }) =>
      inPlace!.some(
        (slot) =>
          isOn(way, slot) ||
          slot.room?.plain.some(({ rooms }) => way.some(({ room }) => room && rooms.includes(room))),
      ),
    ) ?? none

const isWrappedBy = (slot: Slot | undefined, source: unknown): boolean =>
  slot?.step?.node.role === "wrapper"
    ? slot.step.listed.source === source || isWrappedBy(slot.step.inputs[0], source)
    : slot !== undefined && isWrappedBy(slot.parent, source)
