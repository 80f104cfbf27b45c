/** Which scenes are compared: those that would compile and start, and whose instances no race decides. */
import { keptAfter, sharableIn } from "./leeway.ts"
import {
  allEntriesOf,
  type Application,
  beneathWrappersOf,
  entriesIn,
  entriesOf,
  type Entry,
  entryOf,
  isEntry,
  keyOfPart,
  keysOf,
  openNeedsOf,
  openNeedsOfAll,
  overridesIn,
  ownSpecsOf,
  type PrivatePart,
  privatePartsOf,
  reachOf,
  type Scene,
  shownBy,
  type Spec,
  specsOf,
  stepsIn,
  wrapperNeedsOf,
} from "./model.ts"

type Rule = (application: Application, scene: Scene) => boolean

const areDistinct = (keys: ReadonlyArray<string>) => new Set(keys).size === keys.length

const areAmong = (specs: ReadonlyArray<Spec>, provided: ReadonlyArray<Spec>) =>
  keysOf(specs).every((key) => keysOf(provided).includes(key))

const specsIn = (item: Entry | PrivatePart) => (isEntry(item) ? [item.spec] : specsOf(entriesIn(item)))

const entriesBefore = ({ items }: Application, item: Entry | PrivatePart) =>
  items.slice(0, items.indexOf(item)).filter(isEntry)

const needsAreMet: Rule = (application) =>
  application.items.every((item) =>
    areAmong(openNeedsOfAll(specsIn(item)), specsOf(entriesBefore(application, item))),
  ) &&
  application.lifetimes.every(({ given, entries }) =>
    areAmong(openNeedsOfAll([...given, ...specsOf(entries)]), specsOf(entriesOf(application))),
  )

/** An entry needs nothing that it or a later entry overrides, because a wiring would give it the override. */
const overridesComeFirst = (specs: ReadonlyArray<Spec>) =>
  !openNeedsOfAll(specs).some(({ key }) => keysOf(specs).includes(key))

/** Only a lifetime and a qualified provider can override a service, apart from a part's own. */
const servicesHaveOneProvider: Rule = (application) =>
  application.items.length + application.lifetimes.length > 0 &&
  areDistinct(application.items.map((item) => (isEntry(item) ? item.spec.key : keyOfPart(item)))) &&
  privatePartsOf(application).every(
    (part) => part.way === "Qualifier" || overridesIn(specsOf(part.entries), application).length === 0,
  ) &&
  [...privatePartsOf(application).map(specsIn), ...application.lifetimes.map(ownSpecsOf)].every(
    (specs) => specs.length > 0 && areDistinct(keysOf(specs)) && overridesComeFirst(specs),
  )

const formsFit: Rule = (application, scene) =>
  allEntriesOf(application).every(({ spec, form, mock }) => {
    if (mock?.way === "override" && !form) return false
    if (form !== "provider") return true
    // A provider is another layer than the plain one, so all that list its spec list the provider.
    const all = scene.applications.flatMap(allEntriesOf)
    return spec.seals.length === 0 && all.every((other) => other.spec !== spec || other.form === form)
  })

/** By hand a wrapper's needs come before all that use the wrapped service, apart from those needs themselves. */
const wrappersComeFirst: Rule = (application) =>
  entriesOf(application).every((entry) => {
    const needs = wrapperNeedsOf(entry)
    if (needs.length === 0) return true
    const beneath = beneathWrappersOf(entry)
    const comesLateEnough = (item: Entry | PrivatePart) =>
      specsIn(item).every((spec) => beneath.includes(spec) && spec !== entry.spec) ||
      !reachOf(specsIn(item)).includes(entry.spec) ||
      areAmong(needs, specsOf(entriesBefore(application, item)))
    const isCyclic = beneath.some((spec) => spec.needs.includes(entry.spec))
    return !isCyclic && application.items.every(comesLateEnough)
  })

/** A mock also replaces what a lifetime or a private part lists, which is a matter for the planner's tests. */
const mocksReplaceOneEntry: Rule = (application) => {
  const inside = [
    ...application.lifetimes.flatMap(ownSpecsOf),
    ...privatePartsOf(application).flatMap(specsIn),
  ]
  return entriesOf(application).every(
    ({ spec, mock }) =>
      !mock || !inside.some((other) => (mock.way === "swap" ? other === spec : other.key === spec.key)),
  )
}

/** If two entries may start in either order, a layer that they share must get the same inputs from both. */
const sharedInputsDoNotRace: Rule = (application) =>
  [
    ...application.lifetimes.map(({ entries }) => entries),
    ...privatePartsOf(application).map(entriesIn),
  ].every((entries) => {
    if (!entries.some(({ form }) => form)) return true
    const sealed = keysOf(reachOf(specsOf(entries)).flatMap(({ seals }) => seals))
    const isShared = (spec: Spec) =>
      entries.filter((entry) => reachOf([entry.spec]).includes(spec)).length > 1
    return reachOf(specsOf(entries))
      .filter(isShared)
      .every((spec) => !keysOf(openNeedsOf(spec)).some((key) => sealed.includes(key)))
  })

const rootsAreListed: Rule = (application) =>
  !application.roots ||
  (application.roots.length > 0 && application.roots.every((spec) => entryOf(application, spec)))

const stepsArePossible: Rule = (application, scene) =>
  stepsIn(scene).every(({ action }) => {
    if ("lifetime" in action) return application.lifetimes.includes(action.lifetime)
    if ("part" in action) return application.items.includes(action.part)
    const { way, spec } = action
    if (way === "build") return areAmong(openNeedsOf(spec), shownBy(application))
    return (
      spec.looksUp !== undefined && shownBy(application).includes(spec) && !entryOf(application, spec)!.mock
    )
  })

/** A layer that stays open for longer than by hand is still there to share, so no sibling starts later and seals it. */
const keptLayersAreNotSealedLater = (scene: Scene) => {
  const running = new Set<Application>()
  let kept: Array<Spec> = []
  for (const application of scene.turns) {
    if (running.delete(application)) {
      kept = running.size > 0 ? [...kept, ...keptAfter(scene, application)] : []
      continue
    }
    if (sharableIn(application).some((spec) => kept.includes(spec))) return false
    running.add(application)
  }
  return true
}

const rules = [
  servicesHaveOneProvider,
  needsAreMet,
  formsFit,
  rootsAreListed,
  stepsArePossible,
  wrappersComeFirst,
  mocksReplaceOneEntry,
  sharedInputsDoNotRace,
]

export const isValid = (scene: Scene) =>
  scene.applications.length > 0 &&
  scene.turns.every((application) => scene.applications.includes(application)) &&
  scene.applications.every((application) => rules.every((rule) => rule(application, scene))) &&
  keptLayersAreNotSealedLater(scene)
