/** The planner: from a wiring to pure data that says what is built from what. It runs no provider. */
import { wrongEnvironment } from "../model/fault.ts"
import { type AnyTag, isReference, none } from "../model/node.ts"
import { sort } from "./cycles.ts"
import { settleDefaults } from "./defaults.ts"
import { declare, reportDuplicates, rival } from "./duplicates.ts"
import { flatten } from "./flatten.ts"
import { type Level, makeLevel, makeSlot, type Surroundings } from "./level.ts"
import { link, use } from "./link.ts"
import { type Item, type Notes, report } from "./listed.ts"
import { checkMembers, checkStrays } from "./members.ts"
import { checkNeed, checkNeeds, checkOverridden } from "./missing.ts"
import { lend, promise, unfold } from "./modules.ts"
import { buildsInOrder, checkOrder, stage } from "./order.ts"
import { mocksOf, needed } from "./prune.ts"
import { declaredAround, originOf, resolve } from "./resolve.ts"
import { outermost, type Plan, type Slot, type Step } from "./step.ts"
import { isRewritten, substitutesIn } from "./substitutes.ts"
import { pendingOn, wrap } from "./wrappers.ts"

export interface PlanOptions {
  readonly roots?: ReadonlyArray<AnyTag> | undefined
  /** The services left to the outside. */
  readonly needs?: ReadonlyArray<AnyTag> | undefined
  /** For a provider that is used as a layer: whatever it needs may be in the context. */
  readonly bare?: boolean | undefined
  readonly environment?: string | undefined
  readonly built?: Notes["built"]
  readonly declared?: Notes["declared"]
}

/** A plan, with its faults and the plain overrides that must be built before it is final. */
export interface Planned extends Notes {
  readonly plan: Plan
}

export const plan = (entries: ReadonlyArray<unknown>, options: PlanOptions): Planned => {
  const { needs, bare = false, roots, environment, built, declared } = options
  const notes: Notes = { faults: [], about: new Map(), built, unbuilt: new Set(), declared }
  const surroundings = {
    notes,
    environment,
    lifetime: "application",
    outside: needs ?? none,
    underPlain: bare,
  }
  return { ...notes, plan: planLevel(flatten(entries, notes), surroundings, roots) }
}

const planLevel = (
  items: ReadonlyArray<Item>,
  surroundings: Surroundings,
  roots?: ReadonlyArray<AnyTag>,
): Plan => {
  const level = makeLevel(surroundings)
  const { notes, root } = level
  const child = level.parent?.child

  const loans = unfold(level, items)
  declareAll(level)
  lend(level, loans)
  const yielded = settleDefaults(level)
  // Linking puts more of the parent's slots into the root, which it does not show for that.
  const lent = [...level.standIns.values()].flatMap((slot) =>
    slot.shownIn.length > 0 ? { slot, rooms: slot.shownIn } : none,
  )
  const promised = promise(level)
  checkAround(level)
  wrap(level)
  linkAll(level)

  const { steps } = level
  const slotsOf = (tags: ReadonlyArray<AnyTag>, consumer: string): Array<Slot> =>
    tags.map((tag) => {
      const slot = outermost(resolve(level, [root], tag.key))
      checkNeed(level, tag, slot, true, consumer)
      return slot
    })
  const rootSlots = roots && slotsOf(roots, "the program")
  const overridden = child
    ? slotsOf(
        child.overrides.filter((tag) => !isReference(tag)),
        child.label,
      )
    : none
  // An opening hands on what it shows. Anything else of a shared module is waited for only where it is needed.
  for (const { slot, rooms } of lent) if (child!.lifetime && rooms.includes(root)) use(level, slot, true)
  const collections = checkAll(level)
  const members = checkStrays(level, collections)

  const sorted = sort(steps, notes)
  const ambient = stage(steps)
  const wanted = rootSlots ?? mocksOf(level)
  const used =
    wanted &&
    needed(steps, [
      ...wanted,
      ...wanted.flatMap((slot) => pendingOn(level, [slot]).flatMap((step) => step.outputs)),
    ])
  const sequence = used ? none : steps.filter((step) => step.done && !step.node.ambient)
  if (notes.declared) checkOrder(steps, notes)
  const order =
    used || sequence.length > 0
      ? sorted.filter((step) => (used ? used.has(step) : !step.done || step.node.ambient))
      : sorted

  return {
    child,
    lifetime: level.lifetime,
    steps,
    yielded,
    root,
    rooms: level.rooms,
    size: level.size,
    imports: level.imports,
    lent: lent.map(({ slot, rooms }) => ({ ...slot, shownIn: rooms })),
    promised: used ? none : [...promised, ...overridden.filter((slot) => !slot.step)],
    roots: rootSlots,
    order: ambient.length > 0 ? order.toSorted((a, b) => a.stage - b.stage) : order,
    sequence,
    ambient,
    substitutes: substitutesIn(steps),
    layers: undefined,
    apart: roots !== undefined || level.overrides.size > 0 || isRewritten(steps),
    collections,
    members,
    underPlain: level.underPlain,
  }
}

const doneSlot = (level: Level, step: Step): Slot => makeSlot(level, "", "declared", step)

/** Gives the services of ordinary providers their names, and each room its plain layers. */
const declareAll = (level: Level): void => {
  for (const step of level.steps) {
    if (!step.node.role) declare(level, step)
    if (step.node.kind === "plain") step.done = doneSlot(level, step)
    if (step.listed.opaque) for (const room of step.rooms) room.plain.push(step)
    // A lifetime that lists a collection again has its own, with the parent's members and its own.
    if (step.node.gathers !== undefined && !step.node.follows && level.parent)
      level.overrides.add(step.node.gathers)
  }
}

/** What a level shows must not also come from its parent, or from the outside. */
const checkAround = (level: Level): void => {
  if (!level.parent && level.outside.length === 0) return
  for (const [key, slot] of level.root.slots) {
    const above =
      !level.overrides.has(key) && (slot.step || slot.parent || slot.room) && declaredAround(level, key)
    if (above && originOf(above) !== originOf(slot)) rival(level, above, slot)
  }
}

const linkAll = (level: Level): void => {
  level.steps.forEach((step, at) => (step.at = at))
  for (const step of level.steps) {
    if (step.node.children) step.children = planChildren(level, step)
    link(level, step)
    if (buildsInOrder(step)) step.done ??= doneSlot(level, step)
  }
}

const planChildren = (level: Level, holder: Step): Array<Plan> => {
  const { notes, environment, outside } = level
  const underPlain = level.underPlain || level.steps.some((step) => step.listed.opaque)
  return holder.node.children!.map((child, index) =>
    planLevel(holder.listed.children[index]!, {
      notes,
      environment,
      lifetime: child.lifetime ? child.label : level.lifetime,
      outside,
      underPlain,
      parent: { level, holder, child },
    }),
  )
}

/** Reports what the links show. Gives the collections that the level gathers. */
const checkAll = (level: Level): Array<string> => {
  const { environment, notes } = level
  const collections: Array<string> = []
  reportDuplicates(level)
  for (const tag of level.parent?.child.overrides ?? none) checkOverridden(level, tag)
  for (const step of level.steps) {
    const { node, listed } = step
    if (node.only && environment !== undefined && !node.only.includes(environment))
      report(notes, wrongEnvironment(node, environment), listed)
    checkNeeds(level, step)
    if (node.gathers === undefined) continue
    collections.push(node.gathers)
    checkMembers(level, step)
  }
  return collections
}
