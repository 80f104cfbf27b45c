import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Scope from "effect/Scope"
import * as Adapter from "../../adapter/effect.ts"
import type { Step } from "../../plan/step.ts"
import type { Reports } from "../reports.ts"
import type { Setup } from "../setup.ts"
import { Activity } from "./activity.ts"
import { addUntilClosed, oneByOne, sideBySide } from "./closing.ts"
import { withinDeadline } from "./deadline.ts"
import type { ReleaseOrder } from "./order.ts"

/** What one step holds open. */
interface Resource {
  /** Each step has a scope of its own, so that a finalizer that it adds late still runs in its turn. */
  readonly scope: Adapter.CloseableScope
  /** Its fiber, which may outlast the start to keep the fibers that it forked. */
  fiber: Adapter.Running | undefined
}

/** Knows what a build holds open, and releases it in order and within the deadline. */
export class Resources {
  readonly #setup: Setup
  readonly #order: ReleaseOrder
  readonly #reports: Reports
  readonly #open = new Map<Step, Resource>()
  readonly #activities = new Map<Step, Activity>()
  readonly #closing = new Set<Step>()
  /** One for each use, by another wiring, of a layer that the step has built. */
  readonly #holds = new Set<{ readonly step: Step }>()
  /** Set once the release has been asked for. */
  #exit: Exit.Exit<unknown, unknown> | undefined
  /** It is `again` if a hold has ended during a round of closing, so that another round must follow. */
  #state: "idle" | "closing" | "again" = "idle"

  constructor(setup: Setup, order: ReleaseOrder, reports: Reports) {
    this.#setup = setup
    this.#order = order
    this.#reports = reports
  }

  /** The steps that are being released. */
  get closing(): ReadonlySet<Step> {
    return this.#closing
  }

  /** Makes the scope of `step`, and keeps the fiber that `start` starts with that scope. */
  open(step: Step, start: (scope: Adapter.CloseableScope) => Adapter.Running): void {
    const resource: Resource = { scope: Adapter.makeScope(), fiber: undefined }
    this.#open.set(step, resource)
    const fiber = start(resource.scope)
    if (!Adapter.hasExited(fiber)) resource.fiber = fiber
  }

  /** Lets a step that waits for other releases take longer than one `stopTimeout`. */
  activityOf(step: Step): Activity {
    if (!this.#activities.has(step)) this.#activities.set(step, new Activity())
    return this.#activities.get(step)!
  }

  /** Keeps open all that `step` may use, for as long as `scope` is open. The `holders` then wait for its release. */
  holdInputsOf(
    step: Step,
    scope: Scope.Scope,
    holders: ReadonlyArray<{ activity(): Activity }>,
  ): Effect.Effect<void> {
    let closeRest = Effect.suspend(() => (this.#exit ? this.#closeAll([]) : Effect.void))
    if (this.#setup.application.stopping?.timeout)
      for (const holder of holders) closeRest = holder.activity().count(closeRest)
    return addUntilClosed(this.#holds, { step }, scope, closeRest)
  }

  /**
   * Interrupts the `unfinished` steps, and closes every step that is not held. A held one is closed when its last
   * holder lets go. `onClose` is told each time that the release of a step begins. A second call gives nothing to run.
   */
  release(
    exit: Exit.Exit<unknown, unknown>,
    unfinished: Array<Step>,
    onClose?: () => void,
  ): Effect.Effect<void> | undefined {
    if (this.#exit) return undefined
    this.#exit = exit
    return this.#closeAll(unfinished, onClose)
  }

  #closeAll(unfinished: Array<Step>, onClose?: () => void): Effect.Effect<void> {
    if (this.#state !== "idle") {
      this.#state = "again"
      return Effect.void
    }
    this.#state = "closing"
    const { application, parent, hooks } = this.#setup
    const order = [...unfinished, ...this.#order.steps()]
    const groups = hooks.groupForRelease?.(order) ?? [order]
    for (const step of unfinished) Adapter.interrupt(this.#open.get(step)!.fiber!)

    const held = new Set<Step>()
    const close = (step: Step) => this.#close(step, held, onClose)
    const all = application.stopping?.concurrently
      ? oneByOne(groups, (steps) => sideBySide(steps, this.#order.waitingFor(steps), close))
      : oneByOne(
          groups.flat().filter((step) => this.#open.has(step)),
          close,
        )
    const again = Effect.suspend(() => {
      const mustCloseAgain = this.#state === "again"
      this.#state = "idle"
      return mustCloseAgain ? this.#closeAll([]) : Effect.void
    })
    const counted = parent && application.stopping?.timeout ? parent.asProgress(all) : all
    return Effect.ensuring(Adapter.releasing(counted), again)
  }

  /** `held` only grows during one round, so that what a skipped step uses is skipped too. */
  #close(step: Step, held: Set<Step>, onClose: (() => void) | undefined): Effect.Effect<void> {
    for (const hold of this.#holds) this.#order.addInputs(hold.step, held)
    const resource = this.#open.get(step)
    if (!resource || held.has(step)) return Effect.void
    this.#open.delete(step)
    const { application, parent } = this.#setup
    let effect = Scope.close(resource.scope, this.#exit!)
    if (resource.fiber && !Adapter.hasExited(resource.fiber))
      effect = Effect.andThen(Fiber.interrupt(resource.fiber), effect)
    const timeout = application.stopping?.timeout
    if (timeout || parent?.captured) {
      const deadline = timeout && this.activityOf(step).untilStuck(timeout)
      effect = withinDeadline(this.#setup, this.#reports, () => this.#reports.nameOf(step), effect, deadline)
    }
    if (!onClose) return effect
    this.#closing.add(step)
    onClose()
    return Effect.ensuring(
      effect,
      Effect.sync(() => this.#closing.delete(step)),
    )
  }
}
