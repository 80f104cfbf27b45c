/** What a module shows to those that include it. */
import { register } from "../../plan/duplicates.ts"
import type { Level } from "../../plan/level.ts"
import type { Namespace, Slot } from "../../plan/step.ts"

/** Whether `namespace` shows `key` to those that include it. Members of a collection are never private. */
export const exposes = (namespace: Namespace, key: string): boolean =>
  namespace.exposes !== undefined && (key.includes("#") || namespace.exposes.some((tag) => tag.key === key))

/** The namespaces `own`, and those that they expose `key` to. */
export const exposedTo = (own: ReadonlyArray<Namespace>, key: string): ReadonlySet<Namespace> => {
  const found = new Set(own)
  for (const namespace of found)
    if (exposes(namespace, key)) for (const outer of namespace.outer) found.add(outer)
  return found
}

/** Registers `slot` in `namespace`, and in each namespace that it is exposed to from there. */
export const claim = (level: Level, namespace: Namespace, slot: Slot): void => {
  if (namespace === level.root && slot.parent && level.overrides.has(slot.key)) return
  if (!register(level, namespace, slot)) return
  slot.visibleIn = [...slot.visibleIn, namespace]
  if (exposes(namespace, slot.key)) for (const outer of namespace.outer) claim(level, outer, slot)
}
