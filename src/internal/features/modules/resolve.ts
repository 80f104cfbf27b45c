/** Finds the slot that a key stands for on a level with modules: in the consumer's own, and then outwards. */
import { noteDuplicates } from "../../plan/duplicates.ts"
import { type Level, makeSlot } from "../../plan/level.ts"
import { resolveInRoot } from "../../plan/resolve.ts"
import type { Namespace, Slot } from "../../plan/step.ts"

export const resolverFor = (level: Level): NonNullable<Level["modules"]>["resolve"] => {
  /** What each key has been found to stand for, in a module that has no slot for it. */
  const fromOuter = new Map<Namespace, Map<string, Slot>>()

  const resolveIn = (namespace: Namespace, key: string): Slot => {
    if (namespace === level.root) return resolveInRoot(level, key)
    const known = namespace.slots.get(key) ?? fromOuter.get(namespace)?.get(key)
    if (known) return known
    const outer = resolve(namespace.outer, key)
    if (namespace.plain.length === 0) {
      fromOuter.set(namespace, (fromOuter.get(namespace) ?? new Map<string, Slot>()).set(key, outer))
      return outer
    }
    const slot = makeSlot(level, key, outer.supply === "declared" ? "declared" : "plain", {
      namespace,
      fallback: outer,
    })
    slot.visibleIn = [namespace]
    namespace.slots.set(key, slot)
    return slot
  }

  const resolve = (namespaces: ReadonlyArray<Namespace>, key: string): Slot => {
    if (namespaces.length === 1) return resolveIn(namespaces[0]!, key)
    const found = namespaces.map((namespace) => resolveIn(namespace, key))
    const declared = new Set(found.map(lastResort).filter((slot) => slot.supply === "declared"))
    if (declared.size > 1) noteDuplicates(level, ...declared)
    const likely = found.filter((slot) => slot.supply !== "none")
    const nearest = likely.find((slot) => slot.supply === "declared") ?? likely[0] ?? found[0]!
    if (declared.size > 0) return nearest
    // Plain layers of any of the namespaces may have it, so each is tried in turn.
    const others = [...new Set(likely)].filter((slot) => slot !== nearest && slot.namespace)
    return others.reduce((rest, slot) => ({ ...slot, fallback: rest }), nearest)
  }

  return resolve
}

/** The slot that a need gets if no plain layer on the way has the service. */
const lastResort = (slot: Slot): Slot => (slot.fallback ? lastResort(slot.fallback) : slot)
