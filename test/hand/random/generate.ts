/** Makes the application of a seed: bare layers first, and then random changes, each kept if it is valid. */
import { Random } from "../../proof/wirings/random.ts"
import {
  type Application,
  entriesOf,
  type Part,
  partsOf,
  settings,
  shapes,
  type Stage,
  waysToBuild,
} from "./model.ts"
import { change, isValid } from "./valid.ts"

const layouts: ReadonlyArray<ReadonlyArray<Stage["kind"]>> = [
  ["wiring"],
  ["wiring"],
  ["hand", "wiring"],
  ["wiring", "hand"],
  ["hand", "wiring", "hand"],
  ["wiring", "wiring"],
  ["wiring", "run"],
  ["wiring", "open"],
  ["hand", "wiring", "hand", "run"],
  ["wiring", "run", "run"],
]

export const generate = (seed: number): Application => {
  const random = new Random(seed)
  const one = <A>(items: ReadonlyArray<A>) => random.one(items)!
  const made: Array<Part> = []
  const makePart = () => {
    const part: Part = {
      name: `S${made.length}`,
      provides: random.percent(80),
      needs: [],
      seals: [],
      sets: [],
      turns: random.percent(40) ? random.below(4) : 0,
    }
    made.push(part)
    return part
  }

  // A part seals and builds only parts that were made before it, so there is no cycle.
  const unlisted = Array.from({ length: 4 }, makePart)
  const application: Application = {
    stages: one(layouts).map((kind) => ({
      kind,
      entries: Array.from({ length: 1 + random.below(kind === "wiring" ? 6 : 3) }, () => ({
        part: makePart(),
      })),
    })),
    ends: random.percent(20) ? one(["failure", "interruption"] as const) : undefined,
  }
  const entries = entriesOf(application)
  const attempt = <Target extends object>(target: Target, fields: Partial<Target>) => {
    const undo = change(target, fields)
    if (!isValid(application)) undo()
  }
  const earlier = (part: Part) => made.slice(0, made.indexOf(part))
  const sometimes = <A>(chance: number, items: ReadonlyArray<A>, use: (item: A) => void) => {
    for (const item of items) if (random.percent(chance)) use(item)
  }

  const declared = one([0, 50, 50, 100])
  sometimes(declared, entries, (entry) => attempt(entry, { form: "declared" }))
  sometimes(declared * 0.3, entries, (entry) => attempt(entry, { form: "provider" }))
  sometimes(80, entries, ({ part }) => {
    const listed = earlier(part).filter((other) => other.provides && !unlisted.includes(other))
    attempt(part, { needs: random.some(listed, 3) })
  })
  sometimes(35, made.slice(1), (part) => attempt(part, { seals: [one(earlier(part))] }))
  sometimes(25, made.slice(unlisted.length), (part) =>
    attempt(part, { seals: [...part.seals, one(unlisted)] }),
  )
  sometimes(15, made.slice(1), (part) =>
    attempt(part, { builds: { way: one(waysToBuild), part: one(earlier(part)) } }),
  )
  sometimes(30, unlisted, (part) => attempt(part, { needs: [entries[0]!.part] }))

  const parts = partsOf(application)
  sometimes(35, parts, (part) => attempt(part, { sets: random.some(settings, 2) }))
  sometimes(20, parts, (part) => attempt(part, { extra: true }))
  sometimes(20, parts, (part) => attempt(part, { shape: one(shapes) }))
  if (random.percent(20))
    attempt(one(parts), { fails: one(["with an error", "with a defect", "at release"] as const) })

  for (const [index, stage] of application.stages.entries()) {
    const { length } = stage.entries
    if (random.percent(40))
      sometimes(60, stage.entries.slice(0, 3), (entry) => attempt(entry, { ambient: true }))
    if (random.percent(35)) {
      const from = random.below(length)
      const members = stage.entries.slice(from, from + 1 + random.below(3))
      for (const entry of members) attempt(entry, { module: `M${index}` })
      sometimes(50, members, (entry) => attempt(entry, { hidden: true }))
    }
    sometimes(40, stage.entries, (entry) => attempt(entry, { listedAt: random.below(length + 1) - 0.5 }))
    if (random.percent(25)) attempt(one(stage.entries), { mock: one(["swap", "override"] as const) })
  }
  if (random.percent(60)) attempt(application, { replaced: one(entries).part })
  return application
}
