import * as Scope from "effect/Scope"
import { isSetting } from "../../adapter/settings.ts"
import { type Fault, notInLayer, plainDuplicate } from "../../model/fault.ts"
import { hasReference, isReference } from "../../model/node.ts"
import { swapOf } from "../../model/swaps.ts"
import { layerOf } from "../../plan/listed.ts"
import type { Namespace, Slot, Step } from "../../plan/step.ts"
import { Absent, find } from "../absent.ts"
import type { Reports } from "../reports.ts"
import type { Setup } from "../setup.ts"
import type { Results } from "./results.ts"
import type { Services } from "./services.ts"

/** Puts what a layer has put out into the slots. That may be more or less than the layer's declaration says. */
export class Outputs {
  readonly #setup: Setup
  readonly #services: Services
  readonly #results: Results
  readonly #reports: Reports
  /** For each service that no provider declares, the step that put it out. */
  readonly #undeclared = new Map<Namespace, Map<string, Step>>()

  constructor(setup: Setup, services: Services, results: Results, reports: Reports) {
    this.#setup = setup
    this.#services = services
    this.#results = results
    this.#reports = reports
  }

  /** Gives the first fault that it finds. */
  add(step: Step, output: ReadonlyMap<string, unknown>): Fault | undefined {
    const { hooks, application } = this.#setup
    for (const slot of step.outputs) {
      if (!output.has(slot.key))
        return (swapOf(application.swaps, layerOf(step.listed))?.explainLack ?? notInLayer)(slot.key)
      this.#services.fill(slot, output.get(slot.key))
    }
    for (const [key, service] of output) {
      if (step.node.provides.includes(key)) continue
      for (const namespace of hooks.namespacesFor?.(step, key) ?? step.namespaces) {
        const fault = this.addUndeclared(step, namespace, key, service)
        if (fault) return fault
      }
    }
    return undefined
  }

  isUndeclared(namespace: Namespace, key: string): boolean {
    return this.#undeclared.get(namespace)?.has(key) === true
  }

  /**
   * Two layers may set one reference, and a key does not tell whether it is one. So the later wins, as by hand,
   * unless the key is that of a service which a provider declares.
   */
  addUndeclared(step: Step, namespace: Namespace, key: string, service: unknown): Fault | undefined {
    const setters = this.#undeclared.get(namespace) ?? new Map<string, Step>()
    this.#undeclared.set(namespace, setters)
    const last = setters.get(key)
    const slot = namespace.slots.get(key)
    const losesTo = (other: Step) => other !== step && this.#results.inHandOrder([other, step])[0] === step

    if (this.#isKnown(namespace, slot, key, service)) {
      if (last && !losesTo(last)) setters.set(key, step)
      return undefined
    }
    if (slot?.step) {
      if (!hasReference(slot.step.node.tags, key))
        return this.#setup.hooks.explainClash?.(slot.step, key) ?? plainDuplicate(key)
      if (losesTo(slot.step)) return undefined
    } else if (namespace === this.#setup.plan.root && this.isDeclaredAround(key, service)) {
      return plainDuplicate(key)
    } else if (last && last !== step) {
      this.#warnOfDuplicate(key, [last, step])
    }
    const fault = this.#setup.hooks.checkOutput?.(namespace, key)
    if (fault || (last && losesTo(last))) return fault
    setters.set(key, step)
    if (slot && !slot.step) return this.#fillUndeclared(step, namespace, slot, service)
    this.#services.show(namespace, key, service)
    return undefined
  }

  /** Whether a parent, or the outside, is known to have another provider of `key`. */
  isDeclaredAround(key: string, service: unknown): boolean {
    const { plan, parent, fibers } = this.#setup
    if (plan.overrides.has(key)) return false
    if (parent) return parent.hasOther(key, service)
    return (
      // Each step has a scope of its own, which a layer may pass on.
      key !== Scope.Scope.key &&
      plan.outside.some((tag) => tag.key === key && !isReference(tag)) &&
      find(fibers.context, key) !== service
    )
  }

  /** Whether `service` is there already, as when two layers both put out one that they share. */
  #isKnown(namespace: Namespace, slot: Slot | undefined, key: string, service: unknown): boolean {
    if (slot && this.#setup.hooks.isVersionOf?.(slot, service)) return true
    const inSlot = slot ? this.#services.in(slot) : Absent
    if (inSlot !== Absent) return inSlot === service
    const visible = this.#services.visibleIn(namespace)
    return visible.has(key) && visible.get(key) === service
  }

  #fillUndeclared(step: Step, namespace: Namespace, slot: Slot, service: unknown): Fault | undefined {
    const { hooks } = this.#setup
    const fault = hooks.checkLate?.(slot, namespace) ?? hooks.checkWrapped?.(slot)
    if (!fault) this.#services.fill(slot, service, step)
    return fault
  }

  /** The compiler rejects two plain layers with one service, but a test runner may skip the compiler. */
  #warnOfDuplicate(key: string, steps: ReadonlyArray<Step>): void {
    const knowsReference = ({ node }: Step) =>
      hasReference([...node.tags, ...node.needs.map(({ tag }) => tag)], key)
    if (
      isSetting(key) ||
      steps.some(({ node }) => node.ambient) ||
      this.#setup.plan.steps.some(knowsReference)
    )
      return
    this.#reports.warnOnce(
      `${key} comes from two plain layers, so some consumers may get one and some the other; remove one, or put it in the other's place with Wiring.swap. If it is a Context.Reference, set one of the two with Provider.value`,
    )
  }
}
