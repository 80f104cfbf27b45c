/** The planner: from a wiring to pure data that says what is built from what. It runs no provider. */
import { typed } from "../model/cast.ts"
import { type AnyTag, none } from "../model/node.ts"
import { sort } from "./cycles.ts"
import { declare, noteDuplicatesAround, reportDuplicates } from "./duplicates.ts"
import { flatten } from "./flatten.ts"
import { addStep, doneSlot, type Level, makeLevel } from "./level.ts"
import { link } from "./link.ts"
import type { Item, Notes } from "./listed.ts"
import { checkNeeds, requiredSlots } from "./missing.ts"
import { buildsInOrder } from "./order.ts"
import { needed } from "./prune.ts"
import type { Plan, Slot, Step } from "./step.ts"

export interface PlanOptions extends Pick<Notes, "built" | "withTypes" | "onFault" | "isNewCycle"> {
  readonly roots?: ReadonlyArray<AnyTag> | undefined
  /** The services left to the outside. */
  readonly needs?: ReadonlyArray<AnyTag> | undefined
  /** For a provider that is used as a layer: whatever it needs may be in the context. */
  readonly bare?: boolean | undefined
  readonly environment?: string | undefined
}

/** A plan, with its faults and the plain overrides that must be built before it is final. */
export interface Planned extends Notes {
  readonly plan: Plan
}

export const plan = (entries: ReadonlyArray<unknown>, options: PlanOptions): Planned => {
  const outside = options.needs ?? none
  const { bare = false, roots, environment } = options
  const notes: Notes = { ...options, faults: [], unbuilt: new Set() }
  const items = flatten(entries, notes)
  const level = makeLevel({ notes, environment, lifetime: "application", outside, underPlain: bare })
  return { plan: planLevel(level, items, roots), ...notes }
}

export const planLevel = (
  level: Level,
  items: ReadonlyArray<Item>,
  rootTags?: ReadonlyArray<AnyTag>,
): Plan => {
  const inRoot = [level.root]
  for (const item of items) {
    if ("node" in item) addStep(level, item, inRoot)
    else item.include(typed(level), item.module)
  }
  const passes = [...level.passes.values()]
  for (const pass of passes) pass.place?.()
  declareAll(level)
  for (const pass of passes) pass.inherit?.()
  for (const pass of passes) pass.settle?.()
  for (const pass of passes) pass.expose?.()
  noteDuplicatesAround(level)
  for (const pass of passes) pass.wrap?.()

  const { steps } = level
  steps.forEach((step, at) => (step.at = at))
  for (const step of steps) {
    for (const pass of passes) pass.beforeLink?.(step)
    link(level, step)
    for (const pass of passes) pass.afterLink?.(step)
    if (buildsInOrder(step)) step.done ??= doneSlot(level, step)
  }

  const roots = rootTags && requiredSlots(level, rootTags, "the program")
  reportDuplicates(level)
  for (const step of steps) checkNeeds(level, step)
  for (const pass of passes) pass.check?.()

  let wanted: ReadonlyArray<Slot> | undefined = roots
  for (const pass of passes) wanted ??= pass.prune?.()
  for (const pass of passes) wanted &&= pass.keep?.(wanted) ?? wanted
  return finish(level, roots, wanted && needed(steps, wanted))
}

/** Gives the services of ordinary providers their slots, and each namespace its plain layers. */
const declareAll = (level: Level): void => {
  for (const step of level.steps) {
    if (!step.node.role) declare(level, step)
    if (step.node.kind === "plain") step.done = doneSlot(level, step)
    if (step.listed.opaque) for (const namespace of step.namespaces) namespace.plain.push(step)
  }
}

/** Puts the steps in order. If there is a set of `used` steps, the others are left out. */
const finish = (level: Level, roots: Plan["roots"], used: ReadonlySet<Step> | undefined): Plan => {
  const { steps, ambient } = level
  if (used) for (const step of steps) step.isPruned = !used.has(step)
  const isInSequence = (step: Step) => step.done !== undefined && !step.node.ambient
  const order = sort(steps, level.notes).filter((step) => !step.isPruned && !isInSequence(step))
  return {
    ...level,
    child: level.parent?.child,
    roots,
    order: ambient.length > 0 ? order.toSorted((a, b) => a.stage - b.stage) : order,
    sequence: used ? none : steps.filter(isInSequence),
    isPruned: used !== undefined,
    isIsolated: level.isIsolated || roots !== undefined,
  }
}
