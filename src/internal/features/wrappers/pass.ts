/** A wrapper wraps the provider that it sees, for all of that provider's consumers on its level. */
import { none } from "../../model/node.ts"
import { type Feature, type Level, makeSlot, type Pass } from "../../plan/level.ts"
import { readsOf } from "../../plan/link.ts"
import { resolve } from "../../plan/resolve.ts"
import { outermost, type Slot, type Step } from "../../plan/step.ts"
import { inParent } from "../children/slots.ts"
import { addConditionalWait, isOn, pathFrom } from "../modules/conditionalWaits.ts"
import { wrapperHooks } from "./runtime.ts"

export const wrappers: Feature = (level) => new Wrappers(level)

class Wrappers implements Pass {
  readonly #level: Level
  /** By key, the wrappers that replace their service in place. */
  readonly #inPlace = new Map<string, ReadonlyArray<Step>>()

  constructor(level: Level) {
    this.#level = level
  }

  /** Chains each wrapper onto its service. One that is there already, by reference, is taken out. */
  wrap(): void {
    const level = this.#level
    const repeated = new Set<Step>()
    for (const step of level.steps) if (step.node.role === "wrapper" && !this.#chain(step)) repeated.add(step)
    level.steps = level.steps.filter((step) => !repeated.has(step))
  }

  /** A consumer waits for the wrappers that may yet replace its service. */
  afterLink(step: Step): void {
    if (this.#inPlace.size === 0) return
    const inner = step.node.role === "wrapper" ? step.inputs[0] : undefined
    for (const [first] of readsOf(step)) {
      const ownPath = pathFrom(first)
      for (const { at, outputs, inPlace } of this.#pendingOn(ownPath))
        if (first !== inner || at < step.at)
          addConditionalWait(step, { slot: outputs[0]!, ownPath, otherPath: inPlace! })
    }
  }

  check(): void {
    this.#level.hooks.push(wrapperHooks(this.#level.steps))
  }

  keep(wanted: ReadonlyArray<Slot>): ReadonlyArray<Slot> {
    return wanted.flatMap((slot) => [slot, ...this.#pendingOn([slot]).flatMap((step) => step.outputs)])
  }

  /** Gives whether the wrapper is new to its service. */
  #chain(step: Step): boolean {
    const level = this.#level
    const key = step.node.provides[0]!
    const base = resolve(level, step.namespaces, key)
    // What the level's own list would get from the parent too, the opening shows wrapped.
    if (base.parent && base.parent === inParent(level, key)) resolve(level, [level.root], key)
    const inner = outermost(base)
    if (isWrappedBy(inner, step.listed.source)) return false
    const output = makeSlot(level, key, "declared", { step })
    step.outputs = [output]
    if (inner.fallback || inner.namespace?.plain.some(({ namespaces }) => namespaces.length > 1)) {
      this.#wrapInPlace(step, pathFrom(inner))
      return true
    }
    output.visibleIn = base.visibleIn
    if (inner !== base) inner.visibleIn = []
    base.wrappers = [...base.wrappers, step]
    step.inputs = [inner]
    return true
  }

  /**
   * In a module with plain layers, only building them tells whether the service is the module's own, or one
   * that it shares. So the wrapper replaces it in whichever slots have it, and their consumers wait for that.
   */
  #wrapInPlace(step: Step, slots: ReadonlyArray<Slot>): void {
    step.inPlace = slots
    // The copies keep the wrapper from reading the wrappers that are listed after it.
    const copy = (fallback: Slot | undefined, slot: Slot): Slot => ({ ...slot, wrappers: none, fallback })
    step.inputs = [slots.reduceRight(copy, undefined)!]
    const { key } = slots[0]!
    // Each namespace that such a layer is shared with needs a slot to be wrapped in.
    for (const plain of slots.flatMap(({ namespace }) => namespace?.plain ?? []))
      for (const namespace of plain.namespaces) resolve(this.#level, [namespace], key)
    this.#inPlace.set(key, [...(this.#inPlace.get(key) ?? none), step])
  }

  /** The wrappers that may yet replace the service that is found on `path`. */
  #pendingOn(path: ReadonlyArray<Slot>): ReadonlyArray<Step> {
    const reachesPath = (plain: Step) =>
      path.some(({ namespace }) => namespace && plain.namespaces.includes(namespace))
    const mayBeSame = (slot: Slot) => isOn(path, slot) || slot.namespace?.plain.some(reachesPath)
    return this.#inPlace.get(path[0]!.key)?.filter(({ inPlace }) => inPlace!.some(mayBeSame)) ?? none
  }
}

const isWrappedBy = (slot: Slot | undefined, source: unknown): boolean =>
  slot?.step?.node.role === "wrapper"
    ? slot.step.listed.source === source || isWrappedBy(slot.step.inputs[0], source)
    : slot !== undefined && isWrappedBy(slot.parent, source)
