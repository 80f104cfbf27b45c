/** What builds in listed order, and what starts before all the rest. */
import type { Step } from "./step.ts"

/** Whether a step's needs are not all known, or its only purpose is what it does to others. */
export const buildsInOrder = ({ node, children }: Step): boolean =>
  !node.ambient &&
  (node.kind === "plain" ||
    (node.kind === "layer" && node.provides.length === 0) ||
    children.some((child) => child.steps.some((step) => step.node.kind === "plain" || holdsPlain(step))))

const holdsPlain = (step: Step): boolean => step.children.length > 0 && buildsInOrder(step)

/** `first` and all that it waits for. The search does not go on past a step that `stopsAt`. */
export const closure = (first: Step, stopsAt?: (step: Step) => boolean): Set<Step> => {
  const found = new Set([first])
  for (const each of found) if (!stopsAt?.(each)) for (const { step } of each.waits) if (step) found.add(step)
  return found
}

/** Puts each ambient step, with what it needs, in a stage before the rest. Gives the ambient steps. */
export const stage = (steps: ReadonlyArray<Step>): Array<Step> => {
  const ambient = steps.filter((step) => step.node.ambient)
  if (ambient.length === 0) return ambient
  for (const step of steps) step.stage = ambient.length
  for (let index = ambient.length; index-- > 0;)
    for (const step of closure(ambient[index]!)) step.stage = index
  return ambient
}
