/** The wrappers whose provider only building tells. Each replaces the service in the slots that have it. */
import { type Doubt, isOn, type Slot, type Step } from "../plan/step.ts"
import { Absent, type Build } from "./state.ts"

const firstFilled = (build: Build, way: ReadonlyArray<Slot>): Slot | undefined =>
  way.find((slot) => build.values[slot.index] !== Absent)

/** Whether the wait for `slot` has turned out to be about another provider's service. */
export const isNeedless = (build: Build, doubts: ReadonlyArray<Doubt>, slot: Slot): boolean => {
  const filler = (each: Slot | undefined) => each && (each.step ?? build.fillers[each.index])
  const about = doubts.filter((doubt) => doubt.slot === slot)
  return (
    about.length > 0 &&
    about.every(({ mine, theirs }) => {
      const [own, other] = [firstFilled(build, mine), firstFilled(build, theirs)]
      return ((own && !isOn(theirs, own)) || (other && !isOn(mine, other))) && filler(own) !== filler(other)
    })
  )
}

/** The slot that a wrapper takes its service from. The last stands for the parent's, or a reference's default. */
const targetOf = (build: Build, { inPlace, inputs }: Step): Slot =>
  inPlace ? (firstFilled(build, inPlace) ?? inPlace.at(-1)!) : inputs[0]!

/** Notes that `step` is about to replace a service. Gives its slots: a shared plain layer fills one in each room. */
export const replace = (build: Build, step: Step): Array<Slot> => {
  const target = targetOf(build, step)
  const filler = build.fillers[target.index]
  const slots = filler?.rooms
    .flatMap((room) => room.slots.get(target.key) ?? [])
    .filter(({ index }) => build.fillers[index] === filler) ?? [target]
  const all = (build.replaced ??= new Map())
  for (const { index } of slots)
    all.set(index, [...(all.get(index) ?? []), { service: build.values[index], by: step.listed.source }])
  return slots
}

/** Whether `service` was in `slot` before a wrapper replaced it. */
export const wasIn = (build: Build, slot: Slot, service: unknown): boolean =>
  build.replaced?.get(slot.index)?.some((each) => each.service === service) === true

/** Whether the wrapper of `step` has wrapped its service already, through another listing. */
export const isRepeated = (build: Build, step: Step, slot: Slot = targetOf(build, step)): boolean => {
  const { source } = step.listed
  if (build.replaced?.get(slot.index)?.some((each) => each.by === source)) return true
  if (slot.step?.node.role === "wrapper")
    return slot.step.listed.source === source || isRepeated(build, step, slot.step.inputs[0])
  return !!slot.parent && !build.fillers[slot.index] && isRepeated(build.parent![0], step, slot.parent)
}
