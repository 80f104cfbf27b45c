/** Walks over a plan's graph. None of them recurses, so depth is no limit. */
import { type Fault, fault } from "./fault.ts"
import { labelOf } from "./node.ts"
import type { Slot, Step } from "./step.ts"

/** The steps with each after its needs, and otherwise as listed. Adds a fault for the first cycle. */
export const sort = (steps: ReadonlyArray<Step>, faults: Array<Fault>): Array<Step> => {
  const sorted: Array<Step> = []
  // Per step: 0 before it is met, then 1 more than the count of needs followed, and -1 once sorted.
  const progress = new Int32Array(steps.length)
  const path: Array<Step> = []
  let cyclic = false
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
      const next = step.waits[followed]!.step
      if (next && progress[next.at] === 0) {
        progress[next.at] = 1
        path.push(next)
      } else if (next && progress[next.at]! > 0 && !cyclic) {
        cyclic = true
        faults.push(
          cycle(path.slice(path.indexOf(next)).map((member) => member.waits[progress[member.at]! - 2]!)),
        )
      }
    }
  }
  return sorted
}

/** Starts at the member listed first, as the type checker does. A service's wrappers count as the service. */
const cycle = (slots: ReadonlyArray<Slot>): Fault => {
  const first = slots.indexOf(slots.reduce((a, b) => (b.step!.at < a.step!.at ? b : a)))
  const keys = [...new Set([...slots.slice(first), ...slots.slice(0, first)].map((slot) => slot.key))]
  return { ...fault("cycle", `cycle: ${[...keys, keys[0]].join(" -> ")}`), services: keys }
}

/** The steps that `roots` need. `undefined` if they may need a plain layer, which may need anything. */
export const reachable = (steps: ReadonlyArray<Step>, roots: ReadonlyArray<Slot>): Set<Step> | undefined => {
  const followers = steps.filter((step) => step.node.follows)
  const used = new Set<Step>()
  const slots = new Set(roots)
  const use = (step: Step) => {
    if (!used.has(step)) for (const slot of step.waits) slots.add(slot)
    used.add(step)
  }
  for (const slot of slots) {
    if (slot.plain) return undefined
    if (slot.step) use(slot.step)
    for (const follower of followers) if (follower.inputs[0] === slot) use(follower)
  }
  return [...used].some((step) => step.done || step.unsure) ? undefined : used
}

/** Lines for a report: the step that failed, then a chain of those that needed it. */
export const blameLines = (order: ReadonlyArray<Step>, failed: Step): Array<string> => {
  const { node } = failed
  const lines = [`provider of ${labelOf(node)}${node.name ? ` (${node.name})` : ""}`]
  if (node.provides.length === 0 || node.role === "wrapper") lines[0] = node.name ?? labelOf(node)
  let needed = failed
  for (const step of order) {
    if (!step.waits.some((slot) => slot.step === needed)) continue
    lines.push(`needed by ${labelOf(step.node)}`)
    needed = step
  }
  return lines.slice(0, 8)
}

/**
 * The order to release `ended` in: its reverse, except that followers, `lent` and all that they need go last.
 * That keeps an event's observers alive while anything can publish, and a provider while a layer may have it.
 */
export const releaseOrder = (
  ended: ReadonlyArray<Step>,
  lent: ReadonlySet<Step> | undefined,
): Array<Step> => {
  const reversed = ended.toReversed()
  if (!lent?.size && !ended.some((step) => step.node.follows)) return reversed
  const late = new Set<Step>()
  const wanted = new Set<Slot>()
  // A step with unknown needs may need anything that ended before it.
  let all = false
  let plainWanted = false
  for (const step of reversed) {
    if (
      all ||
      step.node.follows ||
      lent?.has(step) ||
      (plainWanted && step.done) ||
      step.outputs.some((slot) => wanted.has(slot))
    ) {
      late.add(step)
      all ||= step.done !== undefined
      for (const slot of step.waits) {
        wanted.add(slot)
        plainWanted ||= slot.plain
      }
    }
  }
  return [...reversed.filter((step) => !late.has(step)), ...late]
}
