/** Joins the planner and the runtime into an ordinary layer. */
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import * as Adapter from "../adapter/effect.ts"
import { layerOfLayers } from "../adapter/memo/effect.ts"
import { typed } from "../model/cast.ts"
import { CurrentKey } from "../model/environment.ts"
import { missing, wiringError } from "../model/fault.ts"
import { isReference, keyOf, type UntypedLayer } from "../model/node.ts"
import type { Deadlines } from "../model/options.ts"
import { swapsIn } from "../model/swaps.ts"
import { plan, type Planned, type PlanOptions } from "../plan/plan.ts"
import type { Plan } from "../plan/step.ts"
import { Absent, find } from "./absent.ts"
import { checkDeadlines, startApplication, stopApplication, stoppingOf } from "./application.ts"
import { Build } from "./build.ts"
import { warnOfMissedSettings } from "./missedSettings.ts"
import type { Application, Prebuilt } from "./setup.ts"
import type { Watcher } from "./steps.ts"

/** Under this key a context may hold a `Watch`. The inspector takes its timings that way. */
export const WatchKey = "effect-wiring/Watch"

export type Watch = (plan: Plan, environment: string | undefined) => Watcher | undefined

export type LayerOptions = PlanOptions & Deadlines

/** The real type of `Planned.prepare`. It builds what the planner must see, and gives the final plan. */
export type Prepare = (
  entries: ReadonlyArray<unknown>,
  options: PlanOptions,
  first: Planned,
) => Effect.Effect<{ readonly planned: Planned; readonly prebuilt?: Prebuilt }, unknown, Scope.Scope>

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
      return start(entries, all, planned, context)
    }),
  )
}

const environmentIn = (context: Context.Context<never>): string | undefined => {
  const current = find(context, CurrentKey)
  return current === Absent ? undefined : typed<{ name: string }>(current).name
}

// One generator for all layers. V8 keeps what a generator's closure holds until its next full collection.
const start = /* @__PURE__ */ Effect.fnUntraced(function* (
  entries: ReadonlyArray<unknown>,
  options: LayerOptions,
  first: Planned,
  context: Context.Context<never>,
) {
  const { environment, bare = false } = options
  const scope = yield* Effect.scope
  const { planned, prebuilt } = first.prepare
    ? yield* typed<Prepare>(first.prepare)(entries, options, first)
    : { planned: first }
  if (planned.faults.length > 0) return yield* Effect.die(wiringError(planned.faults, environment))

  const hasOptions = options.stopTimeout !== undefined || options.stopConcurrently
  const application: Application = {
    bare,
    startTimeout: options.startTimeout,
    stopping: hasOptions ? yield* stoppingOf(options) : undefined,
    swaps: swapsIn(context),
    warnings: new Set(),
  }
  const watch = find(context, WatchKey)
  const watcher = watch === Absent || bare ? undefined : typed<Watch>(watch)(planned.plan, environment)
  const build = new Build(planned.plan, application, { watcher, prebuilt })
  yield* Scope.addFinalizerExit(scope, (exit) => (bare ? build.release(exit) : stopApplication(build, exit)))
  yield* bare ? build.start() : startApplication(build, options)
  if (build.results.hasExtras) yield* build.reports.report(warnOfMissedSettings(build))

  const { roots } = planned.plan
  if (!roots) return Adapter.makeContext(build.services.visibleIn())
  // Roots hide none of what the ambient layers set.
  const services = build.setup.hooks.settings?.() ?? new Map<string, unknown>()
  for (const [index, slot] of roots.entries()) {
    const service = build.services.read(slot)
    if (service !== Absent) services.set(slot.key, service)
    else if (!isReference(options.roots![index]!))
      return yield* Effect.die(wiringError([missing(slot.key, "the program")], environment))
  }
  return Adapter.makeContext(services)
})
