/** What the passes over one level share. */
import { type AnyTag, type Child, none } from "../model/node.ts"
import type { Wiring } from "../model/wiring.ts"
import type { Module, Notes } from "./listed.ts"
import { outermost, type Room, type Slot, type Step } from "./step.ts"

/** What a level knows of the levels around it. */
export interface Surroundings {
  readonly notes: Notes
  readonly environment: string | undefined
  readonly lifetime: string
  /** The services that the application leaves to the outside. */
  readonly outside: ReadonlyArray<AnyTag>
  /** Whether more may be there than is declared, since a plain layer does not say what it gives. */
  readonly underPlain: boolean
  /** For a child: the level that holds it, and the step that opens it. */
  readonly parent?: { readonly level: Level; readonly holder: Step; readonly child: Child }
}

/** A module, in the level that is the first to include it. */
export interface Placed {
  readonly module: Module
  readonly level: Level
  /** The modules of this level that include it. `undefined` stands for the level's own list. */
  readonly includers: Set<Placed | undefined>
  readonly includes: Array<Placed>
  readonly steps: Array<Step>
  /** The rooms that its entries are in. */
  readonly rooms: Array<Room>
}

export interface Level extends Surroundings {
  readonly root: Room
  /** The modules with `exposes`, each before those that include it. */
  readonly rooms: Array<Room>
  readonly modules: Map<Wiring, Placed>
  /** The keys that it provides in the place of its parent's. */
  readonly overrides: Set<string>
  /** By key, the slots that lay claim to one name. */
  readonly rivals: Map<string, Set<Slot>>
  /** By the index of a slot of the parent, the slot that stands for it here. */
  readonly standIns: Map<number, Slot>
  readonly imports: Map<Slot, boolean>
  /** What each name has been found to stand for, in a module that has no slot for it. */
  readonly resolved: Map<Room, Map<string, Slot>>
  /** By key, the wrappers that replace their service in place. */
  readonly inPlace: Map<string, ReadonlyArray<Step>>
  steps: Array<Step>
  size: number
}

export const makeLevel = (surroundings: Surroundings): Level => ({
  ...surroundings,
  root: makeRoom(undefined, undefined),
  rooms: [],
  modules: new Map(),
  overrides: new Set(surroundings.parent?.child.overrides.map((tag) => tag.key)),
  rivals: new Map(),
  standIns: new Map(),
  imports: new Map(),
  resolved: new Map(),
  inPlace: new Map(),
  steps: [],
  size: 0,
})

export const makeRoom = (name: Room["name"], exposes: Room["exposes"]): Room => ({
  name,
  exposes,
  outer: none,
  slots: new Map(),
  plain: [],
})

export const makeSlot = (
  level: Level,
  key: string,
  supply: Slot["supply"],
  step?: Step,
  room?: Room,
  fallback?: Slot,
  parent?: Slot,
): Slot => ({ index: level.size++, key, supply, step, room, fallback, parent, shownIn: none, wrappers: none })

/** The slot that stands on `level` for `slot` of `owner`, a level around it. */
export const standIn = (level: Level, owner: Level, slot: Slot): Slot => {
  if (level === owner) return slot
  const parent = outermost(standIn(level.parent!.level, owner, slot))
  if (!level.standIns.has(parent.index))
    level.standIns.set(
      parent.index,
      makeSlot(level, slot.key, slot.supply, undefined, undefined, undefined, parent),
    )
  return level.standIns.get(parent.index)!
}
