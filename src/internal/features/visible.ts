import type { Step } from "../plan/step.ts"
import { Absent } from "../runtime/absent.ts"
import type { Build } from "../runtime/build.ts"

/** The service of `build` that `step` sees under `key` so far, in its own modules or around them. Else `Absent`. */
export const visibleTo = ({ services, setup }: Build, step: Step, key: string): unknown => {
  const tables = [setup.plan.root, ...step.modulesInSight].map((namespace) => services.visibleIn(namespace))
  const nearest = tables.findLast((table) => table.has(key))
  return nearest ? nearest.get(key) : Absent
}
