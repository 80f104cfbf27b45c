/** Which applications are compared: those that would compile, and whose builds no race decides. */
import {
  type Application,
  earlyIn,
  type Entry,
  entriesOf,
  groupsOf,
  isConcurrent,
  isLifetime,
  listedOrderOf,
  memoizedIn,
  openNeedsOf,
  type Part,
  partsOf,
  reachOf,
  type Stage,
} from "./model.ts"

interface Place {
  readonly entry: Entry
  readonly stage: Stage
  /** The entries before it in the hand wiring, and their stages. */
  readonly before: ReadonlyArray<Place>
  readonly reach: ReadonlyArray<Part>
  readonly needs: ReadonlyArray<Part>
}

type Rule = (place: Place, all: ReadonlyArray<Place>, parent: Stage | undefined) => boolean

const needsAreMet: Rule = ({ entry, stage, before, needs }, all, parent) =>
  needs.every((need) => {
    const source = before.find((other) => other.entry.part === need)
    if (!source || !need.provides) return false
    if (source.entry.hidden) return source.entry.module === entry.module
    const comesAfterParent =
      source.stage.kind === "hand" && all.indexOf(source) > all.findLastIndex((each) => each.stage === parent)
    return !(isLifetime(stage) && comesAfterParent)
  })

const formFits: Rule = ({ entry: { part, form, ambient, module, hidden, listedAt, mock }, stage }) =>
  stage.kind === "hand"
    ? !form && !ambient && !module && !hidden && listedAt === undefined && !mock
    : (form !== "provider" ||
        (part.provides && !part.extra && !part.shape && part.seals.length + part.sets.length === 0)) &&
      (!hidden || (module !== undefined && part.provides))

/** The hand wiring starts with what the wiring starts with: ambient entries, each after what it needs. */
const ambientIsFirst: Rule = ({ entry, stage, needs }) => {
  const early = earlyIn(stage)
  if (!early.includes(entry)) return true
  if (entry.module || entry.mock) return false
  if (entry.ambient) return entry.form !== undefined || needs.length === 0
  return openNeedsOf(early[early.indexOf(entry) + 1]!.part).includes(entry.part)
}

/** Of two that set the same thing the later one wins, so only those that set nothing are listed anywhere. */
const moveIsFree: Rule = ({ entry, stage, reach }) => {
  if (entry.listedAt === undefined) return true
  const early = earlyIn(stage)
  const isRival = (other: Entry) =>
    !early.includes(other) &&
    reachOf(other.part).some(({ sets }) => sets.some((each) => entry.part.sets.includes(each)))
  if (early.includes(entry))
    return entry === early.at(-1) && entry.listedAt >= early.length && !stage.entries.some(isRival)
  // An ambient entry's plain need may use any provider that is listed before it, which so starts before both.
  if (entry.listedAt < early.findLastIndex((each) => !each.ambient && !isConcurrent(each))) return false
  return isConcurrent(entry) && !entry.module && reach.every(({ sets }) => sets.length === 0)
}

/** What a wiring lists is its own, and one with a mock builds apart. Its lifetimes are inside it. */
const ownStaysInside: Rule = ({ entry, stage, reach }, all, parent) => {
  if (stage.kind === "hand") return true
  const isApart = (isLifetime(stage) ? parent! : stage).entries.some(({ mock }) => mock)
  const own = isApart ? reach : [entry.part]
  return all.every(
    (other) =>
      other.stage === stage ||
      (other.stage === parent && isLifetime(stage) && !other.reach.includes(entry.part)) ||
      (isLifetime(other.stage) && (stage === parent || isLifetime(stage))) ||
      !other.reach.some((part) => own.includes(part)),
  )
}

const builtInBodies = ({ reach }: Place) =>
  reach.flatMap(({ builds }) => (builds ? reachOf(builds.part) : []))

/** A body shares only what has been built by then, so one of its needs, or its turn, must see to that. */
const bodyDoesNotRace: Rule = (place, all) =>
  builtInBodies(place).every(
    (part) =>
      all.every((other) => other === place || !other.reach.includes(part)) ||
      place.before.some(
        (other) =>
          memoizedIn(other.entry.part).includes(part) &&
          (other.stage !== place.stage ||
            !isConcurrent(place.entry) ||
            place.needs.includes(other.entry.part)),
      ),
  )

/** A mock is put in through the memo map, which `Layer.fresh` and a body's own build go round. */
const mockIsReached: Rule = ({ entry: { part, mock, form }, stage }, all) => {
  if (!mock) return true
  if (stage.kind !== "wiring" || (mock === "override" && !(form && part.provides))) return false
  const count = (parts: ReadonlyArray<Part>) => parts.filter((each) => each === part).length
  return all.every(
    (other) => count(other.reach) === (other.stage === stage ? count(memoizedIn(other.entry.part)) : 0),
  )
}

/** Of two that share a failing layer either may report it first, so neither may change its error. */
const errorIsOne: Rule = ({ reach }, all) =>
  !reach.some(({ shape }) => shape === "orDie") ||
  reach.every((part) => !part.fails || all.filter((other) => other.reach.includes(part)).length === 1)

const rules = [
  errorIsOne,
  needsAreMet,
  formFits,
  ambientIsFirst,
  moveIsFree,
  ownStaysInside,
  bodyDoesNotRace,
  mockIsReached,
]

const modulesAreWhole = (stage: Stage) => {
  const names = groupsOf(listedOrderOf(stage)).flatMap(([first]) => first!.module ?? [])
  return new Set(names).size === names.length
}

const replacedIsShown = ({ stages, replaced }: Application) =>
  !replaced ||
  (stages.some(isLifetime) &&
    entriesOf({ stages: stages.filter((stage) => !isLifetime(stage)) }).some(
      ({ part, hidden }) => part === replaced && part.provides && !hidden,
    ))

export const isValid = (application: Application) => {
  const places: Array<Place> = []
  for (const stage of application.stages)
    for (const entry of stage.entries) {
      const { part } = entry
      places.push({ entry, stage, before: [...places], reach: reachOf(part), needs: openNeedsOf(part) })
    }
  const parent = application.stages.findLast(({ kind }) => kind === "wiring")
  return (
    parent !== undefined &&
    entriesOf(application).length > 0 &&
    partsOf(application).filter(({ fails }) => fails).length <= 1 &&
    replacedIsShown(application) &&
    application.stages.every(modulesAreWhole) &&
    places.every((place) => rules.every((rule) => rule(place, places, parent)))
  )
}

/** Changes some fields of `target`, and gives a way to change them back. */
export const change = <Target extends object>(target: Target, fields: Partial<Target>) => {
  const old = Object.fromEntries(Object.keys(fields).map((key) => [key, Reflect.get(target, key)]))
  Object.assign(target, fields)
  return () => void Object.assign(target, old)
}
