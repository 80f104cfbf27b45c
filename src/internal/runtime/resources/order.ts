import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { none } from "../../model/node.ts"
import type { Step } from "../../plan/step.ts"
import type { Progress } from "../scheduler/progress.ts"
import type { Services } from "../services/services.ts"
import type { Setup } from "../setup.ts"
import { addUntilClosed } from "./closing.ts"

/** Knows what each step uses, and so what must be released before what. */
export class ReleaseOrder {
  readonly #setup: Setup
  readonly #services: Services
  readonly #progress: Progress
  /** By step, the listed steps whose layers it has sealed. */
  readonly #sealed = new Map<Step, Set<Step>>()
  /** By step whose layer was sealed before the step's own turn, the step that built it. */
  readonly #builders = new Map<Step, Step>()
  /**
   * Uses in which the asker may have ended before the steps that it uses. There is one for each step that has started
   * out of turn, and one for each open layer that a step has got after its own start, as a `LayerMap` does.
   */
  readonly #lateUses = new Set<{ readonly asker: Step }>()

  constructor(setup: Setup, services: Services, progress: Progress) {
    this.#setup = setup
    this.#services = services
    this.#progress = progress
  }

  /** Notes that a layer in `asker` has got the services of `step` by sealing it. */
  noteUse(asker: Step, step: Step): void {
    if (!this.#progress.hasStarted(step) && !this.#builders.has(step)) {
      this.#builders.set(step, asker)
      // It is built in the asker's context, so it may use what the asker has sealed over it.
      this.#sealed.set(step, new Set(this.sealedBy(asker)))
    }
    this.#sealed.set(asker, (this.#sealed.get(asker) ?? new Set<Step>()).add(step))
  }

  /** A step that starts out of turn may end before the steps that it needs. */
  noteEarlyStart(asker: Step): void {
    this.#lateUses.add({ asker })
  }

  /** Notes that `asker` has got a layer after its own start, and has that layer until `scope` closes. */
  noteLateUse(asker: Step, scope: Scope.Scope): Effect.Effect<void> {
    return addUntilClosed(this.#lateUses, { asker }, scope, Effect.void)
  }

  /** The listed steps whose layers `step` has sealed. */
  sealedBy(step: Step): ReadonlyArray<Step> {
    return [...(this.#sealed.get(step) ?? none)]
  }

  /** The steps that `step` is known to use directly. */
  usedBy(step: Step): Array<Step> {
    return [
      ...[...step.waits, ...step.inputs].flatMap((slot) => this.#services.sourceOf(slot) ?? none),
      ...this.sealedBy(step),
      ...this.#setup.plan.ambient.slice(0, step.stage),
    ]
  }

  /**
   * Adds to `found` all that a layer which `step` shares may use, at any depth. A plain layer may use all that ended
   * before it. A private part shares a layer only if that takes nothing from the part, or only what it seals.
   */
  addInputs(step: Step, found: Set<Step>): void {
    const { ended } = this.#progress
    const isPart = this.#setup.plan.child?.lifetime === false
    const users = isPart ? [...this.sealedBy(step)] : [step]
    if (isPart) for (const user of users) found.add(user)
    for (const user of users) {
      const end = ended.indexOf(this.#builders.get(user) ?? user)
      const earlier = user.done ? ended.slice(0, end < 0 ? undefined : end) : none
      for (const used of [...this.usedBy(user), ...earlier]) {
        if (!found.has(used)) users.push(used)
        found.add(used)
      }
    }
  }

  /** The reverse of the order that the steps ended in. But what a step has asked for since then waits for that step. */
  steps(): ReadonlyArray<Step> {
    let order = this.#progress.ended.toReversed()
    const lateAskers = new Set([...this.#lateUses].map(({ asker }) => asker))
    for (const asker of order.filter((step) => lateAskers.has(step))) {
      const used = new Set([asker])
      for (const step of used) for (const each of this.usedBy(step)) used.add(each)
      const before = order.slice(0, order.indexOf(asker))
      const unused = before.filter((step) => !used.has(step))
      order = [...new Set([...unused, asker, ...order])]
    }
    return this.#setup.hooks.orderForRelease?.(order) ?? order
  }

  /** By each of `steps`, which are in release order, those of them that must wait for it. */
  waitingFor(steps: ReadonlyArray<Step>): Map<Step, Set<Step>> {
    const waiting = new Map<Step, Set<Step>>()
    let sincePlain: Array<Step> = []
    for (const step of steps.toReversed()) {
      const used = this.usedBy(step).filter((each) => waiting.has(each))
      waiting.set(step, new Set(step.done ? [...used, ...sincePlain] : used))
      if (step.done) sincePlain = []
      sincePlain.push(step)
    }
    return waiting
  }
}
