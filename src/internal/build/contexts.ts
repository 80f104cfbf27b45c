/** What a step, an opening's effect and the program each see. */
import type * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { add, compact, extend, type Locals, updateContext, withLocals } from "../adapter/effect.ts"
import { isReference, none } from "../model/node.ts"
import { outermost, type Room, type Step } from "../plan/step.ts"
import { Absent, type Build, find, type Run } from "./state.ts"
import { asOpenerHasIt, fillerOf, setsReference, shownIn } from "./store.ts"

/** `rooms` and those around them, from the outermost in, but for the root. */
const roomsAround = (rooms: ReadonlyArray<Room>): Array<Room> => {
  const found = new Set(rooms)
  for (const room of found) for (const outer of room.outer) found.add(outer)
  return [...found].filter((room) => room.exposes).toReversed()
}

/** What the parents show to this build and its opener's context lacks, or has no say in. */
const fromParents = (build: Build, context: Context.Context<never>): Context.Context<never> => {
  const added = new Map<string, unknown>()
  const seen = new Set(build.plan.child?.overrides.map((tag) => tag.key))
  for (let parent = build.parent; parent; parent = parent[0].parent) {
    const [outer, holder] = parent
    for (const room of [...roomsAround(holder.rooms).toReversed(), outer.plan.root]) {
      const { services, undeclared } = shownIn(outer, room)
      services.forEach((service, key) => {
        if (seen.has(key)) return
        seen.add(key)
        const own = find(context, key)
        if (own === Absent || (own !== service && !undeclared.has(key) && !setsReference(room, key)))
          added.set(key, outer.parent ? service : asOpenerHasIt(build, key, service))
      })
    }
  }
  return extend(context, added)
}

/** All that a plain layer may need: the services so far, in its rooms and around them. */
export const everything = (build: Build, step: Step): Context.Context<never> => {
  const { root } = build
  root.context = extend(root.context ?? fromParents(build, build.context), root.since ?? root.services)
  // A lookup walks what has been added since the last copy, and a copy takes every service: this keeps both short.
  if ((root.added += root.since?.size ?? 0) > 20) [root.context, root.added] = [compact(root.context), 0]
  root.since = new Map()
  return build.rooms
    ? roomsAround(step.rooms).reduce(
        (context, room) => extend(context, shownIn(build, room).services),
        root.context,
      )
    : root.context
}

/** The layers whose whole output a provider sees: the ambient ones, and those that it has its needs from. */
export const sourcesOf = (build: Build, step: Step): Array<Step> => {
  const sources: Array<Step> = []
  const take = (source: Step | undefined): void => {
    const run = source && build.runs[source.at]
    const size = run?.output?.size ?? 0
    if (run && (run.locals || size > 1 || size > source.outputs.length)) sources.push(source)
    if (source?.node.role === "wrapper") take(fillerOf(build, source.inputs[0]!))
  }
  for (const slot of step.inputs) take(fillerOf(build, slot))
  return sources
}

/** `steps` as a hand wiring would have them: each after those that it needs, and else by stage and as listed. */
export const inHandOrder = (build: Build, steps: ReadonlyArray<Step>): Array<Step> => {
  if (steps.length < 2) return [...steps]
  const stageOf = (step: Step): number =>
    step.stage > 0 ? (build.runs[step.at]?.stage ?? step.stage) : step.stage
  const listed = steps.toSorted((a, b) => stageOf(a) - stageOf(b) || a.at - b.at)
  const met = new Set<Step>()
  const ordered: Array<Step> = []
  const put = (step: Step): void => {
    if (met.has(step)) return
    met.add(step)
    const needed = new Set([step])
    // A step that a parent has lent is in a stage before all, and its slots are not this build's.
    for (const { inputs, stage } of needed)
      if (stage >= 0) for (const slot of inputs) needed.add(fillerOf(build, slot) ?? step)
    for (const each of listed) if (needed.has(each)) put(each)
    ordered.push(step)
  }
  listed.forEach(put)
  return ordered
}

/** What `run` put out, as consumers see it: without what an override has taken, and with its wrappers. */
const addOutput = (
  build: Build,
  context: Context.Context<never>,
  { step, output }: Run,
): Context.Context<never> => {
  const services = new Map(output)
  for (const key of step.node.provides) services.delete(key)
  for (const slot of step.outputs) services.set(slot.key, build.values[outermost(slot).index])
  if (!output) for (const { key, index } of step.outputs) services.set(key, build.values[index])
  services.forEach((service, key) => service === Absent && services.delete(key))
  return extend(context, services)
}

/** What the ambient steps have set so far, and what `sources` have put out. Of two that set one key, the later wins. */
export const addAmbient = (
  build: Build,
  context: Context.Context<never>,
  sources: ReadonlyArray<Step> = none,
): Context.Context<never> => {
  const { ambient } = build.plan
  for (const step of sources.length > 0 ? inHandOrder(build, [...ambient, ...sources]) : ambient) {
    const run = build.runs[step.at]
    if (run?.ended) context = addOutput(build, context, run)
    else if (run === null && build.values[step.outputs[0]!.index] !== Absent)
      context = add(context, step.outputs[0]!.key, build.values[step.outputs[0]!.index])
  }
  return context
}

/** What `steps` have set on their fibers, in the order that it applies. */
export const localsOf = (build: Build, steps: ReadonlyArray<Step> = build.plan.steps): Array<Locals> =>
  inHandOrder(
    build,
    steps.filter((step) => build.runs[step.at]?.locals),
  ).map((step) => build.runs[step.at]!.locals!)

/** Runs `effect` with this level's services added to its context. */
export const provide = <A, E>(build: Build, effect: Effect.Effect<A, E>): Effect.Effect<A, E> =>
  updateContext(build.home ? withLocals(effect, localsOf(build)) : effect, (context) => {
    const extended = extend(context, build.root.services)
    // As under `Effect.provide`, a layer that `effect` builds shares what the opening has built.
    return build.memoMap ? add(extended, Layer.CurrentMemoMap.key, build.memoMap) : extended
  })

/** What the ambient layers have put out beyond what they declare, and the references that they do. Roots hide none of it. */
export const settingsOf = (build: Build): Map<string, unknown> => {
  const settings = new Map<string, unknown>()
  for (const step of build.plan.ambient) {
    for (const [key, service] of build.runs[step.at]?.output ?? [])
      if (!step.node.provides.includes(key)) settings.set(key, service)
    for (const slot of step.outputs) {
      if (step.node.tags.some((tag) => tag.key === slot.key && isReference(tag)))
        settings.set(slot.key, build.values[outermost(slot).index])
    }
  }
  return settings
}
