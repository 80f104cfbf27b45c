/** A lifetime or a private part shares a module that a level around it has built. */
import { none } from "../../model/node.ts"
import type { Level } from "../../plan/level.ts"
import { ownKeys } from "../../plan/listed.ts"
import { resolve } from "../../plan/resolve.ts"
import { type Namespace, outermost, type Slot, type Step } from "../../plan/step.ts"
import { inheritedSlot, inParent } from "../children/slots.ts"
import { claim, exposes } from "./namespaces.ts"
import type { Inherited, Placed } from "./placed.ts"

/** Puts what the parent's modules show into the namespaces that include them. */
export const inheritModules = (level: Level, inherited: ReadonlyArray<Inherited>): void => {
  const known = new Map<Placed, ReadonlySet<Slot>>()
  const shownBy = (placed: Placed): ReadonlySet<Slot> => {
    if (!known.has(placed)) known.set(placed, slotsOf(level, placed, shownBy))
    return known.get(placed)!
  }
  for (const { placed, includer } of inherited) {
    for (const slot of shownBy(placed)) {
      for (const namespace of includer?.namespaces ?? [level.root]) {
        if (slot.key) claim(level, namespace, slot)
        else slot.visibleIn = [...slot.visibleIn, namespace]
      }
    }
  }
}

/** The slots of `level` for what a module shows. A slot without a key stands for all that a plain layer puts out. */
const slotsOf = (level: Level, placed: Placed, shownBy: (placed: Placed) => ReadonlySet<Slot>): Set<Slot> => {
  const { level: owner, namespaces, steps, includes, module } = placed
  const isShown = (key: string) => !module.exposes || exposes(namespaces[0]!, key)
  const keys = module.exposes?.map((tag) => tag.key) ?? none
  // A lifetime waits for all that it shows. An event's delivery waits for the observers, which may need the lifetime.
  const listed = steps.filter(({ node }) => !node.follows).flatMap((step) => ownKeys(step.listed))
  const own = [...keys, ...listed.filter(isShown)]
    .map((key) => outermost(resolve(owner, namespaces, key)))
    .concat(steps.flatMap((step) => (!module.exposes && step.listed.opaque && step.done) || none))
    .filter((slot) => slot.supply !== "none")
    .map((slot) => inheritedSlot(level, owner, slot))
  const included = includes
    .flatMap((each) => [...shownBy(each)])
    .filter(({ key }) => isShown(key) && !own.some((slot) => key && slot.key === key))
  const provided = [...own, ...included]
  // What it only wraps is whatever the parent has under that key.
  const wrapped = steps
    .flatMap(({ node }) => (node.role === "wrapper" ? node.provides : none))
    .filter((key) => isShown(key) && !provided.some((slot) => slot.key === key))
    .map((key) => inheritedSlot(level, level.parent!.level, inParent(level, key)!))
    // A plain layer of the module may be the one that has it.
    .filter(({ supply }) => supply === "declared" || (supply === "plain" && provided.every(({ key }) => key)))
  return new Set([...provided, ...wrapped])
}

/**
 * A shared module keeps the parent's services, even those that the level overrides. Building it again would give a
 * program that relies on the sharing a second pool, so this only says what happens.
 */
export const warnOfOverriddenNeeds = (level: Level, inherited: ReadonlyArray<Inherited>): void => {
  if (!level.parent) return
  const { child } = level.parent
  // A service that the parent has only inside a module can be provided again without `overrides`.
  const own = [
    ...child.overrides.map(({ key }) => key),
    ...level.steps.flatMap(({ listed }) => ownKeys(listed)),
  ]
  for (const { placed, includer } of inherited) {
    const modules = modulesIn(placed)
    const steps = modules.flatMap((each) => each.steps)
    const inside = modules.filter(({ module }) => module.exposes).flatMap(({ namespaces }) => namespaces)
    // Only the types tell what a plain layer needs. The warning is then for an inclusion that is easy to remove.
    const mayNeedAll = !includer && steps.some(({ listed }) => listed.opaque)
    for (const key of new Set(own)) {
      const isNeeded = steps.some((step) => needsFromOutside(step, key, inside))
      if (!isNeeded && !(mayNeedAll && child.inputs.some((tag) => tag.key === key))) continue
      const name = placed.module.name ?? "that is swapped in"
      level.warnings.push(
        `The module ${name} ${isNeeded ? "needs" : "may need"} ${key}, which ${child.label} overrides, but the module is shared with ${placed.level.lifetime} and keeps the ${key} from there. To build it again, list its entries in ${child.label} and name its services in overrides; to share it, leave it out of ${child.label}`,
      )
    }
  }
}

const modulesIn = (first: Placed): Array<Placed> => {
  const all = new Set([first])
  for (const { includes } of all) for (const placed of includes) all.add(placed)
  return [...all]
}

/** `inside` has the namespaces of the shared module, and not those of the modules that include it. */
const needsFromOutside = (
  { node, modulesInSight }: Step,
  key: string,
  inside: ReadonlyArray<Namespace>,
): boolean =>
  node.needs.some((need) => need.key === key) &&
  !modulesInSight.some(
    (namespace) => inside.includes(namespace) && namespace.slots.get(key)?.step && !exposes(namespace, key),
  )
