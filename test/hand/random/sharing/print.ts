/** A scene as a few lines to read. */
import {
  type Action,
  allSpecsOf,
  type Application,
  entriesIn,
  type Entry,
  isEntry,
  type Lifetime,
  type PrivatePart,
  type Scene,
  type Spec,
  type Step,
  type Wrapper,
} from "./model.ts"

const namesOf = (named: ReadonlyArray<{ readonly name: string }>) =>
  named.map(({ name }) => name).join(" and ")

const sentenceOf = (subject: string, facts: ReadonlyArray<string | false | undefined>) =>
  `${subject} ${facts.filter(Boolean).join(", ")}`

const printSpec = ({ name, key, needs, seals, looksUp, yields, sealedAsDeclared }: Spec) =>
  sentenceOf(name, [
    key === name ? "provides its service" : `provides the service of ${key}`,
    needs.length > 0 && `needs ${namesOf(needs)}`,
    seals.length > 0 && `seals ${seals.map((sealed) => sealed.name).join(" and over that ")}`,
    looksUp && `looks up ${looksUp.name}`,
    yields && "yields",
    sealedAsDeclared && "is sealed as it is declared",
  ])

const printWrapper = ({ name, needs }: Wrapper) =>
  needs.length > 0 ? `${name} needing ${namesOf(needs)}` : name

const printEntry = ({ spec, form, mock, wrappers, wrappersAt }: Entry) => {
  const notes = [
    mock && `mocked by ${mock.way}`,
    ...wrappers.map((wrapper) => `wrapped by ${printWrapper(wrapper)}`),
    wrappersAt !== undefined && `wrappers listed at ${wrappersAt}`,
  ].filter(Boolean)
  const listed = form ? `${form}(${spec.name})` : spec.name
  return notes.length > 0 ? `${listed} [${notes.join("; ")}]` : listed
}

const printEntries = (entries: ReadonlyArray<Entry>) => entries.map(printEntry).join(", ")

const printItem = (item: Entry | PrivatePart) =>
  isEntry(item) ? printEntry(item) : `${item.way} ${item.name}(${printEntries(entriesIn(item))})`

const printLifetime = ({ name, given, entries, gathers }: Lifetime) =>
  sentenceOf(`lifetime ${name}`, [
    given.length > 0 && `is given ${namesOf(given.map(({ key }) => ({ name: key })))}`,
    gathers && "gathers a collection",
    `lists: ${printEntries(entries)}`,
  ])

const printApplication = ({ name, items, lifetimes, roots }: Application) => [
  sentenceOf(`wiring ${name}`, [
    roots && `has the roots ${namesOf(roots)}`,
    `lists: ${items.map(printItem).join(", ")}`,
  ]),
  ...lifetimes.map(printLifetime),
]

export const printAction = (action: Action) => {
  const { name } = "lifetime" in action ? action.lifetime : "spec" in action ? action.spec : action.part
  return action.way === "look up" ? `the lookup of ${name}` : `${action.way} ${name}`
}

const printSteps = (steps: ReadonlyArray<Step>): string =>
  steps
    .map(
      ({ action, inside }) => printAction(action) + (inside.length > 0 ? ` { ${printSteps(inside)} }` : ""),
    )
    .join(", ")

const printTurns = (turns: ReadonlyArray<Application>) =>
  turns
    .map((application, index) => {
      const earlier = turns.slice(0, index).filter((other) => other === application)
      return `${earlier.length % 2 === 0 ? "start" : "release"} ${application.name}`
    })
    .join(", ")

export const print = (scene: Scene) =>
  [
    ...allSpecsOf(scene).map(printSpec).toSorted(),
    ...scene.applications.flatMap(printApplication),
    `the program: ${printTurns(scene.turns) || printSteps(scene.steps) || "only looks"}`,
  ].join("\n")
