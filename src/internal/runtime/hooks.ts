/**
 * The questions that the runtime leaves to features, by the part that asks. A feature's pass adds its answers to the
 * plan, so a program that does not use the feature has none of that code. Each comment names the feature that answers.
 */
import type * as Effect from "effect/Effect"
import type { Built } from "../adapter/memo/router.ts"
import type { Fault } from "../model/fault.ts"
import type { Namespace, Slot, Step } from "../plan/step.ts"
import type { Request } from "./sharing/request.ts"

export interface Hooks extends ServiceHooks, SchedulerHooks, SharingHooks, ResourceHooks {}

interface ServiceHooks {
  /** Wrappers: is called before a slot is filled. */
  onFill?(slot: Slot, service: unknown): void
  /** Wrappers: whether `service` is the one in `slot`, before or after a wrapper. */
  isVersionOf?(slot: Slot, service: unknown): boolean
  /** Wrappers: whether the listed `wrapper` has wrapped the service in `slot`. */
  hasWrapped?(wrapper: unknown, slot: Slot): boolean
  /** Wrappers: the fault, if a plain layer fills `slot` after a wrapper has taken the service that was there. */
  checkWrapped?(slot: Slot): Fault | undefined
  /** Modules: the fault, if a plain layer fills `slot` after a consumer has taken the service from further out. */
  checkLate?(slot: Slot, namespace: Namespace): Fault | undefined
  /** Collections: the fault, if a plain layer may not put out `key` without declaring it. */
  checkOutput?(namespace: Namespace, key: string): Fault | undefined
  /** Defaults: a better sentence for a plain layer that puts out a service which `declared` provides. */
  explainClash?(declared: Step, key: string): Fault | undefined
  /** Ambient entries: where a service that `step` has not declared is visible, if not in the step's own namespaces. */
  namespacesFor?(step: Step, key: string): ReadonlyArray<Namespace> | undefined
  /** Ambient entries: what the build puts out although its roots do not name it. */
  settings?(): Map<string, unknown>
  /** Ambient entries: runs a log line with what they have set so far. */
  withAmbient?(line: Effect.Effect<void>): Effect.Effect<void>
}

interface SchedulerHooks {
  /** Ambient entries: how many of them have ended, counting from the first. */
  stage?(): number
  /** Ambient entries: the steps to start before a `plain` layer whose turn has come, although their stage has not. */
  startsBefore?(plain: Step): ReadonlyArray<Step> | undefined
  /** Ambient entries: a better sentence for a plain layer that has not found `key`. */
  explainUnmet?(plain: Step, key: string): Fault | undefined
  /** Children: the fault, if a step that builds in listed order cannot start now that its turn has come. */
  checkTurn?(step: Step): Fault | undefined
  /** Long waits: makes a subclass of `Demands`. Its real type is `MakeDemands`. */
  makeDemands?(startNow: never): unknown
  /** Modules: whether a step's wait for `slot` has turned out to be about another provider's service. */
  isNeedless?(step: Step, slot: Slot): boolean
  /** Modules: is called when nothing more can start. Gives a cycle that the planner could not see. */
  findCycle?(): Fault | undefined
  /** Expected services: is called when every step has ended. Gives the fault, if no plain layer has brought one. */
  findUnmet?(): Fault | undefined
  /** Wrappers: is called as a step starts. Gives the step's service if its body need not run, and otherwise `Absent`. */
  onRun?(step: Step): unknown
  /** Wrappers: is called last of all. Gives the fault, if a sealed layer has got round a wrapper. */
  onStarted?(): Fault | undefined
}

interface SharingHooks {
  /** Children: gives the record of the shared layers that private parts have asked for. */
  partRequests?(): object
  /** Overrides: builds the mock that `asker` gets in the place of the requested layer, if there is one. */
  mockFor?(asker: Step, request: Request): Built | undefined
  /** Modules: of the steps that list one layer, gives the one that `asker` means. */
  nearestOf?(steps: ReadonlyArray<Step>, asker: Step): Step
  /** Modules: builds another instance, if `asker` has other inputs for the layer than the `listed` step has. */
  separateInstance?(listed: Step, asker: Step, request: Request): Built | undefined
  /** Wrappers: gives what was `built` as consumers see it. `listed` is the step that lists the requested layer. */
  wrap?(asker: Step, request: Request, built: Built | undefined, listed: Step | undefined): Built | undefined
  /** Wrappers: whether one applies to a service of the `listed` step. */
  isWrapped?(listed: Step, output: ReadonlyMap<string, unknown>): boolean
  /** Wrappers: is called when the layer of the `listed` step is built a second time. */
  onRebuilt?(listed: Step, outputOf: () => ReadonlyMap<string, unknown>): void
}

interface ResourceHooks {
  /** Children and followers: is called as the release begins, in the fiber that has asked for it. */
  onRelease?(): void
  /** Children and followers: gives the uses that the fiber which asked for the release runs in. */
  stoppers?(): ReadonlyArray<object>
  /** Ambient steps: corrects the order in which the steps that have ended are released. */
  orderForRelease?(order: ReadonlyArray<Step>): ReadonlyArray<Step>
  /** Followers: splits the steps, which are in release order, into groups. Each group is released before the next. */
  groupForRelease?(order: ReadonlyArray<Step>): ReadonlyArray<ReadonlyArray<Step>>
}
