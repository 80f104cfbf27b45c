/**
 * In `Wiring.make(LazyIndex.provider, Module[DbLive, ambient(Logger)])` the logger waits for the plain `DbLive`, so the
 * lazy provider starts before the logger. What that provider builds later gets the logger, and must be released first.
 */
import { none } from "../../model/node.ts"
import type { Step } from "../../plan/step.ts"
import type { Build } from "../../runtime/build.ts"

/** Moves each ambient step behind the steps that it does not use, if one of those has children. */
export const ambientLast = (build: Build, order: ReadonlyArray<Step>): ReadonlyArray<Step> => {
  for (const ambient of order.filter(({ node }) => node.ambient)) {
    const at = order.indexOf(ambient)
    const rest = order.slice(at)
    if (!rest.some(({ node }) => node.children)) continue
    const used = usedAmong(build, rest)
    const unused = rest.filter((step) => !used.has(step))
    order = [...order.slice(0, at), ...unused, ...rest.filter((step) => used.has(step))]
  }
  return order
}

/** The first of `steps`, which are in release order, and those of the others that it may use. */
const usedAmong = ({ services, releaseOrder }: Build, steps: ReadonlyArray<Step>): Set<Step> => {
  const used = new Set([steps[0]!, ...steps.filter(({ node }) => node.ambient)])
  for (const [index, step] of steps.entries()) {
    if (!used.has(step)) continue
    // A plain layer may use all that ended before it. One that is ambient has no needs.
    if (step.done && !step.node.ambient) return new Set([...used, ...steps.slice(index)])
    // A provider in a module also waits for plain layers that it takes nothing from.
    const slots = step.node.children ? [...step.inputs, ...step.waits] : step.inputs
    for (const each of slots.flatMap((slot) => services.sourceOf(slot) ?? none)) used.add(each)
    for (const each of releaseOrder.sealedBy(step)) used.add(each)
  }
  return used
}
