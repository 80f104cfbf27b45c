/** Nothing may need itself. The walk does not recurse, so depth is no limit. */
import { cycleOf, type Fault } from "../model/fault.ts"
import { type Notes, report } from "./listed.ts"
import type { Slot, Step } from "./step.ts"

/** The steps with each after its needs, and otherwise as listed. Reports the first cycle, and any more that the notes ask for. */
export const sort = (steps: ReadonlyArray<Step>, notes: Notes): Array<Step> => {
  const sorted: Array<Step> = []
  // Per step: 0 before it is met, then 1 more than the count of needs followed, and -1 once sorted.
  const progress = new Int32Array(steps.length)
  const path: Array<Step> = []
  let hasCycle = false
  for (const start of steps) {
    if (progress[start.at] !== 0) continue
    progress[start.at] = 1
    path.push(start)
    while (path.length > 0) {
      const step = path[path.length - 1]!
      const followed = progress[step.at]!++ - 1
      if (followed === step.waits.length) {
        progress[step.at] = -1
        sorted.push(path.pop()!)
        continue
      }
      const slot = step.waits[followed]!
      // Only building tells whether such a wait is real, so the runtime reports a cycle through one.
      const next = step.conditionalWaits.some((wait) => wait.slot === slot) ? undefined : slot.step
      if (next && progress[next.at] === 0) {
        progress[next.at] = 1
        path.push(next)
      } else if (next && progress[next.at]! > 0 && (!hasCycle || notes.isNewCycle)) {
        const members = path.slice(path.indexOf(next))
        if (notes.isNewCycle?.(members) === false) continue
        hasCycle = true
        const slots = members.map((member) => member.waits[progress[member.at]! - 2]!)
        report(notes, cycle(slots), ...members.map((member) => member.listed))
      }
    }
  }
  return sorted
}

/** Starts at the member listed first, as the type checker does. A service's wrappers count as the service. */
export const cycle = (slots: ReadonlyArray<Slot>): Fault => {
  const first = slots.indexOf(slots.reduce((a, b) => (b.step!.at < a.step!.at ? b : a)))
  const keys = [...new Set([...slots.slice(first), ...slots.slice(0, first)].map((slot) => slot.key))]
  return cycleOf(keys)
}
