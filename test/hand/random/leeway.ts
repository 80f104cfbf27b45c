/**
 * The only ways in which what a layer sees may differ from the hand wiring. Each follows from one row of the
 * table of differences in the docs, and has its test in `differences.test.ts`.
 */
import { version } from "../../support/effect.ts"
import {
  type Application,
  earlyIn,
  type Entry,
  entriesOf,
  extraOf,
  isConcurrent,
  openNeedsOf,
  type Part,
  reachOf,
  type Stage,
} from "./model.ts"

const putsOut = (part: Part): Array<string> => [
  ...(part.provides ? [part.name] : []),
  ...(part.extra ? [extraOf(part)] : []),
  ...part.sets,
]

/** On Effect 3 a config, logger or tracer also leaks out of the layer that seals or builds it. */
const mayLeak = (part: Part) =>
  version === 3 ? reachOf(part).flatMap(({ sets }) => sets.filter((setting) => setting !== "level")) : []

const mayPutOut = (part: Part) => [...putsOut(part), ...mayLeak(part)]

/**
 * Effect 3 keeps a setting as a change to its fiber. It merges the loggers of layers that start side by side, and
 * repeats a shared layer's change at each use, so there it shows that a provider has started early.
 */
const contestedIn = (all: ReadonlyArray<Entry>) => {
  const reached = all.flatMap(({ part }) => reachOf(part))
  return all
    .filter(isConcurrent)
    .flatMap(({ part }) => [part, ...openNeedsOf(part)].flatMap(mayLeak))
    .filter((setting) => {
      const setters = reached.filter(({ sets }) => sets.includes(setting))
      return setters.length > (setting === "logger" ? 1 : new Set(setters).size)
    })
}

const isSealedOff = (entry: Entry, all: ReadonlyArray<Entry>) =>
  entry.module !== undefined && all.some(({ module, hidden }) => hidden && module === entry.module)

/** The keys that may differ for `entry` of `stage`, or with neither, for a program that comes after `before`. */
const leewayAt = (all: ReadonlyArray<Entry>, before: ReadonlyArray<Entry>, entry?: Entry, stage?: Stage) => {
  const keys = new Set<string>()
  const peers = stage && stage.kind !== "hand" ? stage.entries : []
  const isEarly = entry !== undefined && earlyIn(stage!).includes(entry)
  const needs = entry ? openNeedsOf(entry.part) : []

  for (const other of before) {
    // A provider sees only its needs, what those put out, and what is ambient.
    const isUnseen =
      peers.includes(other) &&
      (isConcurrent(entry!) || isEarly) &&
      !other.ambient &&
      !needs.includes(other.part)
    // Nothing but `exposes` is promised to come out of a module that has it.
    const isWalled = isSealedOff(other, all) && other.module !== entry?.module
    if (isUnseen || isWalled) for (const key of mayPutOut(other.part)) keys.add(key)
    else for (const key of putsOut(other.part)) keys.delete(key)
    if (isWalled && (other.hidden || !isUnseen)) keys.delete(other.part.name)
  }

  // Providers start first, so a plain layer also sees those that are listed after it.
  if (entry && !isConcurrent(entry) && !isEarly)
    for (const other of peers.slice(peers.indexOf(entry) + 1).filter(isConcurrent)) {
      for (const key of mayPutOut(other.part)) keys.add(key)
      if (other.hidden && other.module !== entry.module) keys.delete(other.part.name)
    }
  return new Set([...keys, ...contestedIn(all)])
}

/** The keys that may differ for a program that has the services of the first `count` stages. */
export const leewayOfProgram = (application: Application, count: number) =>
  leewayAt(entriesOf(application), entriesOf({ stages: application.stages.slice(0, count) }))

/** The keys that may differ for `part`, wherever it is built. What it needs and seals is never among them. */
export const leewayOf = (application: Application, part: Part) => {
  const all = entriesOf(application)
  const keys = new Set<string>()
  for (const stage of application.stages) {
    const hosts = stage.entries.filter((entry) => reachOf(entry.part).includes(part))
    for (const host of hosts)
      for (const key of leewayAt(all, all.slice(0, all.indexOf(host)), host, stage)) keys.add(key)

    // Of those that share a layer, the first to start builds it, and a provider may be the first.
    if (hosts.length < 2 || !hosts.some(isConcurrent)) continue
    const early = earlyIn(stage)
    const settled = hosts.some((host) => early.includes(host)) ? [] : early.filter(({ ambient }) => ambient)
    for (const entry of stage.entries.filter((each) => !settled.includes(each)))
      for (const inner of reachOf(entry.part))
        for (const key of [...putsOut(inner), ...(inner.shape === "withSpan" ? ["span"] : [])]) keys.add(key)
  }
  for (const { name } of [...part.needs, ...part.seals]) keys.delete(name)
  return keys
}

/** Whether `part` starts and stops in its listed turn, which it does unless a provider has it inside. */
export const keepsItsTurn = (application: Application, part: Part) =>
  entriesOf(application).every((entry) => !isConcurrent(entry) || !reachOf(entry.part).includes(part))

/** What a body builds with `Effect.provide` is also released there. */
const failsItsStart = ({ fails, builds }: Part) =>
  (fails !== undefined && fails !== "at release") ||
  (builds?.way === "Effect.provide" && reachOf(builds.part).some((inner) => inner.fails))

/** Whether a start fails while providers are under way, so that it is open which others have been built. */
export const isCutShort = (application: Application) =>
  application.stages.some(
    ({ entries }) =>
      entries.some(isConcurrent) && entries.some(({ part }) => reachOf(part).some(failsItsStart)),
  )
