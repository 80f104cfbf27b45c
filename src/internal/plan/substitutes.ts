/** Which steps stand in for each replaced layer, where another layer has it sealed. */
import { layerOf } from "./listed.ts"
import type { Plan, Step, Substitute } from "./step.ts"

export const substitutesIn = (steps: ReadonlyArray<Step>): Map<unknown, Substitute> => {
  const substitutes = new Map<unknown, Substitute>()
  for (const step of steps) {
    for (const { listed, whole } of step.listed.replaces) {
      const layer = layerOf(listed)
      // A layer that is swapped for its own declaration is still the one to build.
      if (layer === layerOf(step.listed)) continue
      const substitute = substitutes.get(layer) ?? { steps: [], whole }
      substitute.whole ||= whole
      if (!substitute.steps.includes(step)) substitute.steps.push(step)
      substitutes.set(layer, substitute)
    }
  }
  return substitutes
}

export const isRewritten = (steps: ReadonlyArray<Step>): boolean =>
  steps.some(({ listed }) => listed.replaces.length > 0)

/** The steps that are built, by their layers. A wrapper is no layer of its service. */
export const layersIn = (plan: Plan): ReadonlyMap<unknown, Step> => {
  if (plan.layers) return plan.layers
  const layers = new Map<unknown, Step>()
  // Backwards, so that of two steps with one layer the first stays.
  for (const steps of [plan.sequence, plan.order]) {
    for (let index = steps.length; index-- > 0;) {
      const step = steps[index]!
      if (step.node.role !== "wrapper") layers.set(layerOf(step.listed), step)
    }
  }
  return (plan.layers = layers)
}
