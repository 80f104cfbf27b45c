/** Runs an application by hand and with wirings, and says where the two differ. */
import { type Join, joinByHand, joinWithWirings } from "./joined.ts"
import { isCutShort, keepsItsTurn, leewayOf, leewayOfProgram } from "./leeway.ts"
import { type Application, isLifetime, partsOf } from "./model.ts"
import type { Observer, View } from "./observer.ts"
import { afterLifetime, inLifetime, perform, program } from "./perform.ts"

export const differing = (what: string, hand: unknown, wired: unknown) =>
  String(hand) === String(wired)
    ? []
    : [`${what}: ${hand ?? "nothing"} by hand, ${wired ?? "nothing"} in the wiring`]

/** Where the builds of `name` differ between two observers, apart from the keys in `leeway`. */
export const compareViews = (name: string, hand: Observer, wired: Observer, leeway: ReadonlySet<string>) => {
  // Effect 3 may fail to restore a setting from inside `Layer.merge`. Then the hand wiring is no measure of it.
  const ignored = new Set([...leeway, ...hand.leaked])
  const entriesIn = (view: View = {}) => Object.entries(view).filter(([key]) => !ignored.has(key))
  const textOf = (build: ReadonlyArray<View>) => build.map((view) => entriesIn(view).toSorted()).join("|")
  const [expected = [], actual = []] = [hand, wired].map(({ views }) =>
    views.get(name)?.toSorted((a, b) => textOf(a).localeCompare(textOf(b))),
  )
  if (expected.length !== actual.length) return differing(`builds of ${name}`, expected.length, actual.length)
  return expected.flatMap((build, index) =>
    ["sees", "sees at release"].flatMap((verb, moment) => {
      const [one, other] = [build[moment], actual[index]![moment]]
      const keys = new Set([...entriesIn(one), ...entriesIn(other)].map(([key]) => key))
      return [...keys].flatMap((key) =>
        differing(`what ${name} ${verb} as "${key}"`, one?.[key], other?.[key]),
      )
    }),
  )
}

/** The settings that the stages joined by hand fail to restore, with no wiring among them. */
const leakedOutside = async (application: Application): Promise<ReadonlySet<string>> => {
  const stages = application.stages.slice(
    0,
    application.stages.findIndex(({ kind }) => kind !== "hand"),
  )
  return (await perform({ stages }, joinByHand)).leaked
}

export const compare = async (
  application: Application,
  join: Join = joinWithWirings,
): Promise<Array<string>> => {
  const hand = await perform(application, joinByHand)
  const wired = await perform(application, join)
  const parts = partsOf(application)
  const cutShort = isCutShort(application)
  const first = application.stages.filter((stage) => !isLifetime(stage)).length

  const ofProgram = [
    ...compareViews(
      program.ended,
      hand,
      wired,
      wired.leaked.size > 0 ? await leakedOutside(application) : new Set(),
    ),
    ...compareViews(program.running, hand, wired, leewayOfProgram(application, first)),
    ...application.stages
      .slice(first)
      .flatMap((_, depth) => [
        ...compareViews(afterLifetime(depth), hand, wired, leewayOfProgram(application, first + depth)),
        ...compareViews(inLifetime(depth), hand, wired, leewayOfProgram(application, first + depth + 1)),
      ]),
  ]

  const ofParts = parts.flatMap((part) => {
    const leeway = leewayOf(application, part)
    if (!cutShort) return compareViews(part.name, hand, wired, leeway)
    // Whatever has been built still sees what it would by hand, and is released.
    const builds = wired.views.get(part.name) ?? []
    if (builds.some((build) => build.length < 2)) return [`${part.name} is not released in the wiring`]
    const isAlike = builds.length === 1 && hand.views.get(part.name)?.length === 1
    return isAlike ? compareViews(part.name, hand, wired, leeway.add("cause")) : []
  })

  const inTurn = parts.filter((part) => !cutShort && keepsItsTurn(application, part)).map(({ name }) => name)
  const orderIn = ({ order }: Observer) => order.filter((event) => inTurn.includes(event.slice(1)))
  const spansIn = (observer: Observer) =>
    observer
      .traced()
      .filter((span) => !cutShort || ![...parts.map(({ name }) => name), "look"].includes(span))
      .toSorted()
  // A wiring may add two warnings: of a setting that a provider misses, and of a reference that two plain layers set.
  const linesIn = ({ logged }: Observer) =>
    logged.filter((line) => !line.includes("Provider.ambient") && !line.startsWith("level comes from two"))

  const found = [...ofProgram, ...ofParts, ...differing("the log", linesIn(hand), linesIn(wired))]
  if (found.length > 0) return [...new Set(found)]
  return [
    ...differing("the order", orderIn(hand), orderIn(wired)),
    ...differing("the spans", spansIn(hand), spansIn(wired)),
  ]
}
