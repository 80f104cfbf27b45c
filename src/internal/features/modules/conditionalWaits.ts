/** A module's plain layer may or may not have a service that is also further out. Its consumers wait for both. */
import type { Level } from "../../plan/level.ts"
import { plainLayerBefore, readsOf } from "../../plan/link.ts"
import { type ConditionalWait, outermost, type Slot, type Step } from "../../plan/step.ts"
import { noteImport } from "../children/slots.ts"

/** `slot`, and those that are tried if it stays empty. */
export const pathFrom = (slot: Slot): Array<Slot> =>
  slot.fallback ? [slot, ...pathFrom(outermost(slot.fallback))] : [slot]

/** This compares indexes, since a path may hold a copy of a slot. */
export const isOn = (path: ReadonlyArray<Slot>, slot: Slot): boolean =>
  path.some(({ index }) => index === slot.index)

/** Adds nothing if the step waits for that slot in any case. */
export const addConditionalWait = (step: Step, wait: ConditionalWait): void => {
  const isWaiting = step.waits.includes(wait.slot)
  if (isWaiting && !step.conditionalWaits.some(({ slot }) => slot === wait.slot)) return
  if (!isWaiting) step.waits = [...step.waits, wait.slot]
  step.conditionalWaits = [...step.conditionalWaits, wait]
}

/** The planner has made the step wait for the first slot on each path. This does the same for the others. */
export const waitAlongFallbacks = (level: Level, step: Step): void => {
  if (level.namespaces.length === 0) return
  for (const [first, isRequired] of readsOf(step)) {
    const ownPath = pathFrom(first)
    for (const slot of ownPath.slice(1)) {
      noteImport(level, slot, isRequired && !first.namespace)
      if (!slot.namespace) addConditionalWait(step, { slot, ownPath, otherPath: [slot] })
      const plain = plainLayerBefore(step, slot, isRequired)
      if (plain && !step.waits.includes(plain)) step.waits = [...step.waits, plain]
    }
  }
}
