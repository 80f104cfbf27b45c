/** Finds the slot that a key stands for: in the consumer's modules, then in the level's own list, then around it. */
import { type Level, makeSlot } from "./level.ts"
import type { Namespace, Slot } from "./step.ts"

export const resolve = (level: Level, namespaces: ReadonlyArray<Namespace>, key: string): Slot =>
  level.modules ? level.modules.resolve(namespaces, key) : resolveInRoot(level, key)

export const resolveInRoot = (level: Level, key: string): Slot => {
  const { root, parent } = level
  const known = root.slots.get(key)
  if (known) return known
  const slot = parent ? parent.slotFor(level, key) : (declaredAround(level, key) ?? undeclared(level, key))
  root.slots.set(key, slot)
  if (!slot.visibleIn.includes(root)) slot.visibleIn = [...slot.visibleIn, root]
  return slot
}

const undeclared = (level: Level, key: string): Slot =>
  level.root.plain.length > 0
    ? makeSlot(level, key, "plain", { namespace: level.root })
    : makeSlot(level, key, level.underPlain ? "plain" : "none")

/** The slot of a service that is known to come from the parent or from the outside. */
export const declaredAround = (level: Level, key: string): Slot | undefined => {
  if (level.parent) return level.parent.declaredSlot(level, key)
  return level.outside.some((tag) => tag.key === key) ? makeSlot(level, key, "declared") : undefined
}
