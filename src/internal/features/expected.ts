/** A service that must be there when the start ends, although no provider declares it. Only a plain layer can bring it. */
import type { Fault } from "../model/fault.ts"
import { type Feature, type Level, type Pass, passOf } from "../plan/level.ts"
import type { Slot } from "../plan/step.ts"
import { Absent } from "../runtime/absent.ts"
import type { MakeHooks } from "../runtime/build.ts"

/** If the start ends without a service in `slot`, it fails with `fault`. */
export const expectService = (level: Level, slot: Slot, fault: Fault): void => {
  if (slot.namespace) passOf(level, expected).faults.push([slot, fault])
}

const expected: Feature<Pass & { readonly faults: Array<readonly [Slot, Fault]> }> = (level) => {
  const faults: Array<readonly [Slot, Fault]> = []
  const hooks: MakeHooks = ({ setup, services }) => ({
    // If a plain layer has been left out, nothing needed its services.
    findUnmet: () =>
      setup.plan.isPruned ? undefined : faults.find(([slot]) => services.lookUp(slot) === Absent)?.[1],
  })
  level.hooks.push(hooks)
  return { faults }
}
