/** A collection needs every member that its level or a level around it has, whoever listed it. */
import { typed } from "../../model/cast.ts"
import { type Fault, fault, plainMember, strayMember } from "../../model/fault.ts"
import { type AnyTag, labelOf, makeNeed, type Need } from "../../model/node.ts"
import { captive } from "../children/captives.ts"
import type { Feature, Level } from "../../plan/level.ts"
import { type Listed, report } from "../../plan/listed.ts"
import type { Plan, Step } from "../../plan/step.ts"
import type { MakeHooks } from "../../runtime/build.ts"
import { shortLivedObserver } from "./eventFaults.ts"

export const MemberId = "~effect-wiring/Member"

export interface MemberOptions {
  readonly order?: number | undefined
  readonly qualifier?: string | undefined
}

export const optionsOf = (tag: AnyTag): MemberOptions =>
  typed<{ readonly [MemberId]?: MemberOptions }>(tag)[MemberId] ?? {}

export const collections: Feature = (level) => ({
  // A lifetime that lists a collection again has its own, with the parent's members and its own.
  place() {
    for (const { node } of level.parent ? level.steps : [])
      if (node.gathers !== undefined && !node.follows) level.overrides.add(node.gathers)
  },
  beforeLink(step) {
    const { needs, gathers } = step.node
    if (gathers !== undefined) step.needs = [...needs, ...membersOf(level, gathers)]
  },
  check() {
    const gatherers = level.steps.filter(({ node }) => node.gathers !== undefined)
    for (const step of gatherers) checkMembers(level, step)
    const gathered = gatherers.map(({ node }) => node.gathers!)
    const strays = checkStrays(level, gathered)
    level.hooks.push(memberHooks(gathered, strays))
  },
})

/** A collection cannot gather what it does not know of, and a plain layer shows what it has only when it is built. */
const memberHooks =
  (gathered: ReadonlyArray<string>, strays: ReadonlyArray<string>): MakeHooks =>
  ({ setup }) => ({
    checkOutput: (namespace, key) => {
      if (key.includes("#"))
        return gathered.some((name) => key.startsWith(`${name}#`)) ? plainMember(key) : undefined
      const stray = namespace === setup.plan.root && strays.find((member) => member.startsWith(`${key}#`))
      return stray ? strayMember(stray, key) : undefined
    },
  })

/** An override keeps the place and the qualifier of the member that it replaces. */
const tagOf = (listed: Listed, key: string): AnyTag =>
  [...listed.replaces.map((each) => each.listed), listed]
    .flatMap(({ node }) => node.tags)
    .find((tag) => tag.key === key)!

/** The members of `collection` as needs, by `order` and then as listed. */
const membersOf = (level: Level, collection: string): Array<Need> => {
  const found = new Map<string, AnyTag>()
  const prefix = `${collection}#`
  const add = ({ parent, outside, steps, notes }: Level): void => {
    if (parent) add(parent.level)
    else for (const tag of outside) if (tag.key.startsWith(prefix)) found.set(tag.key, tag)
    for (const { listed, node, outputs } of steps) {
      for (const { key } of outputs) {
        if (!key.startsWith(prefix) || node.role === "wrapper") continue
        if (node.kind === "plain") report(notes, plainMember(key), listed)
        found.set(key, tagOf(listed, key))
      }
    }
  }
  add(level)
  return [...found.values()]
    .toSorted((a, b) => (optionsOf(a).order ?? 0) - (optionsOf(b).order ?? 0))
    .map((tag) => makeNeed(tag.key, tag))
}

/** Refuses the members that the collection of `step` would leave out in silence. */
const checkMembers = (level: Level, step: Step): void => {
  const collection = step.node.gathers!
  const visit = (plan: Plan, isPrivate: boolean): void => {
    if (plan.steps.some(({ node }) => node.gathers === collection)) return
    const hidden = isPrivate || !plan.child!.lifetime
    for (const { listed, node, outputs, children } of plan.steps) {
      for (const { key } of node.role === "wrapper" ? [] : outputs) {
        if (!key.startsWith(`${collection}#`) || plan.child!.overrides.some((tag) => tag.key === key))
          continue
        const found = hidden ? inPrivatePart(step, key) : inShorterLifetime(level, step, key, plan.lifetime)
        report(level.notes, found, step.listed, listed)
      }
      for (const child of children) visit(child, hidden)
    }
  }
  for (const { children } of level.steps) for (const child of children) visit(child, false)
}

const inPrivatePart = ({ node }: Step, key: string): Fault => {
  const advice = node.follows ? "; list the observer beside the event's provider" : ""
  return fault(
    "missing",
    `${key} is listed in a private part, where its collection cannot reach it${advice}`,
    key,
  )
}

const inShorterLifetime = (level: Level, { node }: Step, key: string, shorter: string): Fault =>
  node.follows ? shortLivedObserver(key, shorter, node.gathers!) : captive(labelOf(node), level, key, shorter)

/**
 * A collection that its level does not gather is finished: it comes from a layer or from the outside.
 * A member beside it would be left out in silence. Gives the members that nothing here gathers.
 */
const checkStrays = (level: Level, gathered: ReadonlyArray<string>): Array<string> => {
  const members: Array<string> = []
  for (const { listed, node, outputs } of level.steps) {
    for (const { key } of outputs) {
      if (!key.includes("#") || node.role === "wrapper") continue
      if (gathered.some((name) => key.startsWith(`${name}#`))) continue
      const collection = key.slice(0, key.indexOf("#"))
      members.push(key)
      const provider = level.root.slots.get(collection)?.step
      const isFinished = provider
        ? provider.node.kind === "layer" && provider.listed.replaces.length === 0
        : level.outside.some((tag) => tag.key === collection) && !level.parent
      if (isFinished && provider?.listed !== listed) report(level.notes, strayMember(key, collection), listed)
    }
  }
  return members
}
