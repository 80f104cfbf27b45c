/** Nothing may need a service that ends sooner than it does. */
import { type Fault, fault } from "../../model/fault.ts"
import type { Level } from "../../plan/level.ts"
import type { Plan, Step } from "../../plan/step.ts"
import { observedEvent, withRemedy } from "../collections/eventFaults.ts"

/** Most consumers can move into the shorter lifetime. An observer cannot, as its event would not reach it there. */
export const captive = (consumer: string, level: Level, key: string, shorter: string): Fault => {
  const sentence = `${consumer} (${level.lifetime}) needs ${key} (${shorter}), which ends sooner`
  const found = fault("captive", sentence, key)
  return observedEvent(level, consumer) === undefined ? found : withRemedy(found)
}

/** A lifetime under `steps`, however deep, that provides `key` and does not override it. */
export const shorterLived = (steps: ReadonlyArray<Step>, key: string): Plan | undefined => {
  for (const { children } of steps) {
    for (const plan of children) {
      if (!plan.child!.lifetime) continue
      const isOwn = plan.root.slots.get(key)?.step && !plan.child!.overrides.some((tag) => tag.key === key)
      const found = isOwn ? plan : shorterLived(plan.steps, key)
      if (found) return found
    }
  }
  return undefined
}
