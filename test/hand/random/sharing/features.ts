/** What the scenes of each kind must have often enough for their comparison to mean something. */
import { sharableIn } from "./leeway.ts"
import {
  type Application,
  entriesIn,
  entriesOf,
  type Entry,
  entryOf,
  keysOf,
  type Kind,
  type Lifetime,
  openNeedsOf,
  overridesIn,
  ownSpecsOf,
  type PrivatePart,
  privatePartsOf,
  reachOf,
  type Scene,
  sourcesOf,
  type Spec,
  specsOf,
  startedIn,
  stepsIn,
  wrapperNeedsOf,
} from "./model.ts"

type Has = (scene: Scene, application: Application) => boolean

const sealedBy = (entries: ReadonlyArray<Entry>) => reachOf(entries.flatMap(({ spec }) => spec.seals))

/** Whether the first two siblings share a layer, for which `has` holds. Both start before either is released. */
const siblingsShare =
  (has: (spec: Spec, siblings: ReadonlyArray<Application>) => boolean): Has =>
  ({ applications }) => {
    const [one, other] = applications.map((each) => sharableIn(each))
    return one!.some((spec) => other!.includes(spec) && has(spec, applications.slice(0, 2)))
  }

const partSeals =
  (way: PrivatePart["way"], where: "listed" | "unlisted"): Has =>
  (_, application) => {
    const entries = entriesOf(application)
    const listed = specsOf(entries)
    const ofApplication =
      where === "listed" ? listed : sealedBy(entries).filter((spec) => !listed.includes(spec))
    return privatePartsOf(application).some(
      (part) => part.way === way && sealedBy(entriesIn(part)).some((spec) => ofApplication.includes(spec)),
    )
  }

const sealedAndWrapped =
  (has: (entry: Entry, application: Application) => boolean): Has =>
  (_, application) => {
    const entries = entriesOf(application)
    return entries.some(
      (entry) =>
        entry.wrappers.length > 0 && sealedBy(entries).includes(entry.spec) && has(entry, application),
    )
  }

const nests =
  (has: (outer: Lifetime, inner: Lifetime, application: Application) => boolean): Has =>
  (scene, application) =>
    stepsIn(scene).some(({ action: outer, inside }) =>
      inside.some(
        ({ action: inner }) =>
          "lifetime" in outer && "lifetime" in inner && has(outer.lifetime, inner.lifetime, application),
      ),
    )

const sealsReaderOfGiven = ({ entries, given }: Lifetime, spec: Spec) =>
  sealedBy(entries).includes(spec) && keysOf(openNeedsOf(spec)).some((key) => keysOf(given).includes(key))

const buildsLate =
  (way: "build" | "look up", has: (entry: Entry, application: Application) => boolean): Has =>
  (scene, application) =>
    stepsIn(scene).some(({ action }) => {
      if (action.way !== way || !("spec" in action)) return false
      const built = reachOf([way === "build" ? action.spec : action.spec.looksUp!])
      return entriesOf(application).some((entry) => built.includes(entry.spec) && has(entry, application))
    })

export const features: Record<Kind, Record<string, Has>> = {
  siblings: {
    "a shared layer": siblingsShare(() => true),
    "a shared layer that needs what both list": siblingsShare((spec, siblings) =>
      openNeedsOf(spec).some((need) => siblings.every((sibling) => entryOf(sibling, need))),
    ),
    "a start after a release": ({ turns }) => {
      const isRelease = turns.map(
        (turn, index) => turns.slice(0, index).filter((other) => other === turn).length % 2 === 1,
      )
      return isRelease.some((released, index) => released && isRelease[index + 1] === false)
    },
    "a sibling with roots": ({ applications }) => applications.some(({ roots }) => roots),
  },
  "private parts": {
    "a choice that seals a listed layer": partSeals("Choice", "listed"),
    "a choice that seals what the application seals": partSeals("Choice", "unlisted"),
    "a lazy service that seals a listed layer": partSeals("Lazy", "listed"),
    "a lazy service that seals what the application seals": partSeals("Lazy", "unlisted"),
    "a qualified provider that seals a listed layer": partSeals("Qualifier", "listed"),
    "a qualified provider that seals what the application seals": partSeals("Qualifier", "unlisted"),
    "a part with another input": (_, application) =>
      privatePartsOf(application).some((part) =>
        reachOf(specsOf(entriesIn(part))).some(({ name, key }) => name !== key),
      ),
  },
  wrappers: {
    "a wrapped layer that is also sealed": sealedAndWrapped(() => true),
    "two wrappers on such a layer": sealedAndWrapped(({ wrappers }) => wrappers.length > 1),
    "a mock under a wrapper": sealedAndWrapped(({ mock }) => mock !== undefined),
    "a wrapper that roots leave out": sealedAndWrapped(
      (entry, application) => !startedIn(application).includes(entry),
    ),
    "a wrapper whose need seals the wrapped layer": sealedAndWrapped((entry) =>
      sourcesOf(wrapperNeedsOf(entry)).includes(entry.spec),
    ),
  },
  "nested openings": {
    "an opening inside one of the same lifetime": nests((outer, inner) => outer === inner),
    "an opening inside one of another lifetime": nests((outer, inner) => outer !== inner),
    "a sealed layer that reads what two lifetimes are given": nests(
      (outer, inner) =>
        outer !== inner &&
        sealedBy(outer.entries).some(
          (spec) => sealsReaderOfGiven(outer, spec) && sealsReaderOfGiven(inner, spec),
        ),
    ),
    "an inner opening with overrides": nests(
      (_, inner, application) => overridesIn(ownSpecsOf(inner), application).length > 0,
    ),
    "an inner opening with a collection": nests((_, inner) => inner.gathers === true),
  },
  "late builds": {
    "a listed layer that the program builds": buildsLate("build", () => true),
    "a listed layer that a service looks up": buildsLate("look up", () => true),
    "a lookup of a wrapped layer": buildsLate("look up", ({ wrappers }) => wrappers.length > 0),
    "a lookup of a mock that roots leave out": buildsLate(
      "look up",
      (entry, application) => entry.mock !== undefined && !startedIn(application).includes(entry),
    ),
  },
}
