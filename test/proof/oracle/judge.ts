/**
 * What a wiring should do, worked out from the documented rules by plain search. It shares no code with the
 * checker or the planner, and cares nothing for speed.
 */
import { isOpener, isReference, unset } from "../wirings/keys.ts"
import { type Case, logLine } from "../wirings/model.ts"
import { Findings } from "./findings.ts"
import { unique } from "./items.ts"
import { Level } from "./level.ts"
import { check, checkNeed } from "./rules.ts"
import { isStep, type Step } from "./scope.ts"
import type { Fault, Opening, Verdict } from "./verdict.ts"

const isSilent = ({ kind, form, needs, optional, source }: Step) =>
  kind === "declared" || kind === "plain"
    ? form === "value" && source!.provides.length === 1 && needs.length + optional.length === 0
    : kind !== "wrapper" && kind !== "choice"

/** A layer is built once on a level, however many modules list it. */
const isLayer = ({ kind, form, optional, source }: Step) =>
  kind === "plain" ||
  (kind === "declared" && (source!.provides.length !== 1 || (form === "layer" && optional.length === 0)))

/** The services of a private part, if they are all overridden. It then builds only what they need. */
const mocked = (level: Level) => {
  const isMock = (key: string) => level.root.sees(key).some((each) => isStep(each) && each.isOverride)
  const { holder, shadows } = level
  return holder?.kind !== "lifetime" && shadows.length > 0 && shadows.every(isMock) ? shadows : undefined
}

const logOf = (level: Level, roots = mocked(level)): Array<string> => {
  const direct = roots?.flatMap((key) => level.chain(level.find(level.root, key))) ?? level.steps
  const needed = [...direct, ...level.reach(direct)]
  const isUnsure = (key: string) =>
    !level.declares(level.find(level.root, key)) && level.root.plainLayers().length > 0
  const everything =
    roots?.some(isUnsure) ||
    needed.some((step) => level.buildsInOrder(step) || level.mayServe(step).length > 0)
  const lines = level.steps
    .filter((step) => everything || needed.includes(step))
    .filter((step, at, all) => !isLayer(step) || all.findIndex(({ source }) => source === step.source) === at)
    .flatMap((step) => {
      const find = (key: string) => level.find(step.scope, key)
      const got = [...step.needs, ...step.optional].map((key) => [key, level.value(find(key))])
      if (step.kind === "wrapper") got.push(["inner", level.value(find(step.provides[0]!), step)])
      const atStart = step.kind === "choice" || step.kind === "reloadable"
      return [
        ...(isSilent(step) ? [] : [logLine(step.id, Object.fromEntries(got))]),
        ...(atStart ? logOf(level.under(step)[step.chosen ?? 0]!) : []),
      ]
    })
  return lines.toSorted()
}

const openChild = (level: Level): Opening => {
  const { kind, shadows } = level.holder!
  if (kind === "lifetime") return open(level)
  const services = kind === "lazy" ? { value: level.value(level.find(level.root, shadows[0]!)) } : {}
  return { services, opened: {}, log: logOf(level) }
}

const open = (level: Level, roots?: Array<string>): Opening => {
  const exposed = (roots ?? unique([...level.shown(), ...level.wrappedFromAround()])).map((key) =>
    level.find(level.root, key),
  )
  const services = exposed
    .filter((taken) => !level.shadows.includes(taken.key) || level.chain(taken).length > 0)
    .map((taken) => [taken.key, level.value(taken)])
  const opened = exposed.flatMap(({ key, source }) =>
    isOpener(key) && isStep(source) && source.scope.level === level
      ? [[key, openChild(level.under(source)[0]!)]]
      : [],
  )
  return {
    services: Object.fromEntries(services.filter(([, text]) => text !== unset)),
    opened: Object.fromEntries(opened),
    log: logOf(level, roots),
  }
}

const examine = ({ wiring, roots, outside, environment }: Case, blind: boolean) => {
  const found = new Findings(blind)
  const level = new Level(found.flatten(wiring), outside, blind)
  check(level, roots === undefined, environment, found)
  for (const key of roots ?? []) checkNeed(level.root, key, true, true, found)
  return { found, level }
}

/** Marks the faults that cannot be seen without telling one reference from another. */
const withLimits = (faults: Array<Fault>, blindly: Array<Fault>) => {
  const visible = blindly.filter(
    ({ kind, services }) => kind === "environment" || services.length === 0 || !services.every(isReference),
  )
  return faults.map((fault): Fault => {
    const isVisible = visible.some(({ kind }) => kind === fault.kind)
    return isVisible ? fault : { ...fault, limit: "reference" }
  })
}

/** In Effect 4 a reference has no identifier, so its type does not tell which it is. */
export const judge = (wiring: Case, effect: 3 | 4): Verdict => {
  const { found, level } = examine(wiring, false)
  const { faults, ambiguous, builtFirst } = found
  const blindly = effect === 4 && faults.length > 0 ? examine(wiring, true).found.faults : undefined
  return {
    faults: blindly ? withLimits(faults, blindly) : faults,
    symptoms: blindly ?? [],
    ambiguous,
    builtFirst,
    exposed: wiring.roots ?? level.shown(),
    expected: faults.length === 0 ? open(level, wiring.roots) : undefined,
  }
}
