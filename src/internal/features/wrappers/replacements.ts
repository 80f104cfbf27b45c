import { none } from "../../model/node.ts"
import type { Slot, Step } from "../../plan/step.ts"
import type { Build } from "../../runtime/build.ts"

interface Replacement {
  /** What was in the slot before. */
  readonly service: unknown
  /** The wrapper, as it was listed. */
  readonly by: unknown
}

/** Carries out the wrappers whose provider only building tells. Each replaces the service in the slots that have it. */
export class Replacements {
  readonly #build: Build
  readonly #bySlot = new Map<number, ReadonlyArray<Replacement>>()

  constructor(build: Build) {
    this.#build = build
  }

  /** Puts the result of `wrapper` in the place of its service. A shared plain layer has filled a slot in each namespace. */
  replace(wrapper: Step, service: unknown): void {
    const { services } = this.#build
    const target = this.targetOf(wrapper)
    const supplier = target.step ? undefined : services.supplierOf(target)
    const slots = supplier?.namespaces
      .flatMap((namespace) => namespace.slots.get(target.key) ?? none)
      .filter((slot) => !slot.step && services.supplierOf(slot) === supplier) ?? [target]
    for (const slot of slots)
      this.#bySlot.set(slot.index, [
        ...this.of(slot),
        { service: services.in(slot), by: wrapper.listed.source },
      ])
    for (const slot of slots) services.fill(slot, service)
  }

  of(slot: Slot): ReadonlyArray<Replacement> {
    return this.#bySlot.get(slot.index) ?? none
  }

  /** The slot that a wrapper takes its service from. The last stands for the parent's, or a reference's default. */
  targetOf({ inPlace, inputs }: Step): Slot {
    return inPlace
      ? (inPlace.find((slot) => this.#build.services.isFilled(slot)) ?? inPlace.at(-1)!)
      : inputs[0]!
  }
}
