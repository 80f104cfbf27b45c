/** How much longer than by hand the entries of a released sibling may stay open. */
import {
  type Application,
  closureOf,
  entriesOf,
  type Entry,
  entryOf,
  isIsolated,
  openNeedsOf,
  reachOf,
  type Scene,
  specsOf,
} from "./model.ts"

/** The specs of which `application` may share a layer with a sibling. */
export const sharableIn = (application: Application, specs = specsOf(entriesOf(application))) =>
  isIsolated(application)
    ? []
    : reachOf(specs).filter((spec) => spec.seals.length > 0 || !entryOf(application, spec))

/** The entries that a layer inside `entry` may have been built from. */
const sourceEntriesOf = (application: Application, entry: Entry) => {
  const entries = entriesOf(application)
  const direct = (each: Entry) => {
    if (!each.form) return entries.filter((other, index) => other.form || index < entries.indexOf(each))
    const used = [...openNeedsOf(each.spec), ...reachOf(each.spec.seals)]
    return entries.filter(({ spec }) => used.includes(spec))
  }
  return closureOf(direct(entry), direct)
}

/** The specs that may stay open after the release of `application`, because a sibling holds one of its layers. */
export const keptAfter = (scene: Scene, application: Application) => {
  const others = scene.applications.filter((other) => other !== application)
  const elsewhere = others.flatMap((other) => sharableIn(other))
  const builders = entriesOf(application).filter(({ spec }) =>
    sharableIn(application, [spec]).some((each) => elsewhere.includes(each)),
  )
  return reachOf(
    builders.flatMap((entry) => [...entry.spec.seals, ...specsOf(sourceEntriesOf(application, entry))]),
  )
}

/**
 * The names of the instances that may be open for longer than by hand. A wiring cannot see what a sealed layer reads,
 * so it keeps all that the layer may have been built from.
 */
export const mayStayOpen = (scene: Scene) =>
  new Set(scene.applications.flatMap((application) => keptAfter(scene, application)).map(({ name }) => name))
