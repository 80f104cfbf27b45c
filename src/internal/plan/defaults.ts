/** A default gives way to an ordinary provider in any room that it shows in, or on a level around. */
import { duplicate } from "../model/fault.ts"
import { claim, declare, rival } from "./duplicates.ts"
import type { Level } from "./level.ts"
import { type Listed, report } from "./listed.ts"
import { declaredAround } from "./resolve.ts"
import { type Room, showing, type Slot, type Step } from "./step.ts"

/** Declares the defaults that stay, and takes the others out of the level. Gives those that gave way. */
export const settleDefaults = (level: Level): Array<Listed> => {
  const defaults = level.steps.filter((step) => step.node.role === "default")
  const yielded = new Set<Listed>()
  const seen: Array<readonly [key: string, rooms: ReadonlySet<Room>, Step]> = []
  const successions: Array<readonly [Step, Slot]> = []
  const kept = defaults.map((step) =>
    step.listed.provides.filter((key) => {
      const rooms = showing(step.rooms, key)
      const successor = successorIn(level, rooms, key)
      if (!successor) return true
      const twin = seen.find((each) => each[0] === key && [...rooms].some((room) => each[1].has(room)))?.[2]
      if (twin)
        report(level.notes, duplicate(key, [twin.node.name, step.node.name]), twin.listed, step.listed)
      seen.push([key, rooms, step])
      successions.push([step, successor])
      yielded.add(step.listed)
      return false
    }),
  )
  for (const [step, slot] of successions) for (const room of step.rooms) claim(level, room, slot)
  defaults.forEach((step, index) => declare(level, step, kept[index]))
  if (yielded.size > 0)
    level.steps = level.steps.filter((step) => !yielded.has(step.listed) || step.outputs.length > 0)
  return [...yielded]
}

const successorIn = (level: Level, rooms: ReadonlySet<Room>, key: string): Slot | undefined => {
  const ordinary = new Set([...rooms].flatMap((room) => room.slots.get(key) ?? []))
  if (ordinary.size > 1) rival(level, ...ordinary)
  const [first] = ordinary
  return (
    first ?? (rooms.has(level.root) && !level.overrides.has(key) ? declaredAround(level, key) : undefined)
  )
}
