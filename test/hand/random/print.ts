/** An application as a few lines to read. */
import {
  type Application,
  type Entry,
  extraOf,
  groupsOf,
  listedOrderOf,
  type Part,
  partsOf,
  type Stage,
} from "./model.ts"

const namesOf = (parts: ReadonlyArray<Part>) => parts.map(({ name }) => name).join(" and ")

const printPart = (part: Part) => {
  const facts = [
    part.provides ? "provides its service" : "provides nothing",
    part.needs.length > 0 && `needs ${namesOf(part.needs)}`,
    part.seals.length > 0 && `seals ${namesOf(part.seals)}`,
    part.builds && `builds ${part.builds.part.name} with ${part.builds.way}`,
    part.sets.length > 0 && `sets the ${part.sets.join(" and the ")}`,
    part.extra && `puts out "${extraOf(part)}"`,
    part.turns > 0 && `yields ${part.turns} times`,
    part.fails && `fails ${part.fails}`,
    part.shape && `is inside Layer.${part.shape}`,
  ]
  return `${part.name} ${facts.filter(Boolean).join(", ")}`
}

const printEntry = ({ part, form, ambient, hidden, mock }: Entry) =>
  [form, ambient && "ambient", hidden && "private", mock && `put in by ${mock}`].reduce<string>(
    (text, word) => (word ? `${word}(${text})` : text),
    part.name,
  )

const printStage = (stage: Stage) => {
  const groups = groupsOf(listedOrderOf(stage)).map((group) => {
    const entries = group.map(printEntry).join(", ")
    return group[0]!.module ? `module(${entries})` : entries
  })
  return `${stage.kind}: ${groups.join(", ")}`
}

export const print = (application: Application) =>
  [
    ...partsOf(application).map(printPart),
    ...application.stages.map(printStage),
    ...(application.replaced ? [`the caller provides its own ${application.replaced.name}`] : []),
    ...(application.ends ? [`the program ends in ${application.ends}`] : []),
  ].join("\n")
