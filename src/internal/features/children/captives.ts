/** Nothing may need a service that ends sooner than it does. */
import { type Fault, fault } from "../../model/fault.ts"
import type { Plan, Step } from "../../plan/step.ts"

export const captive = (consumer: string, lifetime: string, key: string, shorter: string): Fault =>
  fault("captive", `${consumer} (${lifetime}) needs ${key} (${shorter}), which ends sooner`, key)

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
