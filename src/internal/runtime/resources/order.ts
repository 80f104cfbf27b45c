import { none } from "../../model/node.ts"
import type { Plan, Step } from "../../plan/step.ts"
import type { Progress } from "../scheduler/progress.ts"
import type { Services } from "../services/services.ts"

/** Knows what each step uses, and so what must be released before what. */
export class ReleaseOrder {
  readonly #plan: Plan
  readonly #services: Services
  readonly #progress: Progress
  /** By step, the listed steps whose layers it has sealed. */
  readonly #sealed = new Map<Step, Set<Step>>()
  /** By step whose layer was sealed before the step's own turn, the step that built it. */
  readonly #builders = new Map<Step, Step>()
  /** The steps that were asked for by a step which had ended, and which may so have ended before them. */
  readonly #askedLate = new Set<Step>()

  constructor(plan: Plan, services: Services, progress: Progress) {
    this.#plan = plan
    this.#services = services
    this.#progress = progress
  }

  /** Notes that a layer in `asker` has got the services of `step` by sealing it. */
  noteUse(asker: Step, step: Step): void {
    if (this.#progress.hasEnded(asker)) this.#askedLate.add(step)
    if (!this.#progress.hasStarted(step) && !this.#builders.has(step)) this.#builders.set(step, asker)
    this.#sealed.set(asker, (this.#sealed.get(asker) ?? new Set<Step>()).add(step))
  }

  /** Adds to `found` all that `step` may use, at any depth. A plain layer may use all that ended before it. */
  addInputs(step: Step, found: Set<Step>): void {
    const { ended } = this.#progress
    const users = [step]
    for (const user of users) {
      const end = ended.indexOf(this.#builders.get(user) ?? user)
      const earlier = user.done ? ended.slice(0, end < 0 ? undefined : end) : none
      for (const used of [...this.#usedBy(user), ...earlier]) {
        if (!found.has(used)) users.push(used)
        found.add(used)
      }
    }
  }

  /**
   * The reverse of the order that steps ended in, in two groups. The second has the observers of events, the steps that
   * were asked for late, and all that those use. So an observer outlives every publisher, and a provider every user.
   */
  groups(): [early: Array<Step>, late: Array<Step>] {
    const reversed = this.#progress.ended.toReversed()
    const late = new Set([...this.#askedLate, ...reversed.filter((step) => step.node.follows)])
    if (late.size === 0) return [reversed, []]
    let takesAll = false
    for (const step of reversed) {
      if (!takesAll && !late.has(step)) continue
      late.add(step)
      takesAll ||= step.done !== undefined
      for (const used of this.#usedBy(step)) late.add(used)
    }
    return [reversed.filter((step) => !late.has(step)), reversed.filter((step) => late.has(step))]
  }

  /** By each of `steps`, which are in release order, those of them that must wait for it. */
  waitingFor(steps: ReadonlyArray<Step>): Map<Step, Set<Step>> {
    const waiting = new Map<Step, Set<Step>>()
    let sincePlain: Array<Step> = []
    for (const step of steps.toReversed()) {
      const used = this.#usedBy(step).filter((each) => waiting.has(each))
      waiting.set(step, new Set(step.done ? [...used, ...sincePlain] : used))
      if (step.done) sincePlain = []
      sincePlain.push(step)
    }
    return waiting
  }

  /** The steps that `step` is known to use directly. */
  #usedBy(step: Step): Array<Step> {
    return [
      ...[...step.waits, ...step.inputs].flatMap((slot) => this.#services.sourceOf(slot) ?? none),
      ...(this.#sealed.get(step) ?? none),
      ...this.#plan.ambient.slice(0, step.stage),
    ]
  }
}
