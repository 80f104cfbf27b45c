/** The faults of one level of a wiring, and of the levels under it. */
import { isMember, isReference, memberOrders } from "../wirings/keys.ts"
import type { Findings } from "./findings.ts"
import { isPlain, keysOf, unique, without } from "./items.ts"
import type { Level } from "./level.ts"
import { isStep, type Scope, type Source, type Step } from "./scope.ts"

const isPlainSource = (source: Source | undefined) => isStep(source) && isPlain(source)

/** Whether a run that sees `level`'s list builds the child at `index` of `step`. */
const opens = (level: Level, step: Step, index: number) =>
  step.kind === "choice" || step.kind === "reloadable"
    ? index === (step.chosen ?? 0)
    : [undefined, "lifetime"].includes(level.holder?.kind) &&
      level.root.listed(step.offers[0]!).includes(step)

/** `built` tells whether all of the level is sure to be built when the program runs. */
export const check = (level: Level, built: boolean, environment: string | undefined, found: Findings) => {
  for (const [first, second] of level.namesakes) found.namesakes(first, second)
  for (const scope of level.scopes) checkProviders(scope, built, found)
  for (const step of level.steps) {
    if (environment && step.only && step.only !== environment) {
      found.add("environment", [step.id, ...step.source!.provides], true)
    }
    const needs = step.kind === "wrapper" ? [...step.needs, ...step.provides] : step.needs
    for (const key of needs) checkNeed(step.scope, key, built, !isPlain(step), found)
    for (const key of step.optional) checkOptional(step.scope, key, found)
    if (step.kind === "collection") checkMembers(step, found)
    level.under(step).forEach((inner, index) => {
      check(inner, built && opens(level, step, index), environment, found)
    })
  }
  for (const key of level.shadows) {
    if (isReference(key) && level.holder!.kind === "lifetime") continue
    checkNeed(level.root, key, built && !level.steps.some(isPlain), true, found)
    if (level.root.sees(key).length === 0) found.add("missing", [key], false)
    if (level.holder!.kind === "lifetime" && level.around(key).length === 0)
      found.add("override of nothing", [key], !level.outer!.seesPlain())
  }
  for (const key of without(level.holder?.promised ?? [], level.shown()))
    if (!isReference(key)) found.add("missing", [key], false)
  checkOrder(level, built, found)
}

const checkDuplicate = (key: string, all: Array<Source>, built: boolean, found: Findings) => {
  const declared = all.filter((each) => !isPlainSource(each))
  // Of plain layers the later wins, since a key does not tell whether it is a reference's. So it does against a reference's provider.
  const scopes = all.filter(isStep).map((step) => step.scope)
  const isNear =
    unique(scopes.map(({ level }) => level)).length === 1 || scopes.every(({ module }) => !module)
  const isSeen = built && isNear && declared.length > 0 && !isReference(key)
  if (all.length > 1) found.add("duplicate", [key], isSeen || declared.length > 1)
}

const checkProviders = (scope: Scope, built: boolean, found: Findings) => {
  const { level, module } = scope
  const keys = (each: Scope): Array<string> => [
    ...each.own.flatMap((step) => step.offers),
    ...each.includes.flatMap(keys),
  ]
  for (const key of unique(keys(scope))) {
    const providers = scope.sees(key)
    const defaults = scope.listed(key).filter((step) => step.isDefault)
    const outer = module || level.shadows.includes(key) || providers.length === 0 ? [] : level.around(key)
    if (defaults.length > 1) found.add("duplicate", [key], true)
    checkDuplicate(key, unique([...outer, ...providers]), built, found)
    if (defaults.length > 0 && providers.some(isPlainSource))
      found.add("default against a plain layer", [key], built && !isReference(key))
  }
  for (const key of module?.exposes ?? []) {
    // Members are never private, so a module may name one that any list of its level has.
    const isThere = scope.sees(key).length > 0 || (isMember(key) && level.root.sees(key).length > 0)
    if (!isThere && !isReference(key)) found.add("exposes nothing", [key], !level.seesPlain())
    // A plan takes it that one of the module's plain layers sets the reference.
    const isClaimed = !isThere && isReference(key) && scope.plainLayers().length > 0
    if (isClaimed && scope.includers.some((each) => each.lookup(key).length > 0))
      found.add("duplicate", [key], false, "reference")
  }
}

/** Whether a module of this level, or of one around it, has a provider of `key`. */
const isKept = (level: Level | undefined, key: string): boolean =>
  level !== undefined &&
  (level.steps.some((step) => step.scope.module && keysOf([step]).includes(key)) || isKept(level.outer, key))

export const checkNeed = (scope: Scope, key: string, built: boolean, declared: boolean, found: Findings) => {
  const { level } = scope
  const providers = scope.lookup(key)
  if (declared) checkDuplicate(key, providers, false, found)
  else if (providers.length > 1) found.add("duplicate", [key], false)
  if (providers.length > 0 || isReference(key)) return
  const inner = level.shorterLived().filter((each) => each.key === key)
  const hidden = level.shadows.includes(key) && !declared
  const shows = !hidden && (built || (declared && !level.seesPlain()))
  const isCaptive = inner.some(({ step }) => step.scope.level.root.listed(key).includes(step))
  if (inner.length > 0) found.add("captive", [key], shows)
  if (isKept(level, key)) found.add("private", [key], shows)
  else if (!isCaptive) found.add("missing", [key], shows)
}

const checkOptional = (scope: Scope, key: string, found: Findings) => {
  const providers = scope.lookup(key)
  checkDuplicate(key, providers, false, found)
  if (providers.length > 0 || isReference(key)) return
  for (const { step } of scope.level.shorterLived().filter((each) => each.key === key)) {
    if (step.scope.level.root.listed(key).includes(step)) found.add("captive", [key], !isPlain(step))
  }
}

const checkMembers = ({ scope }: Step, found: Findings) => {
  for (const { key, step } of scope.level.shorterLived()) {
    if (isMember(key)) found.add("captive", [key], !isPlain(step) && scope.lookup(key).length === 0)
  }
  for (const { key, step } of scope.level.hidden()) {
    if (isMember(key)) found.add("member in a private part", [key], !isPlain(step))
  }
  for (const key of Object.keys(memberOrders)) {
    if (scope.lookup(key).some(isPlainSource)) found.add("member from a plain layer", [key], false)
  }
}

/**
 * Whether `step` waits for a consumer of a service whose namesake a module wraps, and has from `step` or a later plain
 * layer. Until that is built, a plan cannot tell which of the two the wrapper is for.
 */
const waitsForNamesake = (level: Level, step: Step) =>
  level.steps.some((wrapper) => {
    if (wrapper.kind !== "wrapper" || !wrapper.scope.module) return false
    const { key, source } = level.find(wrapper.scope, wrapper.provides[0]!)
    if (!isStep(source) || !isPlain(source) || level.steps.indexOf(source) < level.steps.indexOf(step))
      return false
    const taken = level.reach([step]).flatMap((each) => level.takes(each))
    return taken.some((each) => each.key === key && each.source !== source)
  })

const checkOrder = (level: Level, built: boolean, found: Findings) => {
  const { steps } = level
  const inOrder = (step: Step) => level.buildsInOrder(step)
  const circling = steps.filter((step) => level.reach([step]).includes(step))
  if (circling.length > 0) {
    const declared = circling.some((step) => !inOrder(step) && level.reach([step], inOrder).includes(step))
    found.add(
      "cycle",
      circling.flatMap((step) => step.provides),
      // Where a module has plain layers, a plan cannot tell who takes from whom.
      declared && !steps.some((step) => isPlain(step) && step.scope.module),
    )
    return
  }
  steps.forEach((step, index) => {
    const later = steps.slice(index + 1)
    if (inOrder(step)) {
      // A provider waits for the plain layers before it that may serve it.
      const waitsPast = (each: Step) =>
        level.mayServeByType(each).some((layer) => steps.slice(index, steps.indexOf(each)).includes(layer))
      const late = level
        .reach([step], inOrder)
        .filter((each) => later.includes(each) && (inOrder(each) || waitsPast(each)))
      // A collection does not know of a member from a plain layer, so nothing waits for that.
      const seen = level
        .required(step, inOrder)
        .some((each) => late.includes(each) && inOrder(each) && !each.provides.some(isMember))
      // A plain layer that finds a service further out cannot tell that a nearer one is still to come.
      const isFooled = step.scope.module || step.needs.some((key) => level.around(key).length > 0)
      if (late.length > 0)
        found.add(
          "order",
          late.flatMap((each) => each.provides),
          built && isPlain(step) && seen && !isFooled,
        )
      else if (waitsForNamesake(level, step)) found.add("order", step.needs, false, "wrapper")
      return
    }
    for (const taken of level.takes(step)) {
      const { key, source, optional } = taken
      if (!isStep(source) || !isPlain(source) || !later.includes(source)) continue
      const isShadowing = step.scope
        .searched(key)
        .filter((module) => module.plainLayers().includes(source))
        .flatMap((module) => module.includers.flatMap((scope) => scope.lookup(key)))
        .some((other) => other !== source)
      if ((optional && !level.declares(taken)) || isShadowing) found.add("order", [key], false)
    }
  })
}
