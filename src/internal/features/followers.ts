/** A follower delivers an event. Nothing needs it, but it is built whenever its first need is, and it is released last. */
import type { Feature } from "../plan/level.ts"
import { needed } from "../plan/prune.ts"
import type { Slot, Step } from "../plan/step.ts"
import type { MakeHooks } from "../runtime/build.ts"
import { stopperHooks } from "./children/stoppers.ts"

export const followers: Feature = (level) => ({
  check() {
    level.hooks.push(hooks)
  },
  keep: (wanted) => withFollowers(level.steps, wanted),
})

/** What a follower needs may have a follower in turn. */
const withFollowers = (steps: ReadonlyArray<Step>, wanted: ReadonlyArray<Slot>): ReadonlyArray<Slot> => {
  const used = needed(steps, wanted)
  const isDue = (step: Step) =>
    step.node.follows && !used!.has(step) && used!.has(step.inputs[0]!.step ?? step)
  const due = used ? steps.filter(isDue) : []
  return due.length > 0 ? withFollowers(steps, [...wanted, ...due.flatMap(({ outputs }) => outputs)]) : wanted
}

/** The followers and all that they use form a second group, so that an observer outlives every publisher. */
const hooks: MakeHooks = (build) => ({
  ...stopperHooks(),
  groupForRelease: (order) => {
    const last = new Set<Step>()
    let takesAll = false
    for (const step of order) {
      if (!takesAll && !step.node.follows && !last.has(step)) continue
      last.add(step)
      // A plain layer may use all that ended before it.
      takesAll ||= step.done !== undefined
      for (const used of build.releaseOrder.usedBy(step)) last.add(used)
    }
    return [order.filter((step) => !last.has(step)), order.filter((step) => last.has(step))]
  },
})
