/** Every need has a provider. */
import { inLifetime, missing } from "../model/fault.ts"
import { type AnyTag, isReference, labelOf } from "../model/node.ts"
import { askPasses, type Level } from "./level.ts"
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
  const forbidden = askPasses(level, (pass) => pass.forbid?.(slot, consumer))
  if (forbidden) return report(level.notes, forbidden, ...about)
  if (!isRequired || supply === "plain") return
  const explained = askPasses(level, (pass) => pass.explainMissing?.(key, consumer))
  report(level.notes, explained ?? missing(key, consumer, inLifetime(level.lifetime)), ...about)
}
