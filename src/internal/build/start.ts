/** Starts each step when its needs are there: providers side by side, plain layers one by one. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Adapter from "../adapter/effect.ts"
import { typed } from "../model/cast.ts"
import { fault, missing, notExposed, outOfOrder } from "../model/fault.ts"
import { labelOf, none } from "../model/node.ts"
import { SwapsKey } from "../model/swaps.ts"
import { cycle } from "../plan/cycles.ts"
import { closure } from "../plan/order.ts"
import { outermost, type Slot, type Step } from "../plan/step.ts"
import { reject, unconfigured } from "./failure.ts"
import { isNeedless } from "./inPlace.ts"
import { takeUndeclared } from "./outputs.ts"
import { warnOfPlainDuplicates } from "./plainDuplicates.ts"
import { runStep } from "./run.ts"
import { Absent, type Build, hasEnded, type Run, starting } from "./state.ts"
import { addAmbient, localsOf } from "./contexts.ts"
import { fill, lookUp } from "./store.ts"

/** However this ends, `release` must be run. `onWait` is told each time that there is nothing to do but wait. */
export const start = (build: Build, onWait?: (fork: Adapter.Fork) => void): Effect.Effect<void, unknown> =>
  Adapter.withFork(build.home, (fork, context) => {
    build.context = build.parent ? withParentsAmbient(build.parent[0], context) : context
    // An opener may run outside the swapped layer, but what it opens is a part of that layer.
    if (build.parent && build.host.swaps)
      build.context = Adapter.add(build.context, SwapsKey, build.host.swaps)
    for (const slot of build.plan.lent) takeLoan(build, slot)
    const drive = (): Effect.Effect<void, unknown> => {
      if (advance(build, fork)) return build.failure ?? succeed(build)
      onWait?.(fork)
      const count = eventsOf(build)
      const progress = Adapter.callback((resume) => {
        if (build.failure || eventsOf(build) > count) resume(Exit.void)
        // V8 puts a closure that is assigned to a field straight into old space, and the whole build with it.
        else build.resume = resume
      })
      return Effect.flatMap(progress, drive)
    }
    return drive()
  })

const eventsOf = ({ ended, demands, joins }: Build): number => ended.length + (demands?.length ?? 0) + joins

/** Ends a start that has succeeded. The caller takes on what the layers have set on their fibers. */
const succeed = (build: Build): Effect.Effect<void> => {
  const adopt = build.hasLocals && !build.home ? Adapter.setLocals(localsOf(build)) : Effect.void
  return build.plainDuplicates
    ? Effect.andThen(adopt, warnOfPlainDuplicates(build, build.plainDuplicates))
    : adopt
}

/** An opener that runs outside the application still gets what is ambient there. Its own wins. */
const withParentsAmbient = (parent: Build, context: Build["context"]): Build["context"] => {
  const outer = parent.parent ? withParentsAmbient(parent.parent[0], context) : context
  if (parent.plan.ambient.length === 0) return outer
  const ambient = (parent.ambient ??= Adapter.servicesOf(addAmbient(parent, Adapter.makeContext(new Map()))))
  if (parent.stage < parent.plan.ambient.length) parent.ambient = undefined
  const lacking = [...ambient].filter(([key]) => Adapter.lookup(outer, key, () => Absent) === Absent)
  return lacking.length > 0 ? Adapter.extend(outer, new Map(lacking)) : outer
}

/** Shows a service, or all of a plain layer's, from a module that a parent has built. */
const takeLoan = (build: Build, slot: Slot): void => {
  const value = lookUp(build, slot)
  if (value === Absent) return
  if (slot.key) return fill(build, slot, value)
  const { step, output } = typed<Run>(value)
  const from = { ...step, stage: -1 }
  for (const room of slot.shownIn) {
    for (const [key, service] of output ?? none) {
      const isOwn = room === build.plan.root && build.plan.child!.overrides.some((tag) => tag.key === key)
      const wrapped = asWrapped(build, step, key, service)
      if (!isOwn && wrapped !== Absent) takeUndeclared(build, from, room, key, wrapped)
    }
  }
}

/** A service that a parent's plain layer put out, as the consumers there have it. */
const asWrapped = (build: Build, step: Step, key: string, service: unknown): unknown => {
  if (build.plan.steps[step.at] !== step) return asWrapped(build.parent![0], step, key, service)
  const slot = step.rooms
    .map(({ slots }) => slots.get(key))
    .findLast((each) => each && build.fillers[each.index] === step)
  return slot ? build.values[outermost(slot).index] : service
}

/** Does all that can be done without waiting. Gives whether the start has ended. */
const advance = (build: Build, fork: Adapter.Fork): boolean => {
  const { order, ambient } = build.plan
  while (!build.failure) {
    while (build.stage < ambient.length && hasEnded(build, ambient[build.stage]!) && !build.unconfigured)
      build.stage++
    if (build.nextWoken < build.woken.length) attempt(build, build.woken[build.nextWoken++]!, fork)
    else if (build.nextInOrder < order.length && order[build.nextInOrder]!.stage <= build.stage)
      attempt(build, order[build.nextInOrder++]!, fork)
    else if (build.unconfigured) build.failure = unconfigured(build)
    else if (build.demands?.length && serveDemands(build, fork)) continue
    else if (build.running > (build.demands ? blocked(build).size : 0)) return false
    else if (!nextInSequence(build, fork)) return conclude(build)
  }
  return true
}

const isThere = (build: Build, slot: Slot): boolean =>
  build.values[slot.index] !== Absent || (!slot.step && (!slot.room || lookUp(build, slot) !== Absent))

/** The first of the step's `waits` that is still to come. */
export const awaited = (build: Build, { waits, doubts }: Step): Slot | undefined => {
  for (let index = 0; index < waits.length; index++) {
    const slot = waits[index]!
    if (!isThere(build, slot) && !isNeedless(build, doubts, slot)) return slot
  }
  return undefined
}

const attempt = (build: Build, step: Step, fork: Adapter.Fork): void => {
  if (build.runs[step.at] !== undefined) return
  const slot = awaited(build, step)
  if (!slot) return runStep(build, step, fork)
  const parked = (build.parked ??= new Map<string, Array<Step>>())
  if (parked.has(slot.key)) parked.get(slot.key)!.push(step)
  else parked.set(slot.key, [step])
}

/** The steps that cannot go on until another has been built, which a layer that they build or wait for has asked for. */
const blocked = (build: Build): Set<Step> => {
  const steps = new Set(build.demands!.map(({ asker }) => asker))
  for (const step of steps)
    for (const inside of build.inside?.values() ?? none)
      if (inside[0] === step) for (const each of inside) steps.add(each)
  return new Set([...steps].filter((step) => !hasEnded(build, step)))
}

/** Answers the layers whose step has ended, and starts the providers that they ask for. Gives whether it did either. */
const serveDemands = (build: Build, fork: Adapter.Fork): boolean => {
  const demands = build.demands!
  const answered = demands.findIndex(({ step }) => hasEnded(build, step))
  if (answered >= 0) demands.splice(answered, 1)[0]!.resume(Exit.void)
  if (answered >= 0) return true
  for (const { step, context } of demands) {
    if (build.runs[step.at] !== undefined || step.done) continue
    if (!awaited(build, step)) runStep(build, step, fork)
    else if (context && !step.node.children && step.node.gathers === undefined)
      runStep(build, step, fork, context)
    // A mock's own needs may have been left out by the roots, or be held back until an ambient step has ended.
    else for (const each of closure(step)) if (!each.done && !awaited(build, each)) attempt(build, each, fork)
    if (build.runs[step.at] !== undefined) return true
  }
  return false
}

/** Starts one step that builds in listed order. Gives whether there was one. */
const nextInSequence = (build: Build, fork: Adapter.Fork): boolean => {
  const { sequence, order, ambient } = build.plan
  while (
    build.nextInSequence < sequence.length &&
    build.runs[sequence[build.nextInSequence]!.at] !== undefined
  )
    build.nextInSequence++
  const step = sequence[build.nextInSequence]
  // A plain mock is built where the real layer would have been: after all that is listed before the layer that asks.
  const wanted = build.demands?.find(
    (each) => each.step.done && build.runs[each.step.at] === undefined && !(step && step.at < each.asker.at),
  )
  if (wanted) runStep(build, wanted.step, fork)
  if (wanted || !step) return wanted !== undefined

  if (build.stage < ambient.length && build.freed !== step) {
    // An ambient step waits for a plain layer, which may need any provider that is listed before it.
    build.freed = step
    const earlier = order.filter(
      ({ at, node, inputs }) => (node.role === "wrapper" ? (inputs[0]!.step?.at ?? at) : at) < step.at,
    )
    for (const each of earlier) build.woken.push(...[...closure(each)].filter(({ done }) => !done))
    return true
  }
  build.nextInSequence++
  const late = step.node.children && awaited(build, step)
  // For a plain layer of a module that it shares, which has no key, it can wait past its turn.
  if (late && late.key) reject(build, outOfOrder(labelOf(step.node), late.key))
  else attempt(build, step, fork)
  return true
}

/** The slots of steps that wait for each other, where the planner could not tell whether they would. */
const circleIn = (build: Build): Array<Slot> | undefined => {
  for (const first of build.plan.steps.filter(({ doubts }) => doubts.length > 0)) {
    const path: Array<Slot> = []
    for (let slot = awaited(build, first); slot?.step; slot = awaited(build, slot.step)) {
      if (path.includes(slot)) return path.slice(path.indexOf(slot))
      path.push(slot)
    }
  }
  return undefined
}

/** Nothing more can start. Finds what is wrong, if anything is left over. */
const conclude = (build: Build): true => {
  const { order, sequence, promised } = build.plan
  if (build.ended.length < order.length + sequence.length || build.running > 0) {
    for (const step of [...order, ...sequence]) {
      const slot = build.runs[step.at] === undefined && awaited(build, step)
      if (slot && !slot.step) reject(build, missing(slot.key, labelOf(step.node)))
    }
    const circle = circleIn(build)
    if (circle) reject(build, cycle(circle))
    const keys = [
      ...starting(build).map(({ step }) => step),
      ...(build.demands ?? none).map(({ step }) => step),
    ].map(({ node }) => labelOf(node))
    if (keys.length > 0) reject(build, fault("cycle", `cycle: ${[...keys, keys[0]].join(" -> ")}`, ...keys))
  }
  const lost = promised.find((slot) => slot.room && lookUp(build, slot) === Absent)
  const module = lost?.room?.name
  if (lost) reject(build, module ? notExposed(lost.key, module) : missing(lost.key, build.plan.child!.label))
  return true
}
