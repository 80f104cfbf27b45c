import type { Built } from "../adapter/memo/router.ts"
import type { Fault } from "../model/fault.ts"
import type { Namespace, Slot, Step } from "../plan/step.ts"
import type { Request } from "./sharing/request.ts"

/**
 * The questions that the runtime leaves to features. A feature's pass adds its answers to the plan, so a program
 * that does not use the feature has none of that code. No two features answer the same question.
 */
export interface Hooks {
  /** Is called as a step starts. Gives the step's one service if its body need not run, and otherwise `Absent`. */
  onRun?(step: Step): unknown
  /** Is called before a slot is filled. */
  onFill?(slot: Slot, service: unknown): void
  /** Is called when every step has ended. Gives the fault, if a plain layer was expected to put out more. */
  findUnmet?(): Fault | undefined
  /** Is called after that. Gives the fault, if there is one that only then shows. */
  onStarted?(): Fault | undefined

  /** Whether `service` is the one in `slot`, before or after a wrapper. */
  isVersionOf?(slot: Slot, service: unknown): boolean
  /** Whether the listed `wrapper` has wrapped the service in `slot`. */
  hasWrapped?(wrapper: unknown, slot: Slot): boolean
  /** Gives the fault, if a plain layer fills `slot` after a wrapper has taken the service that was there. */
  checkWrapped?(slot: Slot): Fault | undefined
  /** Gives the fault, if a plain layer fills `slot` after a consumer has taken the service from further out. */
  checkLate?(slot: Slot, namespace: Namespace): Fault | undefined
  /** Gives the fault, if a plain layer may not put out `key` without declaring it. */
  checkOutput?(namespace: Namespace, key: string): Fault | undefined

  /** Gives a better sentence for a plain layer that puts out a service which `declared` provides, if it has one. */
  explainClash?(declared: Step, key: string): Fault | undefined
  /** Gives a better sentence for a plain layer that has not found `key`, if it has one. */
  explainUnmet?(plain: Step, key: string): Fault | undefined

  /** Whether a step's wait for `slot` has turned out to be about another provider's service. */
  isNeedless?(step: Step, slot: Slot): boolean
  /** Is called when the start is stuck. Gives a cycle that the planner could not see. */
  findCycle?(): Fault | undefined

  /** Gives the steps to start before a `plain` layer whose turn has come, although their stage has not. */
  startsBefore?(plain: Step): ReadonlyArray<Step> | undefined
  /** Gives the fault, if a step that builds in listed order cannot start now that its turn has come. */
  checkTurn?(step: Step): Fault | undefined
  /** Makes the build's `Demands`, if some of them cannot be served at once. The real type is `MakeDemands`. */
  makeDemands?(startNow: never): unknown
  /** What the build puts out although its roots do not name it. */
  settings?(): Map<string, unknown>
  /** Splits the steps, which are in release order, into groups. Each group is released before the next. */
  groupForRelease?(order: ReadonlyArray<Step>): ReadonlyArray<ReadonlyArray<Step>>

  /** Builds the mock that `asker` gets in the place of the requested layer, if there is one. */
  mockFor?(asker: Step, request: Request): Built | undefined
  /** Of the steps that list one layer, gives the one that `asker` means. */
  nearestOf?(steps: ReadonlyArray<Step>, asker: Step): Step
  /** Builds another instance, if `asker` has other inputs for the layer than the `listed` step has. */
  separateInstance?(listed: Step, asker: Step, request: Request): Built | undefined
  /** Gives what was `built` as consumers see it. `listed` is the step that lists the requested layer. */
  wrap?(asker: Step, request: Request, built: Built | undefined, listed: Step | undefined): Built | undefined
  /** Whether a wrapper applies to a service of the `listed` step. */
  isWrapped?(listed: Step, output: ReadonlyMap<string, unknown>): boolean
  /** Is called when the layer of the `listed` step is built a second time. */
  onRebuilt?(listed: Step, outputOf: () => ReadonlyMap<string, unknown>): void
}
