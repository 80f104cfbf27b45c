import type { ReleaseOrder } from "./resources/order.ts"
import type { Resources } from "./resources/resources.ts"
import type { Failures } from "./scheduler/failures.ts"
import type { Progress } from "./scheduler/progress.ts"
import type { Scheduler } from "./scheduler/scheduler.ts"
import type { Contexts } from "./services/contexts.ts"
import type { Outputs } from "./services/outputs.ts"
import type { Results } from "./services/results.ts"
import type { Services } from "./services/services.ts"
import type { Setup } from "./setup.ts"
import type { ListedLayers } from "./sharing/listed.ts"

/** The units of a build that running a step takes. */
export interface Parts {
  readonly setup: Setup
  readonly services: Services
  readonly results: Results
  readonly contexts: Contexts
  readonly outputs: Outputs
  readonly progress: Progress
  readonly failures: Failures
  readonly scheduler: Scheduler
  readonly listedLayers: ListedLayers
  readonly releaseOrder: ReleaseOrder
  readonly resources: Resources
}
