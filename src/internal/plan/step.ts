/** The shape of a plan. The passes fill it in, and after `plan` nothing changes it. */
import type { AnyTag, Child, Need, Node } from "../model/node.ts"
import type { Listed } from "./listed.ts"

/** A scope for the names of services: a level's own list, or a module with `exposes`. */
export interface Room {
  /** The module's name. `undefined` for the level's own list. */
  readonly name: string | undefined
  readonly exposes: ReadonlyArray<AnyTag> | undefined
  /** The rooms that include it. */
  outer: ReadonlyArray<Room>
  /** By key, the slot that the name stands for here, before any wrapper. */
  readonly slots: Map<string, Slot>
  /** The plain layers that build here, as listed. */
  readonly plain: Array<Step>
}

/** A place for one service in a build. */
export interface Slot {
  readonly index: number
  readonly key: string
  /** Whether the service is known to come, may come from a plain layer, or is provided nowhere. */
  readonly supply: "declared" | "plain" | "none"
  /** The step that fills it. */
  readonly step: Step | undefined
  /** Without a step: the room whose plain layers may fill it. */
  readonly room: Room | undefined
  /** Where to look if they do not: a slot of a room further out, on this level. */
  readonly fallback: Slot | undefined
  /** The slot of the parent level that it stands for. */
  readonly parent: Slot | undefined
  /** The rooms whose plain layers see it. Those of the root are also what the level shows. */
  shownIn: ReadonlyArray<Room>
  /** From the innermost out. Consumers read the output of the last. */
  wrappers: ReadonlyArray<Step>
}

/** One entry, with its needs resolved. */
export interface Step {
  readonly listed: Listed
  readonly node: Node
  /** Its place in `Plan.steps`. */
  at: number
  /** The innermost module that lists it. */
  readonly module: string | undefined
  /** The rooms that it is listed in. A module without `exposes` is in each room that includes it. */
  readonly rooms: ReadonlyArray<Room>
  /** The node's needs, and for a collection its members. */
  needs: ReadonlyArray<Need>
  /** The slots of `needs`. */
  inputs: ReadonlyArray<Slot>
  /** The slots that must be filled before it starts. */
  waits: ReadonlyArray<Slot>
  /** Those of `waits` that may turn out to be needless. */
  doubts: ReadonlyArray<Doubt>
  outputs: ReadonlyArray<Slot>
  children: ReadonlyArray<Plan>
  /** Set on a wrapper whose provider only building tells: the slots that may have its service, nearest first. */
  inPlace: ReadonlyArray<Slot> | undefined
  /** Set on a step that builds in listed order. It fills this slot, whose key is empty, with all that it put out. */
  done: Slot | undefined
  /** Whether a plain layer may meet a need that it could also meet another way, or do without. */
  unsure: boolean
  /** It starts when the ambient entries of all earlier stages have. */
  stage: number
}

/**
 * A wait for `slot` that is about the service in `theirs`, by a step that takes its own from `mine`. Each is a list
 * of slots to try. Once a module's plain layer has filled one, the two may be seen to have different providers.
 */
export interface Doubt {
  readonly slot: Slot
  readonly mine: ReadonlyArray<Slot>
  readonly theirs: ReadonlyArray<Slot>
}

/** What stands in for a layer that was overridden or swapped, where another layer has it sealed. */
export interface Substitute {
  readonly steps: Array<Step>
  /** If not, the layer is still built, and the steps' services take the place of its own. */
  whole: boolean
}

/** The plan of one level: the application, or one child wiring. */
export interface Plan {
  readonly child: Child | undefined
  readonly lifetime: string
  /** Every entry, in listed order. */
  readonly steps: ReadonlyArray<Step>
  /** The defaults that gave way to an ordinary provider. */
  readonly yielded: ReadonlyArray<Listed>
  /** The level's own list. What it holds is what the level shows. */
  readonly root: Room
  /** The modules with `exposes`. */
  readonly rooms: ReadonlyArray<Room>
  /** The number of slots. */
  readonly size: number
  /** The slots of the parent that it reads, and whether each is required. */
  readonly imports: ReadonlyMap<Slot, boolean>
  /** What it shows of the parent's, for a shared module or a default: a service, or all of a plain layer's. */
  readonly lent: ReadonlyArray<Slot>
  /** The slots that a plain layer must fill, since a module exposes them or the level overrides them. */
  readonly promised: ReadonlyArray<Slot>
  /** The slots of the roots, if they were named. */
  readonly roots: ReadonlyArray<Slot> | undefined
  /** The steps to build as soon as they are ready, by stage and then needs first. */
  readonly order: ReadonlyArray<Step>
  /** The steps to build one by one, each when nothing in `order` can proceed. */
  readonly sequence: ReadonlyArray<Step>
  /** The ambient steps. Each ends the stage of its index. */
  readonly ambient: ReadonlyArray<Step>
  readonly substitutes: ReadonlyMap<unknown, Substitute>
  /** By the layer that a memo map knows it by, each step that another layer may have sealed. Made on first use. */
  layers: ReadonlyMap<unknown, Step> | undefined
  /** Whether it replaces or hides a service, so that no layer may be shared with the build around it. */
  readonly apart: boolean
  /** The collections that it gathers. */
  readonly collections: ReadonlyArray<string>
  /** The members that it lists without gathering their collection. */
  readonly members: ReadonlyArray<string>
  /** Whether a level around it may have services that only building has shown. */
  readonly underPlain: boolean
}

/** The slot that consumers read in the place of `slot`. */
export const outermost = (slot: Slot): Slot =>
  slot.wrappers.length > 0 ? slot.wrappers[slot.wrappers.length - 1]!.outputs[0]! : slot

/** `slot`, and those that are tried if it stays empty. */
export const wayOut = (slot: Slot): Array<Slot> =>
  slot.fallback ? [slot, ...wayOut(outermost(slot.fallback))] : [slot]

/** A way may hold a copy of a slot. */
export const isOn = (way: ReadonlyArray<Slot>, slot: Slot): boolean =>
  way.some(({ index }) => index === slot.index)

/** Whether `room` shows `key` to the rooms that include it. Members of a collection are never private. */
export const exposes = (room: Room, key: string): boolean =>
  room.exposes !== undefined && (key.includes("#") || room.exposes.some((tag) => tag.key === key))

/** The rooms `own`, and those that they expose `key` to. */
export const showing = (own: ReadonlyArray<Room>, key: string): ReadonlySet<Room> => {
  const rooms = new Set(own)
  for (const room of rooms) if (exposes(room, key)) for (const outer of room.outer) rooms.add(outer)
  return rooms
}

/** Whether a step's service is private to a module. */
export const isPrivate = (plan: Plan, slot: Slot): boolean =>
  slot.step?.node.role !== "wrapper" && !slot.shownIn.includes(plan.root)
