/** What builds in listed order, and what a step waits for. */
import type { Step } from "./step.ts"

/** Whether a step's needs are not all known, or its only purpose is what it does to others. */
export const buildsInOrder = ({ node }: Step): boolean =>
  !node.ambient && (node.kind === "plain" || (node.kind === "layer" && node.provides.length === 0))

/** `first` and all that it waits for. The search does not go on past a step that `stopsAt`. */
export const closure = (first: Step, stopsAt?: (step: Step) => boolean): Set<Step> => {
  const found = new Set([first])
  for (const each of found) if (!stopsAt?.(each)) for (const { step } of each.waits) if (step) found.add(step)
  return found
}
