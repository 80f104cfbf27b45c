/** The sentences for a fault that has to do with a module, on its own level or on one around it. */
import { fault, inLifetime } from "../../model/fault.ts"
import type { Feature, Level } from "../../plan/level.ts"
import type { Slot, Step } from "../../plan/step.ts"
import { explainEventDuplicate } from "../collections/eventFaults.ts"

export const moduleSentences: Feature = (level) => ({
  explainDuplicate(key, slots) {
    // A level may get an event from a shared module, and then it has no pass for that event.
    const ofEvent = explainEventDuplicate(level, key, slots)
    if (ofEvent) return ofEvent
    const modules = slots.map((slot) => providerOf(slot)?.module ?? slot.namespace?.name)
    if (!modules.some(Boolean)) return undefined
    const places = modules.map((module) => (module ? `in ${module}` : "outside any module")).join(", ")
    return fault(
      "duplicate",
      `${key} has more than one provider (${places})${inLifetime(level.lifetime)}`,
      key,
    )
  },
  explainMissing(key, consumer) {
    const module = moduleThatHides(level, key)
    return module ? fault("missing", `${key} is private to ${module}; ${consumer} needs it`, key) : undefined
  },
})

const providerOf = (slot: Slot): Step | undefined =>
  slot.step?.node.role === "wrapper"
    ? providerOf(slot.step.inputs[0]!)
    : (slot.step ?? (slot.parent && providerOf(slot.parent)))

const moduleThatHides = (level: Level | undefined, key: string): string | undefined => {
  if (!level || level.overrides.has(key)) return undefined
  const namespace = level.namespaces.findLast(({ slots }) => slots.get(key)?.step)
  return namespace?.name ?? moduleThatHides(level.parent?.level, key)
}
