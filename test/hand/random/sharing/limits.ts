/** Scenes that would compile, but are not compared: a race decides them, or a wiring departs from hand wiring there. */
import { version } from "../../../support/effect.ts"
import { keptAfter, sharableIn } from "./leeway.ts"
import {
  allEntriesOf,
  type Application,
  closureOf,
  entriesIn,
  entriesOf,
  entryOf,
  isEntry,
  keysOf,
  openNeedsOf,
  ownSpecsOf,
  type PrivatePart,
  privatePartsOf,
  reachOf,
  type Scene,
  sourcesOf,
  type Spec,
  specsIn,
  specsOf,
} from "./model.ts"

export type Rule = (application: Application, scene: Scene) => boolean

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

/**
 * A wiring cannot see what a plain layer needs, or what any layer seals. So an entry that seals a wrapped layer, and that
 * the wrapper needs only in one of those ways, fails the start.
 */
const wrappersKnowTheirNeeds: Rule = (application) =>
  entriesOf(application).every((entry) =>
    entry.wrappers.every(({ needs }) => {
      const known = closureOf(needs, (spec) => (entryOf(application, spec)?.form ? openNeedsOf(spec) : []))
      return sourcesOf(needs).every(
        (spec) =>
          known.includes(spec) || !entryOf(application, spec) || !reachOf(spec.seals).includes(entry.spec),
      )
    }),
  )

/** Declared entries start before plain ones, so by hand a private one comes before a plain one that seals anything. */
const privateEntriesKeepTheirOrder: Rule = (application) =>
  privatePartsOf(application)
    .map(entriesIn)
    .every((entries) =>
      entries.every(
        ({ spec, form }, index) =>
          form ||
          spec.seals.length === 0 ||
          entries
            .slice(index + 1)
            .every((later) => !later.form || keysOf(openNeedsOf(later.spec)).includes(spec.key)),
      ),
    )

/** The specs that a private part builds itself or shares, without what is inside the application's entries. */
const reachOfPart = (part: PrivatePart, application: Application) =>
  closureOf(specsIn(part), (spec) =>
    entryOf(application, spec) && !specsIn(part).includes(spec) ? [] : spec.seals,
  )

/**
 * A part that starts with the application cannot tell that a plain layer will provide a service, until that has started.
 * So if the part replaces such a service, each plain entry that it seals must need the service.
 */
const replacedServicesAreKnown: Rule = (application) =>
  privatePartsOf(application).every((part) => {
    const reached = reachOf(specsIn(part))
    const plain = specsOf(entriesOf(application).filter(({ form }) => !form))
    const isOwn = (spec: Spec) => !plain.includes(spec) || specsIn(part).includes(spec)
    const replaced = plain.filter(({ key }) => reached.some((spec) => spec.key === key && isOwn(spec)))
    return (
      part.way === "Lazy" ||
      reached
        .filter((spec) => !isOwn(spec))
        .every((spec) => replaced.every((each) => each === spec || openNeedsOf(spec).includes(each)))
    )
  })

/** A part that starts with the application may take a listed service for its own, if that entry has not ended yet. */
const listedLayersAreSealedFirst: Rule = (application) =>
  privatePartsOf(application).every(
    (part) =>
      part.way === "Lazy" ||
      reachOfPart(part, application).every(({ seals }) =>
        seals.slice(1).every((spec) => !entryOf(application, spec)),
      ),
  )

/**
 * Whoever first builds a shared layer decides whether the layers inside it are a part's own. That shows if the part
 * gets at those layers in a second way, by listing the layer or by sealing it twice, so such a layer is the part's alone.
 */
const innerLayersDoNotRace: Rule = (application) =>
  privatePartsOf(application).every((part) => {
    const outside = reachOf(application.items.filter((item) => item !== part).flatMap(specsIn))
    const sealed = reachOfPart(part, application).flatMap(({ seals }) => seals)
    const sealedTwice = sealed.filter(
      (spec, index) => sealed.indexOf(spec) < index && !entryOf(application, spec),
    )
    const ofChoices = reachOf(
      privatePartsOf(application)
        .filter(({ way }) => way === "Choice")
        .flatMap(specsIn),
    )
    const listed = specsIn(part).filter((spec) => ofChoices.includes(spec))
    return (
      part.way === "Qualifier" ||
      [...sealedTwice, ...listed].every((spec) => spec.seals.length === 0 || !outside.includes(spec))
    )
  })

/** A lazy service may share the inner layer of an entry that it lists too, and a wiring wraps what that layer gives. */
const lazyEntriesAreNotWrapped: Rule = (application) =>
  privatePartsOf(application).every(
    ({ way, main: { spec } }) =>
      way !== "Lazy" || spec.seals.length === 0 || !entryOf(application, spec)?.wrappers.length,
  )

/** Another layer for a listed service is sealed only in a private part. Elsewhere the first user decides, as by hand. */
const otherInputsArePrivate: Rule = (application) =>
  reachOf(specsOf(entriesOf(application))).every(({ name, key }) => name === key)

/** A layer that stays open for longer than by hand is still there to share, so no sibling starts later and seals it. */
const keptLayersAreNotSealedLater: Rule = (_, scene) => {
  const running = new Set<Application>()
  let kept: Array<Spec> = []
  for (const application of scene.turns) {
    if (running.delete(application)) {
      kept = running.size > 0 ? [...kept, ...keptAfter(scene, application)] : []
      continue
    }
    // Effect 3 forgets a layer once its builder is released, so there it does not help that another sibling holds it.
    const held = version === 4 ? [...running].flatMap((other) => sharableIn(other)) : []
    if (sharableIn(application).some((spec) => kept.includes(spec) && !held.includes(spec))) return false
    running.add(application)
  }
  return true
}

/** Nothing is promised of a lifetime's mock to an opening of another lifetime, which is no child of it. */
const mocksStayInTheirLifetime: Rule = ({ lifetimes }) =>
  lifetimes.every((lifetime) => {
    const elsewhere = reachOf(lifetimes.filter((other) => other !== lifetime).flatMap(ownSpecsOf))
    return lifetime.entries.every(({ spec, mock }) => !mock || !elsewhere.includes(spec))
  })

/** If one private entry seals another and either may build it, it is open which services the layers inside it see. */
const privateEntriesDoNotRace: Rule = (application) =>
  privatePartsOf(application).every((part) => {
    const sealed = reachOf(specsIn(part).flatMap(({ seals }) => seals))
    return (
      entriesIn(part).every(({ form }) => !form) ||
      specsIn(part).every((spec) => spec.seals.length === 0 || !sealed.includes(spec))
    )
  })

/** Sealing a wrapped layer starts it out of turn, so a part listed before it may or may not find that it has started. */
const wrappedLayersKeepTheirTurn: Rule = (application) => {
  const sealed = reachOf(application.items.flatMap(specsIn)).flatMap(({ seals }) => seals)
  return privatePartsOf(application).every((part) => {
    const later = application.items.slice(application.items.indexOf(part)).filter(isEntry)
    const reached = reachOf(specsIn(part))
    const wrapped = later.filter(
      ({ spec, form, wrappers }) => !form && wrappers.length > 0 && reached.includes(spec),
    )
    return (
      part.way === "Lazy" || wrapped.every(({ spec }) => sealed.indexOf(spec) === sealed.lastIndexOf(spec))
    )
  })
}

/** An unlisted layer cannot have the unwrapped service for a wrapper's need, and the wrapped one for another user. */
const unwrappedLayersAreNotShared: Rule = (application) =>
  entriesOf(application).every((entry) =>
    entry.wrappers.every(({ needs }) => {
      const beneath = sourcesOf(needs)
      const isUnwrapped = (spec: Spec) =>
        beneath.includes(spec) && !entryOf(application, spec) && reachOf([spec]).includes(entry.spec)
      const others = reachOf(specsOf(allEntriesOf(application))).filter((spec) => !beneath.includes(spec))
      return others.every(
        ({ seals, looksUp }) => !seals.some(isUnwrapped) && !(looksUp && isUnwrapped(looksUp)),
      )
    }),
  )

/**
 * What a shared layer seals under another seal is a choice's own if the choice is the first to build it. So is the inner
 * layer of one that seals a listed layer which has not ended. Both show only in a layer that is sealed twice.
 */
const choicesDoNotRace: Rule = (application) => {
  const sealed = reachOf(application.items.flatMap(specsIn)).flatMap(({ seals }) => seals)
  const isUnlisted = (spec: Spec) => !entryOf(application, spec)
  const isSealedTwice = (spec: Spec, among: ReadonlyArray<Spec>) =>
    isUnlisted(spec) && among.indexOf(spec) !== among.lastIndexOf(spec)
  return privatePartsOf(application).every((part) => {
    if (part.way !== "Choice") return true
    const outside = reachOf(application.items.filter((item) => item !== part).flatMap(specsIn))
    const inside = reachOfPart(part, application).flatMap(({ seals }) => seals)
    const underSeals = reachOf(
      inside
        .filter((spec) => isUnlisted(spec) && outside.includes(spec))
        .flatMap(({ seals }) => seals.slice(0, -1)),
    )
    return (
      !underSeals.some((spec) => isSealedTwice(spec, sealed)) &&
      !inside.some((spec) => isSealedTwice(spec, inside) && !spec.seals.every(isUnlisted))
    )
  })
}

export const limits = [
  choicesDoNotRace,
  wrappedLayersKeepTheirTurn,
  unwrappedLayersAreNotShared,
  mocksStayInTheirLifetime,
  privateEntriesDoNotRace,
  mocksReplaceOneEntry,
  sharedInputsDoNotRace,
  wrappersKnowTheirNeeds,
  privateEntriesKeepTheirOrder,
  replacedServicesAreKnown,
  listedLayersAreSealedFirst,
  innerLayersDoNotRace,
  lazyEntriesAreNotWrapped,
  otherInputsArePrivate,
  keptLayersAreNotSealedLater,
]
