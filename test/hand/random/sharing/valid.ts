/** Which scenes are compared: those that would compile, that work by hand, and that are within the limits. */
import { limits, type Rule } from "./limits.ts"
import {
  allEntriesOf,
  type Application,
  entriesOf,
  type Entry,
  entryOf,
  isEntry,
  keyOfItem,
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
  sourcesOf,
  type Spec,
  specsIn,
  specsOf,
  stepsIn,
  wrapperNeedsOf,
  wrappersFor,
} from "./model.ts"

const areDistinct = (keys: ReadonlyArray<string>) => new Set(keys).size === keys.length

const areAmong = (specs: ReadonlyArray<Spec>, provided: ReadonlyArray<Spec>) =>
  keysOf(specs).every((key) => keysOf(provided).includes(key))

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
  areDistinct(application.items.map(keyOfItem)) &&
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
    const comesLateEnough = (item: Entry | PrivatePart) => {
      if (!reachOf(specsIn(item)).includes(entry.spec)) return true
      const wrappers = isEntry(item) && item !== entry ? wrappersFor(entry, item.spec) : entry.wrappers
      return areAmong(
        wrappers.flatMap(({ needs }) => needs),
        specsOf(entriesBefore(application, item)),
      )
    }
    const isCyclic = sourcesOf(wrapperNeedsOf(entry)).some((spec) => spec.needs.includes(entry.spec))
    return !isCyclic && application.items.every(comesLateEnough)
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

const rules = [
  servicesHaveOneProvider,
  needsAreMet,
  formsFit,
  rootsAreListed,
  stepsArePossible,
  wrappersComeFirst,
  ...limits,
]

export const isValid = (scene: Scene) =>
  scene.applications.length > 0 &&
  scene.turns.every((application) => scene.applications.includes(application)) &&
  scene.applications.every((application) => rules.every((rule) => rule(application, scene)))
