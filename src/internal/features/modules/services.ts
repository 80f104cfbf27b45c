import { type Namespace, outermost, type Slot, type Step } from "../../plan/step.ts"
import { Absent } from "../../runtime/absent.ts"
import { Services } from "../../runtime/services/services.ts"

/** The services of a build with modules. Each module has its own table, and an empty slot there falls back outwards. */
export class ModuleServices extends Services {
  readonly #tables = new Map<Namespace, Map<string, unknown>>()
  /** The indexes of the slots that a consumer has found empty, so that it took the service from further out. */
  readonly #passedOver = new Set<number>()

  wasPassedOver(slot: Slot): boolean {
    return this.#passedOver.has(slot.index)
  }

  override lookUp(slot: Slot): unknown {
    return slot.fallback && !this.isFilled(slot) ? this.lookUp(outermost(slot.fallback)) : super.lookUp(slot)
  }

  override read(slot: Slot, isReference?: boolean): unknown {
    if (!slot.fallback || this.isFilled(slot)) return super.read(slot, isReference)
    const outer = this.read(outermost(slot.fallback), isReference)
    if (outer !== Absent) this.#passedOver.add(slot.index)
    return outer
  }

  override sourceOf(slot: Slot): Step | undefined {
    return this.supplierOf(slot) ?? (slot.fallback && this.sourceOf(outermost(slot.fallback)))
  }

  override visibleIn(namespace?: Namespace): ReadonlyMap<string, unknown> {
    return namespace?.exposes ? this.#tableOf(namespace) : super.visibleIn()
  }

  override show(namespace: Namespace, key: string, service: unknown): void {
    if (namespace.exposes) this.#tableOf(namespace).set(key, service)
    else super.show(namespace, key, service)
  }

  #tableOf(namespace: Namespace): Map<string, unknown> {
    if (!this.#tables.has(namespace)) this.#tables.set(namespace, new Map())
    return this.#tables.get(namespace)!
  }
}
