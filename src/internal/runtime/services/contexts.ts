import type * as Context from "effect/Context"
import { compact, extend } from "../../adapter/effect.ts"
import { none } from "../../model/node.ts"
import { outermost, type Step } from "../../plan/step.ts"
import { Absent } from "../absent.ts"
import type { Setup } from "../setup.ts"
import type { Results } from "./results.ts"
import type { Services } from "./services.ts"

/** Makes the context that a step sees, apart from its declared needs. */
export class Contexts {
  readonly #setup: Setup
  readonly #services: Services
  readonly #results: Results
  /** The context of the last plain layer, which that of the next one extends. */
  #ofRoot: Context.Context<never> | undefined
  /** How many services have been added to that context since it was last copied. */
  #added = 0

  constructor(setup: Setup, services: Services, results: Results) {
    this.#setup = setup
    this.#services = services
    this.#results = results
  }

  /** All that a plain layer may need: the services so far, in its modules and around them. */
  everything(step: Step): Context.Context<never> {
    const { parent, fibers } = this.#setup
    const added = this.#services.takeNew()
    this.#added += added.size
    this.#ofRoot = extend(this.#ofRoot ?? parent?.addServices(fibers.context) ?? fibers.context, added)
    // A lookup walks what has been added since the last copy, and a copy takes every service. This keeps both short.
    if (this.#added > 20) {
      this.#ofRoot = compact(this.#ofRoot)
      this.#added = 0
    }
    let context = this.#ofRoot
    for (const namespace of step.modulesInSight)
      context = extend(context, this.#services.visibleIn(namespace))
    return context
  }

  /** Adds what the ambient steps have set so far, and what `sources` have put out. Of two with one key, the later wins. */
  withAmbient(context: Context.Context<never>, sources: ReadonlyArray<Step> = none): Context.Context<never> {
    const { ambient } = this.#setup.plan
    const steps = sources.length > 0 ? this.#results.inHandOrder([...ambient, ...sources]) : ambient
    for (const step of steps) context = extend(context, this.#asConsumersSee(step))
    return context
  }

  /** What `step` has put out so far, without what an override has taken. A layer's services have their wrappers. */
  #asConsumersSee(step: Step): Map<string, unknown> {
    const output = this.#results.of(step)?.output
    const services = new Map(output)
    for (const key of step.node.provides) services.delete(key)
    for (const slot of step.outputs) {
      const service = this.#services.in(output ? outermost(slot) : slot)
      if (service !== Absent) services.set(slot.key, service)
    }
    return services
  }
}
