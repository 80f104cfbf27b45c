/** What is released before what. */
import { none } from "../model/node.ts"
import type { Step } from "../plan/step.ts"
import type { Build } from "./state.ts"
import { fillerOf } from "./store.ts"

/** The steps that `step` is known to use. One that builds in listed order may also use all that ended before it. */
const usedBy = (build: Build, step: Step): Array<Step> => [
  ...[...step.waits, ...step.inputs].flatMap((slot) => fillerOf(build, slot) ?? none),
  ...(build.runs[step.at]?.borrowed ?? none),
  ...build.plan.ambient.slice(0, step.stage),
]

/**
 * The reverse of the order that steps ended in, in two parts. The second is the followers, the lent steps and all
 * that they use. That keeps an event's observers alive while anything can publish, and a provider while a layer has it.
 */
export const releaseOrder = (build: Build): [early: Array<Step>, late: Array<Step>] => {
  const reversed = build.ended.toReversed()
  if (!build.lent && !reversed.some((step) => step.node.follows)) return [reversed, []]
  const late = new Set(build.lent)
  let all = false
  for (const step of reversed) {
    if (!all && !step.node.follows && !late.has(step)) continue
    late.add(step)
    all ||= step.done !== undefined
    for (const used of usedBy(build, step)) late.add(used)
  }
  return [reversed.filter((step) => !late.has(step)), reversed.filter((step) => late.has(step))]
}

/** By each of `steps`, which are in release order, those of them that must wait for it. */
export const waitingFor = (build: Build, steps: ReadonlyArray<Step>): Map<Step, Set<Step>> => {
  const waiting = new Map<Step, Set<Step>>()
  let sinceInOrder: Array<Step> = []
  for (const step of steps.toReversed()) {
    const used = usedBy(build, step).filter((each) => waiting.has(each))
    waiting.set(step, new Set(step.done ? [...used, ...sinceInOrder] : used))
    if (step.done) sinceInOrder = []
    sinceInOrder.push(step)
  }
  return waiting
}
