import * as Cause from "effect/Cause"
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { isConfigError } from "../../adapter/configErrors.ts"
import { allConfigErrors, blame, errorsIn, hasFailure, unmetIn } from "../../adapter/effect.ts"
import { typed } from "../../model/cast.ts"
import { type Fault, outOfOrder, wiringError } from "../../model/fault.ts"
import { labelOf } from "../../model/node.ts"
import type { Slot, Step } from "../../plan/step.ts"
import { Absent, find } from "../absent.ts"
import type { Reports } from "../reports.ts"
import type { Services } from "../services/services.ts"
import type { Setup } from "../setup.ts"

export type Failure = Effect.Effect<never, unknown>

/** Knows whether a start has failed, and puts the failure into words. The first failure is the one that counts. */
export class Failures {
  readonly #setup: Setup
  readonly #services: Services
  readonly #reports: Reports
  #first: Failure | undefined
  /** Set once the build is being released. Unlike a failure it cannot be cleared. */
  #stopped: Failure | undefined
  /** The steps that have failed for want of a setting, while that is all that has gone wrong. */
  #unconfigured: Map<Step, Cause.Cause<unknown>> | undefined

  constructor(setup: Setup, services: Services, reports: Reports) {
    this.#setup = setup
    this.#services = services
    this.#reports = reports
  }

  get first(): Failure | undefined {
    return this.#first ?? this.#stopped
  }

  /** Whether a step has lacked a setting. The ready steps then still start, so that one report names every such setting. */
  get lacksSettings(): boolean {
    return this.#unconfigured !== undefined
  }

  /** The failure for one who has waited for `step`, which has not succeeded. */
  of(step: Step): Failure | undefined {
    const cause = this.#unconfigured?.get(step)
    return cause ? Effect.failCause(cause) : this.first
  }

  add(failure: Failure): void {
    this.#first ??= failure
  }

  /** Lets no more steps start. */
  stop(): void {
    this.#stopped = Effect.interrupt
  }

  clear(): void {
    this.#first = undefined
    this.#unconfigured = undefined
  }

  /** `cause` is the error that has shown the fault, if there was one. */
  addFault(fault: Fault, cause?: unknown): void {
    const error = wiringError([fault], this.#setup.plan.environment)
    this.add(Effect.die(cause ? Object.assign(error, { cause }) : error))
  }

  /** `context` is the one that the step ran in. */
  addFailureOf(step: Step, cause: Cause.Cause<unknown>, context?: Context.Context<never>): void {
    const { application, parent, hooks } = this.#setup
    const errors = errorsIn(cause)
    const isUnconfigured = errors.length > 0 && errors.every(isConfigError)
    if (this.#unconfigured && !isUnconfigured) this.addMissingSettings()
    if (this.first) return errors.every(isConfigError) ? undefined : this.#logLater(step, cause)
    if (application.bare && !parent) return this.add(Effect.failCause(cause))
    const unmet = step.node.kind === "plain" && unmetIn(cause)
    if (unmet && context && find(context, unmet) === Absent) {
      this.addFault(hooks.explainUnmet?.(step, unmet) ?? this.#unmetNeed(step, unmet), errors[0])
    } else if (isUnconfigured) {
      this.#unconfigured ??= new Map()
      this.#unconfigured.set(step, cause)
    } else {
      this.add(blame(cause, this.#chainFrom(step)))
    }
  }

  /** Fails with one error for all the steps that lack a setting. */
  addMissingSettings(): void {
    const steps = [...this.#unconfigured!.keys()]
    const causes = [...this.#unconfigured!.values()]
    const errors = [...new Set(causes.flatMap(errorsIn))]
    if (errors.length === 1) return this.add(blame(causes[0]!, this.#chainFrom(steps[0]!)))
    const error = allConfigErrors(typed(errors))
    // By hand only the first would have run, so it decides whether the caller can catch the error.
    this.add(blame(hasFailure(causes[0]!) ? Cause.fail(error) : Cause.die(error), steps.map(describe)))
  }

  /** Logs a failure that comes after the first, unless the step has only passed that one on. */
  #logLater(step: Step, cause: Cause.Cause<unknown>): void {
    const line = this.#reports.report(Effect.logError(`${this.#reports.nameOf(step)} failed to start`, cause))
    this.#setup.fibers.fork(
      Effect.onError(this.first!, (first) =>
        errorsIn(cause).every((error) => errorsIn(first).includes(error)) ? Effect.void : line,
      ),
    )
  }

  /** Why the plain layer of `step` did not find `key`. The provider of `key` may be waiting for another service. */
  #unmetNeed(step: Step, key: string): Fault {
    const awaited = new Set<Slot>(step.namespaces.flatMap(({ slots }) => slots.get(key) ?? []))
    for (const slot of awaited)
      for (const next of slot.step?.waits ?? []) if (!this.#services.isFilled(next)) awaited.add(next)
    const cause = [...awaited].find(
      (slot) => !slot.step && slot.key !== key && this.#services.lookUp(slot) === Absent,
    )
    return outOfOrder(labelOf(step.node), cause?.key ?? key, cause && key)
  }

  /** Lines for a report: the step that failed, then a chain of those that needed it. */
  #chainFrom(failed: Step): Array<string> {
    const lines = [describe(failed)]
    let needed = failed
    for (const step of this.#setup.plan.order) {
      if (!step.waits.some((slot) => slot.step === needed)) continue
      lines.push(`needed by ${labelOf(step.node)}`)
      needed = step
    }
    return lines.slice(0, 8)
  }
}

const describe = ({ node }: Step): string =>
  node.provides.length === 0 || node.role === "wrapper"
    ? (node.name ?? labelOf(node))
    : `provider of ${labelOf(node)}${node.name ? ` (${node.name})` : ""}`
