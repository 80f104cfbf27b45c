/** What every part of a build is given. None of it changes once the start has begun. */
import type * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import type { Captured, DurationInput } from "../adapter/effect.ts"
import type { Fault } from "../model/fault.ts"
import type { Swaps } from "../model/swaps.ts"
import type { Plan, Slot, Step } from "../plan/step.ts"
import type { Fibers } from "./fibers.ts"
import type { Hooks } from "./hooks.ts"
import type { Sharing } from "./sharing/sharing.ts"
import type { Boundary } from "./sharing/request.ts"

export interface Setup {
  readonly plan: Plan
  readonly application: Application
  readonly parent: Parent | undefined
  readonly hooks: Hooks
  readonly fibers: Fibers
}

/** What all the builds of one application have in common. */
export interface Application {
  /** Whether this is a provider that is used as a layer, and so no application of its own. */
  readonly bare: boolean
  readonly startTimeout: DurationInput | undefined
  readonly stopping: Stopping | undefined
  /** Set if the application is a part of a layer that `Wiring.swap` has been used on. */
  readonly swaps: Swaps | undefined
  /** The warnings so far. Each is logged once, however often a lifetime is opened. */
  readonly warnings: Set<string>
}

/** How the builds of an application stop, if it has set either option. */
export interface Stopping {
  readonly concurrently: boolean
  /** Ends when one release has had its time. Its clock starts only once the application is stopping. */
  readonly timeout: Effect.Effect<void> | undefined
  readonly millis: number | undefined
  /** Tells that the application is stopping. */
  readonly begin: Effect.Effect<unknown>
}

/** What the build of a lifetime or a private part asks of the build around it. */
export interface Parent {
  /** Where the child starts and stops, if not in its caller's context. */
  readonly captured: Captured | undefined
  /** Is called as the start begins, with the caller's context. Gives the context that every step starts from. */
  enter(context: Context.Context<never>): Context.Context<never>
  /** Is called after `enter`. It logs the warnings of the child's plan, and fills the slots that the child inherits. */
  onStart(): void
  /** The service that the parent has for a slot of the child, or `Absent`. */
  lookUp(slot: Slot): unknown
  /** What a consumer gets for a slot that the child has not filled, or `Absent`. */
  read(slot: Slot, isReference: boolean): unknown
  /** `context` with all the services that a plain layer of the child may take from the parent. */
  addServices(context: Context.Context<never>): Context.Context<never>
  /** Whether the parent is known to have another provider of `key`. */
  hasOther(key: string, service: unknown): boolean
  /** The fault, if `step` declares a service that a plain layer of the parent has turned out to provide. */
  checkStep(step: Step): Fault | undefined
  /** Whether the listed `wrapper` has wrapped the service in a slot of the parent. */
  hasWrapped(wrapper: unknown, slot: Slot): boolean
  /** How the layers that `step` builds are shared with the parent. */
  boundaryOf(step: Step): Boundary
  /** The sharing of the step that opened the child. */
  sharing(): Sharing
  /** Sends a log line to the parent's ambient logger. */
  report(line: Effect.Effect<void>): Effect.Effect<void>
  /** Runs the child's release so that the parent's deadline counts it as progress. */
  asProgress(release: Effect.Effect<void>): Effect.Effect<void>
}

/** The layers that were built before the plan was final. */
export interface Prebuilt {
  /** Holds those layers, and becomes the build's own memo map. */
  readonly memoMap: Layer.MemoMap
  /** The providers among them. Their steps take the instance from the memo map, and do not call the body again. */
  readonly providers: ReadonlySet<unknown>
}
