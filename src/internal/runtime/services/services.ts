import type { Namespace, Slot, Step } from "../../plan/step.ts"
import { outermost } from "../../plan/step.ts"
import { Absent, find } from "../absent.ts"
import type { Setup } from "../setup.ts"

/** Knows which instance is in each slot of a build, and which instances are visible in each namespace. */
export class Services {
  readonly #setup: Setup
  readonly #onFilled: (slot: Slot) => void
  /** By slot, its service or `Absent`. */
  readonly #values: Array<unknown>
  /** By slot without a step, the plain layer that filled it. */
  readonly #suppliers: Array<Step | undefined> = []
  /** By slot, whether a consumer has found it empty and taken the service from further out. */
  readonly #passedOver: Array<boolean | undefined> = []
  readonly #inRoot = new Map<string, unknown>()
  #inModules: Map<Namespace, Map<string, unknown>> | undefined
  /** What has become visible in the root since `takeNew` was last called. */
  #new: Map<string, unknown> | undefined

  constructor(setup: Setup, onFilled: (slot: Slot) => void) {
    this.#setup = setup
    this.#onFilled = onFilled
    this.#values = Array<unknown>(setup.plan.size).fill(Absent)
  }

  /** The service in this very slot, or `Absent`. */
  in(slot: Slot): unknown {
    return this.#values[slot.index]
  }

  isFilled(slot: Slot): boolean {
    return this.#values[slot.index] !== Absent
  }

  /** The service that this build or a parent has for `slot`, or `Absent`. */
  lookUp(slot: Slot): unknown {
    if (this.isFilled(slot)) return this.in(slot)
    if (slot.fallback) return this.lookUp(outermost(slot.fallback))
    return slot.parent ? this.#setup.parent!.lookUp(slot) : Absent
  }

  /** What a consumer gets: the service that `lookUp` finds, or else whatever the context has. */
  read(slot: Slot, isReference: boolean = false): unknown {
    const own = this.#values[slot.index]
    if (own !== Absent) return own
    const { parent, fibers } = this.#setup
    if (!slot.fallback) return parent ? parent.read(slot, isReference) : find(fibers.context, slot.key)
    const outer = this.read(outermost(slot.fallback), isReference)
    if (outer !== Absent) this.#passedOver[slot.index] = true
    return outer
  }

  wasPassedOver(slot: Slot): boolean {
    return this.#passedOver[slot.index] === true
  }

  /** `supplier` is the plain layer that has the service, for a slot that no step declares. */
  fill(slot: Slot, service: unknown, supplier?: Step): void {
    this.#setup.hooks.onFill?.(slot, service)
    if (supplier) this.#suppliers[slot.index] = supplier
    this.#values[slot.index] = service
    if (slot.wrappers.length === 0)
      for (const namespace of slot.visibleIn) this.show(namespace, slot.key, service)
    this.#onFilled(slot)
  }

  /** The step that has filled this very slot. */
  supplierOf(slot: Slot): Step | undefined {
    return slot.step ?? this.#suppliers[slot.index]
  }

  /** The step of this build whose service a consumer of `slot` gets. */
  sourceOf(slot: Slot): Step | undefined {
    return this.supplierOf(slot) ?? (slot.fallback && this.sourceOf(outermost(slot.fallback)))
  }

  /** The services that are visible in `namespace` so far. Those of the root are what the build puts out. */
  visibleIn(namespace: Namespace = this.#setup.plan.root): ReadonlyMap<string, unknown> {
    return this.#tableOf(namespace)
  }

  show(namespace: Namespace, key: string, service: unknown): void {
    const table = this.#tableOf(namespace)
    table.set(key, service)
    if (table === this.#inRoot) this.#new?.set(key, service)
  }

  /** Gives what has become visible in the root since the last call. */
  takeNew(): ReadonlyMap<string, unknown> {
    const added = this.#new ?? this.#inRoot
    this.#new = new Map()
    return added
  }

  #tableOf(namespace: Namespace): Map<string, unknown> {
    if (namespace === this.#setup.plan.root) return this.#inRoot
    this.#inModules ??= new Map()
    if (!this.#inModules.has(namespace)) this.#inModules.set(namespace, new Map())
    return this.#inModules.get(namespace)!
  }
}
