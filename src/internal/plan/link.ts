/** Gives each step the slots of its needs, and says which of them it waits for. */
import type { Level } from "./level.ts"
import { resolve } from "./resolve.ts"
import { outermost, type Slot, type Step } from "./step.ts"

export const link = (level: Level, step: Step): void => {
  // A step that wraps a service has been given that one input already.
  const inner = step.inputs[0]
  step.inputs = step.needs.map(({ key }) =>
    key === inner?.key ? inner : outermost(resolve(level, step.namespaces, key)),
  )
  step.waits = step.inputs
  if (step.children.length === 0 && step.inputs.every((slot) => slot.step)) return

  const waits = new Set<Slot>()
  for (const [slot, isRequired] of readsOf(step)) {
    noteImport(level, slot, isRequired)
    if (!slot.namespace || (isRequired && slot.supply === "plain")) waits.add(slot)
    const plain = plainLayerBefore(step, slot, isRequired)
    if (plain) waits.add(plain)
  }
  step.waits = [...waits]
}

/** The slots that a step or its children read, and whether each is required. */
export const readsOf = ({ inputs, needs, children }: Step): Array<readonly [Slot, boolean]> => [
  ...inputs.map((slot, index) => [slot, !needs[index]!.absent] as const),
  ...children.flatMap(({ imports }) => [...imports]),
]

/**
 * Only building a plain layer tells whether it has a service. A step that could do without it would start too soon,
 * so it waits for the plain layers that are listed before it. This gives the `done` slot of the last of them.
 */
export const plainLayerBefore = (step: Step, slot: Slot, isRequired: boolean): Slot | undefined => {
  if (!slot.namespace || (isRequired && !slot.fallback)) return undefined
  step.mayUsePlain = true
  return slot.namespace.plain.findLast((plain) => plain.at < step.at && !plain.node.ambient)?.done
}

/** Notes that the parent's service behind `slot`, if there is one, must outlive this level. */
export const noteImport = ({ imports }: Level, { parent, namespace }: Slot, isRequired: boolean): void => {
  if (parent) imports.set(parent, imports.get(parent) || (isRequired && !namespace))
}
