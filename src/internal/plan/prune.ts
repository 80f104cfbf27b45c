/** With roots, only what they need is built. */
import type { Slot, Step } from "./step.ts"

/** The steps that `roots` need, and the ambient ones. `undefined` if they may need a plain layer, which may need anything. */
export const needed = (steps: ReadonlyArray<Step>, roots: ReadonlyArray<Slot>): Set<Step> | undefined => {
  const used = new Set<Step>()
  const slots = new Set(roots)
  const use = (step: Step) => {
    if (!used.has(step)) for (const slot of step.waits) slots.add(slot)
    used.add(step)
  }
  for (const step of steps) if (step.node.ambient) use(step)
  for (const slot of slots) {
    if (slot.namespace?.plain.some((step) => !step.node.ambient)) return undefined
    if (slot.step) use(slot.step)
  }
  const anyInOrder = steps.some((step) => step.done && !step.node.ambient)
  return anyInOrder && [...used].some((step) => (step.done && !step.node.ambient) || step.mayUsePlain)
    ? undefined
    : used
}
