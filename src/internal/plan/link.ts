/** Gives each step the slots of its needs, and says which of them it waits for. */
import { type Level } from "./level.ts"
import { membersOf } from "./members.ts"
import { resolve } from "./resolve.ts"
import { type Doubt, outermost, type Slot, type Step, wayOut } from "./step.ts"
import { pendingOn } from "./wrappers.ts"

export const link = (level: Level, step: Step): void => {
  const { node, rooms } = step
  if (node.gathers !== undefined) step.needs = [...node.needs, ...membersOf(level, node.gathers)]
  const inner = step.inputs[0]
  let settled = step.children.length === 0 && level.inPlace.size === 0
  step.waits = step.inputs = step.needs.map((need) => {
    const slot = need.key === inner?.key ? inner : outermost(resolve(level, rooms, need.key))
    settled &&= slot.step !== undefined
    return slot
  })
  if (settled) return

  const waits = new Set<Slot>()
  const doubts: Array<Doubt> = []
  const take = (first: Slot, required: boolean): void => {
    const way = wayOut(first)
    for (const { at, outputs, inPlace } of pendingOn(level, way))
      if (first !== inner || at < step.at) doubts.push({ slot: outputs[0]!, mine: way, theirs: inPlace! })
    for (const slot of way) {
      use(level, slot, required && !first.room)
      if (!slot.room && slot !== first) doubts.push({ slot, mine: way, theirs: [slot] })
      else if (!slot.room || (required && first.supply === "plain")) waits.add(first)
      if (!slot.room || (required && !slot.fallback)) continue
      // Only building a plain layer tells whether it has the service, so the step waits for those listed earlier.
      const gate = slot.room.plain.findLast((plain) => plain.at < step.at && !plain.node.ambient)
      step.unsure = true
      if (gate) waits.add(gate.done!)
    }
  }
  step.inputs.forEach((slot, index) => take(slot, !step.needs[index]!.absent))
  for (const child of step.children) child.imports.forEach((required, slot) => take(slot, required))
  if (doubts.length > 0) step.doubts = doubts.filter(({ slot }) => !waits.has(slot))
  for (const { slot } of doubts) waits.add(slot)
  step.waits = [...waits]
}

/** Notes that the parent's service behind `slot`, if there is one, must outlive this level. */
export const use = ({ imports }: Level, { parent, room }: Slot, required: boolean): void => {
  if (parent) imports.set(parent, imports.get(parent) || (required && !room))
}
