/** Plans the lifetimes and private parts that a level's providers hold. */
import { givenTwice, inLifetime, missing, nothingOverridden } from "../../model/fault.ts"
import { isReference } from "../../model/node.ts"
import { doneSlot, type Feature, type Level, makeLevel, passOf } from "../../plan/level.ts"
import { addWaits } from "../../plan/link.ts"
import { report } from "../../plan/listed.ts"
import { requiredSlots } from "../../plan/missing.ts"
import { planLevel } from "../../plan/plan.ts"
import { outermost, type Plan, type Step } from "../../plan/step.ts"
import { expectService } from "../expected.ts"
import { moduleSentences } from "../modules/sentences.ts"
import { captive, shorterLived } from "./captives.ts"
import { childHooks } from "./runtime.ts"
import { declaredSlot, inheritedSlots, inParent, originOf, slotFor } from "./slots.ts"

/** The pass of a level that lists a provider with children. */
export const children: Feature = (level) => ({
  beforeLink(step) {
    if (step.node.children) step.children = planChildren(level, step)
  },
  afterLink(step) {
    if (!step.node.children) return
    addWaits(
      step,
      step.children.flatMap(({ imports }) => [...imports]),
    )
    if (holdsPlainLayer(step)) step.done ??= doneSlot(level, step)
  },
  check() {
    level.hooks.push(childHooks(level.steps))
  },
  forbid({ key, namespace }, consumer) {
    // A module's plain layer may have a private service of the same name.
    const shorter = namespace?.exposes ? undefined : shorterLived(level.steps, key)
    return shorter && captive(consumer, level, key, shorter.lifetime)
  },
})

/** Whether a step's children list a plain layer. The step then builds in listed order, as the plain layer would. */
const holdsPlainLayer = ({ node, children: plans }: Step): boolean =>
  !node.ambient &&
  plans.some(({ steps }) => steps.some((step) => step.node.kind === "plain" || holdsPlainLayer(step)))

const planChildren = (parent: Level, owner: Step): Array<Plan> =>
  owner.node.children!.map((child, index) => {
    const level = makeLevel({
      notes: parent.notes,
      environment: parent.environment,
      lifetime: child.lifetime ? child.label : parent.lifetime,
      outside: parent.outside,
      underPlain: parent.underPlain || parent.steps.some((step) => step.listed.opaque),
      parent: { level: parent, owner, child, slotFor, declaredSlot, originOf },
    })
    for (const { key } of child.overrides) level.overrides.add(key)
    passOf(level, inheritedSlots)
    passOf(level, overriddenServices)
    passOf(level, moduleSentences)
    return planLevel(level, owner.listed.children[index]!)
  })

/** The pass of a child level, for the services that it must provide itself. */
const overriddenServices: Feature = (level) => {
  const { child, owner } = level.parent!
  const required = child.overrides.filter((tag) => !isReference(tag))
  return {
    check() {
      for (const slot of requiredSlots(level, required, child.label))
        expectService(level, slot, missing(slot.key, child.label))
      // A lifetime can override only what its parent has.
      for (const { key } of child.lifetime ? required : [])
        if (inParent(level, key)?.supply === "none") report(level.notes, nothingOverridden(key), owner.listed)
    },
    explainDuplicate(key, slots) {
      const given = slots.filter((slot) => slot.step?.node.kind === "given")
      return given.length > 1 ? givenTwice(key, inLifetime(level.lifetime)) : undefined
    },
    /** If mocks have replaced all the services of a private part, nothing else in it is built. */
    prune() {
      const slots = child.overrides.map((tag) => level.root.slots.get(tag.key))
      const isMocked =
        !child.lifetime && slots.length > 0 && slots.every((slot) => slot?.step?.listed.isOverride)
      return isMocked ? slots.map((slot) => outermost(slot!)) : undefined
    },
  }
}
