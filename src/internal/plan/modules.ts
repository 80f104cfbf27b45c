/** Modules: each is built once, at its first inclusion, and one with `exposes` is a room of its own. */
import { fault, notExposed } from "../model/fault.ts"
import { isReference, none } from "../model/node.ts"
import { claim } from "./duplicates.ts"
import { type Level, makeRoom, makeSlot, type Placed, standIn } from "./level.ts"
import { type Item, type Listed, type Module, ownKeys, report } from "./listed.ts"
import { inParent, resolve } from "./resolve.ts"
import { exposes, outermost, type Room, showing, type Slot, type Step } from "./step.ts"

/** An inclusion of a module that a level further out has built. */
export type Loan = readonly [module: Placed, includer: Placed | undefined]

/** Makes a step of each entry, in listed order. Gives the inclusions that the parent answers for. */
export const unfold = (level: Level, items: ReadonlyArray<Item>): Array<Loan> => {
  const loans: Array<Loan> = []
  const finished: Array<Placed> = []
  const top = [level.root]
  const visit = (list: ReadonlyArray<Item>, includer: Placed | undefined, name: string | undefined): void => {
    for (const item of list) {
      if ("node" in item) {
        const step = makeStep(item, level.steps.length, name, includer?.rooms ?? top)
        level.steps.push(step)
        includer?.steps.push(step)
        continue
      }
      const { module } = item
      let placed = find(level, module)
      if (!placed) {
        checkName(level, module)
        placed = { module, level, includers: new Set(), includes: [], steps: [], rooms: [] }
        level.modules.set(module.source, placed)
        visit(module.items, placed, module.name ?? name)
        finished.push(placed)
      }
      includer?.includes.push(placed)
      if (placed.level === level) placed.includers.add(includer)
      else loans.push([placed, includer])
    }
  }
  visit(items, undefined, undefined)
  for (const placed of finished.toReversed()) house(level, placed)
  level.rooms.reverse()
  return loans
}

const makeStep = (
  listed: Listed,
  at: number,
  module: string | undefined,
  rooms: ReadonlyArray<Room>,
): Step => ({
  listed,
  node: listed.node,
  at,
  module,
  rooms,
  needs: listed.node.needs,
  inputs: none,
  waits: none,
  doubts: none,
  outputs: none,
  children: none,
  inPlace: undefined,
  done: undefined,
  unsure: false,
  stage: 0,
})

/** A parent's module serves here too, unless this level has rewritten it in a way that the parent has not. */
const find = (level: Level, module: Module): Placed | undefined => {
  for (let each: Level | undefined = level; each; each = each.parent?.level) {
    const placed = each.modules.get(module.source)
    if (!placed) continue
    return each === level || [...module.rewrites].every((by) => placed.module.rewrites.has(by))
      ? placed
      : undefined
  }
  return undefined
}

const checkName = (level: Level, { name, source }: Module): void => {
  for (let each: Level | undefined = level; each && name !== undefined; each = each.parent?.level) {
    for (const { module } of each.modules.values()) {
      if (module.name === name && module.source !== source)
        report(level.notes, fault("duplicate", `two different modules are named ${name}`))
    }
  }
}

/** Gives a module its rooms. Those that include it have theirs. */
const house = (level: Level, { module, includers, rooms }: Placed): void => {
  const outer = [...new Set([...includers].flatMap((includer) => includer?.rooms ?? level.root))]
  if (!module.exposes) return void rooms.push(...outer)
  const room = makeRoom(module.name, module.exposes)
  room.outer = outer
  rooms.push(room)
  level.rooms.push(room)
}

/** Puts what the parent's modules show into the rooms that include them. */
export const lend = (level: Level, loans: ReadonlyArray<Loan>): void => {
  const known = new Map<Placed, ReadonlySet<Slot>>()
  const shownBy = (placed: Placed): ReadonlySet<Slot> => {
    if (known.has(placed)) return known.get(placed)!
    const { level: owner, rooms, steps, includes, module } = placed
    const isShown = (key: string) => !module.exposes || exposes(rooms[0]!, key)
    const keys = module.exposes?.map((tag) => tag.key) ?? none
    const own = [...keys, ...steps.flatMap((step) => ownKeys(step.listed)).filter(isShown)]
      .map((key) => outermost(resolve(owner, rooms, key)))
      .concat(steps.flatMap((step) => (!module.exposes && step.listed.opaque && step.done) || none))
      .filter((slot) => slot.supply !== "none")
      .map((slot) => standIn(level, owner, slot))
    const included = includes
      .flatMap((each) => [...shownBy(each)])
      .filter(({ key }) => isShown(key) && !own.some((slot) => key && slot.key === key))
    const provided = [...own, ...included]
    // What it only wraps is whatever the parent has under that name.
    const wrapped = steps
      .flatMap(({ node }) => (node.role === "wrapper" ? node.provides : none))
      .filter((key) => isShown(key) && !provided.some((slot) => slot.key === key))
      .map((key) => standIn(level, level.parent!.level, inParent(level, key)!))
      // A plain layer of the module may be the one that has it.
      .filter(
        ({ supply }) => supply === "declared" || (supply === "plain" && provided.every(({ key }) => key)),
      )
    return known.set(placed, new Set([...provided, ...wrapped])).get(placed)!
  }
  for (const [placed, includer] of loans) {
    for (const slot of shownBy(placed)) {
      for (const room of includer?.rooms ?? [level.root]) {
        if (slot.key) claim(level, room, slot)
        else slot.shownIn = [...slot.shownIn, room]
      }
    }
  }
}

/** Checks what each module exposes. What none of its providers has, one of its plain layers must fill. */
export const promise = (level: Level): Array<Slot> =>
  level.rooms.flatMap((room) =>
    room.exposes!.flatMap((tag) => {
      // A member is never private, so it is there for the module's includers whoever lists it.
      if (room.slots.has(tag.key) || (tag.key.includes("#") && level.root.slots.has(tag.key))) return none
      if (room.plain.length === 0 && !level.underPlain) {
        if (!isReference(tag)) report(level.notes, notExposed(tag.key, room.name!))
        return none
      }
      if (room.plain.length === 0) {
        const slot = resolve(level, room.outer, tag.key)
        return slot.supply === "plain" ? slot : none
      }
      const slot = exposedAlready(room, tag.key) ?? makeSlot(level, tag.key, "plain", undefined, room)
      claim(level, room, slot)
      return isReference(tag) ? none : slot
    }),
  )

/** Two modules that share a plain layer may both expose its service. If it is not that layer's, types tell. */
const exposedAlready = (room: Room, key: string): Slot | undefined =>
  [...showing([room], key)]
    .map(({ slots }) => slots.get(key))
    .find((slot) => slot?.room?.plain.some((step) => step.rooms.includes(room)))
