/** Every need has a provider. */
import { fault, inLifetime, missing } from "../model/fault.ts"
import { type AnyTag, isReference, labelOf } from "../model/node.ts"
import type { Level } from "./level.ts"
import { type Listed, report } from "./listed.ts"
import { resolve } from "./resolve.ts"
import { outermost, type Slot, type Step } from "./step.ts"

export const checkNeeds = (level: Level, step: Step): void => {
  const { needs, inputs } = step
  for (let index = 0; index < needs.length; index++) {
    const need = needs[index]!
    if (inputs[index]!.supply !== "declared")
      checkNeed(level, need.tag, inputs[index]!, !need.absent, labelOf(step.node), step.listed)
  }
}

/** The slots of services that `consumer` requires the level to put out. */
export const requiredSlots = (level: Level, tags: ReadonlyArray<AnyTag>, consumer: string): Array<Slot> =>
  tags.map((tag) => {
    const slot = outermost(resolve(level, [level.root], tag.key))
    checkNeed(level, tag, slot, true, consumer)
    return slot
  })

const checkNeed = (
  level: Level,
  tag: AnyTag,
  slot: Slot,
  isRequired: boolean,
  consumer: string,
  ...about: Array<Listed>
): void => {
  const { key, supply } = slot
  if (supply === "declared" || isReference(tag)) return
  for (const pass of level.passes.values()) {
    const explained = pass.explain?.(slot, consumer)
    if (explained) return report(level.notes, explained, ...about)
  }
  if (!isRequired || supply === "plain") return
  const module = moduleThatHides(level, key)
  const found = module
    ? fault("missing", `${key} is private to ${module}; ${consumer} needs it`, key)
    : missing(key, consumer, inLifetime(level.lifetime))
  report(level.notes, found, ...about)
}

const moduleThatHides = (level: Level | undefined, key: string): string | undefined => {
  if (!level || level.overrides.has(key)) return undefined
  const namespace = level.namespaces.findLast(({ slots }) => slots.get(key)?.step)
  return namespace?.name ?? moduleThatHides(level.parent?.level, key)
}
