/** Every need has a provider. One that has none is captive, private to a module, or missing. */
import { fault, inLifetime, missing, nothingOverridden } from "../model/fault.ts"
import { type AnyTag, isReference, labelOf } from "../model/node.ts"
import { captive, shorterLived } from "./captives.ts"
import type { Level } from "./level.ts"
import { type Listed, report } from "./listed.ts"
import { inParent } from "./resolve.ts"
import type { Slot, Step } from "./step.ts"

export const checkNeeds = (level: Level, step: Step): void => {
  const { needs, inputs } = step
  for (let index = 0; index < needs.length; index++) {
    const need = needs[index]!
    if (inputs[index]!.supply !== "declared")
      checkNeed(level, need.tag, inputs[index]!, !need.absent, labelOf(step.node), step.listed)
  }
}

export const checkNeed = (
  level: Level,
  tag: AnyTag,
  { key, supply, room }: Slot,
  required: boolean,
  consumer: string,
  ...about: Array<Listed>
): void => {
  if (supply === "declared" || isReference(tag)) return
  const { notes, lifetime, steps } = level
  // A module's plain layer may have a private service of the same name.
  const shorter = !room?.exposes && shorterLived(steps, key)
  if (shorter) return report(notes, captive(consumer, lifetime, key, shorter.lifetime), ...about)
  if (!required || supply === "plain") return
  const module = keeperOf(level, key)
  const found = module
    ? fault("missing", `${key} is private to ${module}; ${consumer} needs it`, key)
    : missing(key, consumer, inLifetime(lifetime))
  report(notes, found, ...about)
}

const keeperOf = (level: Level | undefined, key: string): string | undefined =>
  level && !level.overrides.has(key)
    ? (level.rooms.findLast((room) => room.slots.get(key)?.step)?.name ?? keeperOf(level.parent?.level, key))
    : undefined

/** A lifetime can override only what its parent has. */
export const checkOverridden = (level: Level, tag: AnyTag): void => {
  if (level.parent?.child.lifetime && !isReference(tag) && inParent(level, tag.key)?.supply === "none")
    report(level.notes, nothingOverridden(tag.key), level.parent.holder.listed)
}
