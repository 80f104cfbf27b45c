/** Gives each step the slots of its needs, and says which of them it waits for. */
import { none } from "../model/node.ts"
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
  if (step.inputs.every((slot) => slot.step)) return
  step.waits = none
  addWaits(
    step,
    step.inputs.map((slot, index) => [slot, !step.needs[index]!.absent]),
  )
}

/** A slot that a step reads, and whether the step requires its service. */
export type Read = readonly [slot: Slot, isRequired: boolean]

export const addWaits = (step: Step, reads: ReadonlyArray<Read>): void => {
  const waits = new Set(step.waits)
  for (const [slot, isRequired] of reads) {
    if (!slot.namespace || (isRequired && slot.supply === "plain")) waits.add(slot)
    const plain = plainLayerBefore(step, slot, isRequired)
    if (plain) waits.add(plain)
  }
  step.waits = [...waits]
}

/** The slots that a step or its children read. */
export const readsOf = ({ inputs, needs, children }: Step): Array<Read> => [
  ...inputs.map((slot, index): Read => [slot, !needs[index]!.absent]),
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
