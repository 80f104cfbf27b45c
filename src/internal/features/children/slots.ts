/** The slots by which a child level reads its parent's services. */
import { hasReference, isReference, none } from "../../model/node.ts"
import { type Feature, type Level, makeSlot, type Pass, passOf } from "../../plan/level.ts"
import { readsOf } from "../../plan/link.ts"
import { resolve } from "../../plan/resolve.ts"
import { outermost, type Slot } from "../../plan/step.ts"

/** Keeps, by the index of each slot of the parent, the slot that stands for it on a child level. */
export const inheritedSlots: Feature<Pass & { readonly byIndex: Map<number, Slot> }> = (level) => {
  const byIndex = new Map<number, Slot>()
  return {
    byIndex,
    // Linking will make more of them visible in the root, but the level does not put those out. Hence the copies.
    expose() {
      level.inherited = [...byIndex.values()].flatMap((slot) =>
        slot.visibleIn.length > 0 ? { ...slot } : none,
      )
    },
    afterLink(step) {
      for (const [slot, isRequired] of readsOf(step)) noteImport(level, slot, isRequired)
    },
    // An opening hands on what it shows. Anything else of a shared module is waited for only where it is needed.
    check() {
      if (!level.parent!.child.lifetime) return
      for (const slot of level.inherited)
        if (slot.visibleIn.includes(level.root)) noteImport(level, slot, true)
    },
  }
}

/** Notes that the parent's service behind `slot`, if there is one, must outlive this level. */
export const noteImport = ({ imports }: Level, { parent, namespace }: Slot, isRequired: boolean): void => {
  if (parent) imports.set(parent, imports.get(parent) || (isRequired && !namespace))
}

/** The slot that stands on `level` for `slot` of `owner`, a level around it. */
export const inheritedSlot = (level: Level, owner: Level, slot: Slot): Slot => {
  if (level === owner) return slot
  const parent = outermost(inheritedSlot(level.parent!.level, owner, slot))
  const { byIndex } = passOf(level, inheritedSlots)
  if (!byIndex.has(parent.index))
    byIndex.set(parent.index, makeSlot(level, slot.key, slot.supply, { parent }))
  return byIndex.get(parent.index)!
}

/** What the step that opens this level would get. */
export const inParent = ({ parent }: Level, key: string): Slot | undefined =>
  parent && outermost(resolve(parent.level, parent.owner.namespaces, key))

export const slotFor = (level: Level, key: string): Slot => {
  const { child, owner, level: parent } = level.parent!
  const namespace = level.root.plain.length > 0 ? level.root : undefined
  const isOverridden = level.overrides.has(key)
  // A reference that the level may set, but does not, is still the parent's.
  const mayInherit = hasReference(child.overrides, key) && !owner.node.provides.includes(key)
  if (isOverridden && !mayInherit) return makeSlot(level, key, namespace ? "plain" : "none", { namespace })
  const above = inParent(level, key)!
  return namespace && (isOverridden || isUnset(above))
    ? makeSlot(level, key, "plain", { namespace, parent: above })
    : inheritedSlot(level, parent, above)
}

export const declaredSlot = (level: Level, key: string): Slot | undefined => {
  const above = inParent(level, key)!
  return isUnset(above) ? undefined : inheritedSlot(level, level.parent!.level, above)
}

/** Whether `slot` has no known provider. A wrapper of a reference is none. */
const isUnset = ({ step, parent, supply }: Slot): boolean =>
  step
    ? step.node.role === "wrapper" && isReference(step.node.tags[0]!) && isUnset(step.inputs[0]!)
    : supply !== "declared" || (parent !== undefined && isUnset(parent))

/** The slot that holds the service which `slot` stands for, on whichever level and under any wrappers. */
export const originOf = (slot: Slot): Slot => {
  const next = slot.step?.node.role === "wrapper" ? slot.step.inputs[0] : (slot.fallback ?? slot.parent)
  return next ? originOf(next) : slot
}
