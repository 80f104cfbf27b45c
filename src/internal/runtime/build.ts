import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import * as Adapter from "../adapter/effect.ts"
import { typed } from "../model/cast.ts"
import type { Plan } from "../plan/step.ts"
import { Fibers } from "./fibers.ts"
import type { Hooks } from "./hooks.ts"
import type { Parts } from "./parts.ts"
import { Reports } from "./reports.ts"
import { ReleaseOrder } from "./resources/order.ts"
import { Resources } from "./resources/resources.ts"
import { Failures } from "./scheduler/failures.ts"
import { Progress } from "./scheduler/progress.ts"
import { Scheduler } from "./scheduler/scheduler.ts"
import { Contexts } from "./services/contexts.ts"
import { Outputs } from "./services/outputs.ts"
import { Results } from "./services/results.ts"
import { Services } from "./services/services.ts"
import type { Application, Parent, Setup } from "./setup.ts"
import { ListedLayers } from "./sharing/listed.ts"
import { type StepOptions, Steps } from "./steps.ts"

/** The real type of each of a plan's `hooks`. */
export type MakeHooks = (build: Build) => Hooks

export interface BuildOptions extends StepOptions {
  readonly parent?: Parent | undefined
}

/**
 * One run of a plan. It joins the units of the runtime's four parts, and has no state of its own.
 * The units that only a step with a fiber needs are made on first use, since many openings have no such step.
 */
export class Build implements Parts {
  readonly setup: Setup
  readonly services: Services
  readonly results: Results
  readonly contexts: Contexts
  readonly reports: Reports
  readonly progress: Progress = new Progress()
  readonly failures: Failures
  readonly scheduler: Scheduler
  readonly #options: BuildOptions
  #outputs: Outputs | undefined
  #listedLayers: ListedLayers | undefined
  #releaseOrder: ReleaseOrder | undefined
  #resources: Resources | undefined

  constructor(plan: Plan, application: Application, options: BuildOptions) {
    const setup: Setup = { plan, application, parent: options.parent, hooks: {}, fibers: new Fibers() }
    this.#options = options
    this.setup = setup
    this.services = new (typed<typeof Services | undefined>(plan.services) ?? Services)(setup, (slot) =>
      this.scheduler.onFilled(slot),
    )
    this.results = new Results(this.services)
    this.contexts = new Contexts(setup, this.services, this.results)
    this.reports = new Reports(setup, this.results)
    this.failures = new Failures(setup, this.services, this.reports)
    const steps = new Steps(this, options)
    this.scheduler = new Scheduler(setup, this.services, this.progress, this.failures, (step, sealedIn) =>
      steps.run(step, sealedIn),
    )
    for (const make of plan.hooks) Object.assign(setup.hooks, typed<MakeHooks>(make)(this))
  }

  get outputs(): Outputs {
    this.#outputs ??= new Outputs(this.setup, this.services, this.results, this.reports)
    return this.#outputs
  }

  get listedLayers(): ListedLayers {
    this.#listedLayers ??= new ListedLayers(this, this.#options.prebuilt)
    return this.#listedLayers
  }

  get releaseOrder(): ReleaseOrder {
    this.#releaseOrder ??= new ReleaseOrder(this.setup, this.services, this.progress)
    return this.#releaseOrder
  }

  get resources(): Resources {
    this.#resources ??= new Resources(this.setup, this.releaseOrder, this.reports)
    return this.#resources
  }

  /** However this ends, `release` must be run. `onWait` is told each time that there is nothing to do but wait. */
  start(onWait?: () => void): Effect.Effect<void, unknown> {
    const { plan, parent, fibers } = this.setup
    return Adapter.withFork(parent?.captured, (fork, context) => {
      // What a step added to the wiring's own scope would be released before every step, so each step gets its own.
      fibers.begin(fork, parent?.enter(context) ?? Adapter.omit(context, Scope.Scope.key))
      parent?.onStart()
      const started = this.scheduler.drive(onWait)
      if (!this.#resources || parent?.captured) return started
      // The caller takes on what the layers have set on their fibers.
      return Effect.flatMap(started, () => Adapter.setLocals(this.results.localsOf(plan.steps)))
    })
  }

  /** `onClose` is told each time that the release of a step begins. */
  release(exit: Exit.Exit<unknown, unknown>, onClose?: () => void): Effect.Effect<void> {
    this.failures.stop()
    this.setup.hooks.onRelease?.()
    const released = this.#resources?.release(exit, [...this.progress.running], onClose)
    this.scheduler.stop()
    if (!released) return Effect.void
    if (!this.results.hasExtras || this.setup.parent?.captured) return released
    const locals = this.progress.ended.flatMap((step) => this.results.localsOf([step]))
    return Effect.ensuring(released, Adapter.unsetLocals(locals))
  }
}
