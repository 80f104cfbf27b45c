import type { Namespace, Slot, Step } from "../../plan/step.ts"
import { Absent, find } from "../absent.ts"
import type { Setup } from "../setup.ts"

/** Knows which instance is in each slot of a build, and which instances are visible. Modules have a subclass. */
export class Services {
  readonly #setup: Setup
  readonly #onFilled: (slot: Slot) => void
  /** By slot, its service or `Absent`. */
  readonly #values: Array<unknown>
  /** By slot without a step, the plain layer that filled it. */
  readonly #suppliers: Array<Step | undefined> = []
  readonly #visible = new Map<string, unknown>()
  /** What has become visible since `takeNew` was last called. */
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
    return this.in(slot) !== Absent
  }

  /** The service that this build or a parent has for `slot`, or `Absent`. */
  lookUp(slot: Slot): unknown {
    return slot.parent && !this.isFilled(slot) ? this.#setup.parent!.lookUp(slot) : this.in(slot)
  }

  /** What a consumer gets: the service that `lookUp` finds, or else whatever the context has. */
  read(slot: Slot, isReference: boolean = false): unknown {
    if (this.isFilled(slot)) return this.in(slot)
    const { parent, fibers } = this.#setup
    return parent ? parent.read(slot, isReference) : find(fibers.context, slot.key)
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
    return this.supplierOf(slot)
  }

  /** The services that are visible in a namespace so far. Those of the root, the default, are what the build puts out. */
  visibleIn(_namespace?: Namespace): ReadonlyMap<string, unknown> {
    return this.#visible
  }

  show(_namespace: Namespace, key: string, service: unknown): void {
    this.#visible.set(key, service)
    this.#new?.set(key, service)
  }

  /** Gives what has become visible in the root since the last call. */
  takeNew(): ReadonlyMap<string, unknown> {
    const added = this.#new ?? this.#visible
    this.#new = new Map()
    return added
  }
}
