import { none } from "../../model/node.ts"
import { readsOf } from "../../plan/link.ts"
import type { Step } from "../../plan/step.ts"
import { Absent, find } from "../../runtime/absent.ts"
import type { Build } from "../../runtime/build.ts"

/** Knows which wrapper of a build applies to which instance. It goes by the instance, so it serves for plain layers too. */
export class Chains {
  readonly #build: Build
  readonly #byKey: ReadonlyMap<string, ReadonlyArray<Step>>
  /** By wrapper that has started, the service that it wraps. */
  readonly #wrapped = new Map<Step, unknown>()

  constructor(build: Build, byKey: ReadonlyMap<string, ReadonlyArray<Step>>) {
    this.#build = build
    this.#byKey = byKey
  }

  /** Is called as `wrapper` starts. */
  onStart(wrapper: Step): void {
    this.#wrapped.set(wrapper, this.#inputOf(wrapper))
  }

  has(key: string): boolean {
    return this.#byKey.has(key)
  }

  /** The service that `wrapper` wraps, or would wrap if it started now. */
  innerOf(wrapper: Step): unknown {
    return this.#wrapped.has(wrapper) ? this.#wrapped.get(wrapper) : this.#inputOf(wrapper)
  }

  /** The next wrapper of `service`. One that gives back what it got is its own next, so the `applied` ones are left out. */
  wrapperOf(key: string, service: unknown, applied: ReadonlyArray<Step> = none): Step | undefined {
    if (service === Absent) return undefined
    return this.#byKey
      .get(key)
      ?.find((wrapper) => !applied.includes(wrapper) && this.innerOf(wrapper) === service)
  }

  isResult(key: string, service: unknown): boolean {
    return this.#byKey.get(key)!.some(({ outputs }) => this.#build.services.in(outputs[0]!) === service)
  }

  /** The key of a service that a wrapper applies to, of those in the `output` of the `listed` step. */
  wrappedKeyOf(listed: Step, output: ReadonlyMap<string, unknown>): string | undefined {
    const declared = listed.outputs.find((slot) => slot.wrappers.length > 0)
    return declared?.key ?? [...output].find(([key, service]) => this.wrapperOf(key, service))?.[0]
  }

  /** Whether `step` is `other`, or uses a service of `other` at any depth. */
  uses(step: Step, other: Step): boolean {
    const { services, releaseOrder } = this.#build
    const used = new Set([step])
    for (const each of used) {
      for (const [slot] of readsOf(each)) used.add(services.sourceOf(slot) ?? step)
      for (const sealed of releaseOrder.sealedBy(each)) used.add(sealed)
    }
    return used.has(other)
  }

  #inputOf({ inputs }: Step): unknown {
    const { services, setup } = this.#build
    const slot = inputs[0]!
    const service = services.lookUp(slot)
    return service === Absent && !slot.step && !slot.namespace
      ? find(setup.fibers.context, slot.key)
      : service
  }
}
