/** Makes the scene of a kind and a seed. */
import { Draft, entryFor, variantOf } from "./draft.ts"
import {
  type Action,
  allSpecsOf,
  type Application,
  entriesIn,
  entriesOf,
  entryOf,
  type Kind,
  kinds,
  type Lifetime,
  type PrivatePart,
  reachOf,
  type Scene,
  specsOf,
  type Step,
} from "./model.ts"

/** An application that lists about half of some new specs, and always the last. */
const addApplication = (draft: Draft, least: number, most: number) => {
  const specs = draft.several(least, most, () => draft.addSpec())
  return draft.addApplication([...draft.some(60, specs.slice(0, -1)), specs.at(-1)!])
}

/** The entries whose layers are also sealed somewhere. */
const sealedEntriesOf = ({ scene }: Draft, application: Application) => {
  const sealed = allSpecsOf(scene).flatMap(({ seals, looksUp }) => [...seals, looksUp])
  return entriesOf(application).filter(({ spec }) => sealed.includes(spec))
}

const mockAndWrap = (draft: Draft, application: Application, chance: number) => {
  for (const entry of draft.some(chance, sealedEntriesOf(draft, application))) draft.mock(entry)
  for (const entry of draft.some(chance, sealedEntriesOf(draft, application))) draft.wrap(application, entry)
}

/** Adds each of `actions` after the steps so far, or inside one of the last. */
const addSteps = (draft: Draft, actions: ReadonlyArray<Action>) => {
  for (const action of actions) {
    const step: Step = { action, inside: [] }
    let outer = draft.random.percent(75) ? draft.scene.steps.at(-1) : undefined
    while (outer?.inside.length && draft.random.percent(60)) outer = outer.inside.at(-1)
    if (outer) draft.attempt(outer, { inside: [...outer.inside, step] })
    else draft.attempt(draft.scene, { steps: [...draft.scene.steps, step] })
  }
}

const siblings = (draft: Draft) => {
  const { scene, random } = draft
  const specs = draft.several(3, 6, () => draft.addSpec())
  const common = draft.some(50, specs)
  const applications = draft.several(2, 3, () => {
    const listed = specs.filter((spec) => random.percent(common.includes(spec) ? 85 : 10))
    return draft.addApplication([...listed, draft.addSpec()])
  })
  draft.link(draft.specs)
  // The last entries of the siblings tend to seal one layer, which tends to need what they all list.
  const shared = draft.one(specs.slice(1))
  for (const application of draft.some(80, applications))
    draft.seal(entriesOf(application).at(-1)!.spec, shared)
  draft.need(shared, random.one(draft.earlierThan(shared).filter((spec) => common.includes(spec))))
  draft.declare()
  for (const application of draft.some(8, applications))
    draft.attempt(application, { roots: specsOf(entriesOf(application)) })
  scene.turns = applications.slice(0, 2)
  for (const turn of draft.several(1, 4, () => draft.one(applications)))
    draft.attempt(scene, { turns: [...scene.turns, turn] })
}

const privateParts = (draft: Draft) => {
  const { random } = draft
  const application = addApplication(draft, 3, 5)
  const listed = specsOf(entriesOf(application))
  const parts = draft.several(1, 2, (index): PrivatePart => ({
    way: draft.one(["Choice", "Lazy", "Qualifier"] as const),
    name: `P${index}`,
    entries: draft.several(0, random.below(3), () => entryFor(draft.addSpec())),
    main: entryFor(draft.addSpec()),
  }))
  application.items = [...application.items, ...parts]
  for (const part of parts) draft.seal(part.main.spec, random.one(draft.earlierThan(part.main.spec)))
  draft.link(draft.specs)
  for (const part of parts) {
    // The part may give a service of its own to what it seals, or be another instance of a listed service.
    const other = variantOf(draft.one(listed), part.name)
    if (random.percent(30)) draft.attempt(part, { entries: [entryFor(other), ...part.entries] })
    else if (random.percent(50))
      draft.seal(
        draft.one(reachOf(specsOf(entriesIn(part))).filter(({ seals }) => seals.length > 0)) ??
          part.main.spec,
        other,
      )
    if (random.percent(20)) draft.attempt(part, { main: entryFor(draft.one(listed)) })
  }
  draft.declare()
  draft.several(0, 2, () => draft.reorder(application))
  mockAndWrap(draft, application, 12)
  const lazy = parts.filter(({ way }) => way === "Lazy")
  addSteps(
    draft,
    draft.some(80, [...lazy, ...lazy]).map((part) => ({ way: "use", part })),
  )
}

const wrappers = (draft: Draft) => {
  const application = addApplication(draft, 4, 7)
  draft.link(draft.specs)
  draft.declare()
  draft.several(0, 3, () => draft.reorder(application))
  for (const chance of [70, 20])
    for (const entry of draft.some(chance, sealedEntriesOf(draft, application)))
      draft.wrap(application, entry)
  mockAndWrap(draft, application, 10)
  // A wrapper may need an entry that seals the very layer that it wraps.
  for (const entry of draft.some(80, entriesOf(application))) {
    const hosts = specsOf(entriesOf(application)).filter(({ seals }) => reachOf(seals).includes(entry.spec))
    if (entry.wrappers[0] && hosts.length > 0) draft.attempt(entry.wrappers[0], { needs: [draft.one(hosts)] })
  }
  if (draft.random.percent(45))
    draft.attempt(application, { roots: [draft.one(specsOf(entriesOf(application)).slice(-2))] })
}

const nestedOpenings = (draft: Draft) => {
  const { random } = draft
  const user = draft.addSpec()
  const application = addApplication(draft, 2, 4)
  const listed = specsOf(entriesOf(application))
  const audit = draft.addSpec()
  const lifetimes = draft.several(1, 2, (index): Lifetime => ({
    name: `L${index}`,
    given: draft.some(65, [variantOf(user, `L${index}`)]),
    entries: draft.several(1, 2, () => entryFor(draft.addSpec())),
    gathers: random.percent(25) ? true : undefined,
  }))
  application.lifetimes = lifetimes
  for (const { entries } of draft.some(70, lifetimes)) draft.seal(draft.one(entries).spec, audit)
  draft.need(audit, user)
  for (const { entries } of draft.some(60, lifetimes)) draft.seal(draft.one(entries).spec, draft.one(listed))
  draft.link(draft.specs)
  for (const lifetime of draft.some(35, lifetimes)) {
    const other = variantOf(draft.one(listed), lifetime.name)
    if (random.percent(50)) draft.attempt(lifetime, { given: [...lifetime.given, other] })
    else draft.attempt(lifetime, { entries: [entryFor(other), ...lifetime.entries] })
  }
  draft.declare()
  mockAndWrap(draft, application, 12)
  for (const { entries } of draft.some(12, lifetimes)) draft.mock(draft.one(entries))
  addSteps(
    draft,
    draft.several(2, 3, () => ({
      way: draft.one(["run", "run", "open"] as const),
      lifetime: draft.one(lifetimes),
    })),
  )
}

const lateBuilds = (draft: Draft) => {
  const { random } = draft
  const application = addApplication(draft, 3, 6)
  const hosts = draft.several(1, 2, () => draft.addSpec())
  const targets = draft.specs.filter((spec) => !hosts.includes(spec))
  application.items = [...application.items, ...hosts.map(entryFor)]
  draft.link(draft.specs)
  const listed = targets.filter((spec) => entryOf(application, spec))
  for (const host of hosts) draft.attempt(host, { looksUp: draft.one(random.percent(50) ? listed : targets) })
  draft.declare()
  for (const entry of draft.some(35, sealedEntriesOf(draft, application))) draft.mock(entry)
  mockAndWrap(draft, application, 15)
  if (random.percent(50)) {
    // Roots leave an entry out only if they need no plain layer.
    for (const host of draft.some(70, hosts)) draft.attempt(entryOf(application, host)!, { form: "declared" })
    draft.attempt(application, { roots: [...draft.some(20, listed), ...hosts] })
  }
  const lookups = draft.several(1, 2, (): Action => ({ way: "look up", spec: draft.one(hosts) }))
  const builds = draft.several(0, 2, (): Action => ({ way: "build", spec: draft.one(targets) }))
  addSteps(draft, random.shuffled([...lookups, ...builds]))
}

const makers: Record<Kind, (draft: Draft) => void> = {
  siblings,
  "private parts": privateParts,
  wrappers,
  "nested openings": nestedOpenings,
  "late builds": lateBuilds,
}

export const generate = (kind: Kind, seed: number): Scene => {
  const draft = new Draft(kind, seed * kinds.length + kinds.indexOf(kind))
  makers[kind](draft)
  return draft.scene
}
