/** Joins planner and builder into an ordinary layer. */
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"
import * as Adapter from "../adapter/effect.ts"
import { buildIn, layerOfLayers, toMemoMap } from "../adapter/memo/effect.ts"
import { typed } from "../model/cast.ts"
import { CurrentKey } from "../model/environment.ts"
import { missing, overrideWithNeeds, wiringError } from "../model/fault.ts"
import { isReference, keyOf, none, type UntypedLayer } from "../model/node.ts"
import type { Deadlines } from "../model/options.ts"
import { swapsIn } from "../model/swaps.ts"
import { plan, type Planned, type PlanOptions } from "../plan/plan.ts"
import type { Plan } from "../plan/step.ts"
import { checkDeadlines, startApplication, stopApplication, stoppingOf } from "./application.ts"
import { release } from "./release.ts"
import { reported } from "./reports.ts"
import { warnOfMissedSettings } from "./settings.ts"
import { memosOf, Prebuilt } from "./sharing.ts"
import { start } from "./start.ts"
import { Absent, Build, errorOf, find, type Host, type Watcher } from "./state.ts"
import { settingsOf } from "./contexts.ts"
import { read } from "./store.ts"

/** Under this key a context may hold a `Watch`. The inspector takes its timings that way. */
export const WatchKey = "effect-wiring/Watch"

export type Watch = (plan: Plan, environment: string | undefined) => Watcher | undefined

export type LayerOptions = PlanOptions & Deadlines

/** `planned` is given by a caller that has planned the entries already. */
export const toLayer = (
  entries: ReadonlyArray<unknown>,
  options: LayerOptions,
  planned?: Planned,
): UntypedLayer => {
  checkDeadlines(options)
  options.roots?.forEach(keyOf)
  options.needs?.forEach(keyOf)
  let plannedFor = options.environment
  const makeLayer = options.bare ? Adapter.scopedLayer : layerOfLayers
  return makeLayer(
    Effect.flatMap(Effect.context<never>(), (context) => {
      // A provider that is only for one environment is refused in any other, however deep in layers it is.
      const environment = options.environment ?? environmentIn(context)
      const all = environment === options.environment ? options : { ...options, environment }
      if (!planned || plannedFor !== environment) planned = plan(entries, all)
      plannedFor = environment
      return build(entries, all, planned, context)
    }),
  )
}

const environmentIn = (context: Context.Context<never>): string | undefined => {
  const current = find(context, CurrentKey)
  return current === Absent ? undefined : typed<{ name: string }>(current).name
}

// One generator for all layers. V8 keeps what a generator's closure holds until its next full collection.
const build = /* @__PURE__ */ Effect.fnUntraced(function* (
  entries: ReadonlyArray<unknown>,
  options: LayerOptions,
  first: Planned,
  context: Context.Context<never>,
) {
  const { environment, bare = false } = options
  const needs = options.needs ?? none
  const scope = yield* Effect.scope
  const prebuilt = first.unbuilt.size > 0 ? new Prebuilt() : undefined
  const planned = prebuilt
    ? plan(entries, {
        ...options,
        built: yield* buildMocks(first, toMemoMap(prebuilt), context, environment),
      })
    : first
  if (planned.faults.length > 0) return yield* Effect.die(wiringError(planned.faults, environment))

  const hasOptions = options.stopTimeout !== undefined || options.stopConcurrently
  const stopping = hasOptions ? yield* stoppingOf(options) : undefined
  const outside = needs.flatMap((tag) => (isReference(tag) ? none : tag.key))
  const host: Host = {
    environment,
    outside,
    bare,
    stopping,
    swaps: swapsIn(context),
    plainDuplicates: new Set(),
  }
  const built = new Build(planned.plan, host)
  built.context = context
  if (prebuilt) memosOf(built, prebuilt)
  const watch = find(context, WatchKey)
  if (watch !== Absent && !bare) built.watcher = typed<Watch>(watch)(planned.plan, environment)
  yield* Scope.addFinalizerExit(scope, (exit) => (bare ? release(built, exit) : stopApplication(built, exit)))
  yield* bare ? start(built) : startApplication(built, options)
  if (built.hasExtras || built.hasLocals) yield* reported(built, warnOfMissedSettings(built))

  const { roots } = planned.plan
  if (!roots) return Adapter.makeContext(built.root.services)
  const services = settingsOf(built)
  for (const [index, slot] of roots.entries()) {
    const service = read(built, slot)
    if (service !== Absent) services.set(slot.key, service)
    else if (!isReference(options.roots![index]!))
      return yield* Effect.die(errorOf(built, missing(slot.key, "the program")))
  }
  return Adapter.makeContext(services)
})

/** Builds the plain overrides, since nothing else tells which services they replace. */
const buildMocks = /* @__PURE__ */ Effect.fnUntraced(function* (
  { unbuilt }: Planned,
  memoMap: Layer.MemoMap,
  context: Context.Context<never>,
  environment: string | undefined,
) {
  const scope = yield* Effect.scope
  const built = new Map<unknown, ReadonlyMap<string, unknown>>()
  for (const layer of unbuilt) {
    const exit = yield* Effect.exit(buildIn(layer, memoMap, scope))
    const unmet = exit._tag === "Failure" && Adapter.unmetIn(exit.cause)
    if (unmet && find(context, unmet) === Absent)
      return yield* Effect.die(wiringError([overrideWithNeeds(unmet)], environment))
    built.set(layer, Adapter.layerOutput(yield* exit))
  }
  return built
})
