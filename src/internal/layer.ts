/** Joins planner and builder into an ordinary layer. */
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"
import { Build, type Watcher } from "./build.ts"
import { typed } from "./cast.ts"
import * as Adapter from "./effect.ts"
import { missing, overrideWithNeeds, unmetIn, wiringError } from "./fault.ts"
import { Absent, find } from "./overlay.ts"
import { plan, type Planned, type PlanOptions } from "./plan.ts"
import { Sharing } from "./sharing.ts"
import type { Plan } from "./step.ts"

/** Under this key a context may hold a `Watch`. The inspector takes its timings that way. */
export const WatchKey = "effect-wiring/Watch"

export type Watch = (plan: Plan, environment: string | undefined) => Watcher | undefined

export const toLayer = (
  entries: ReadonlyArray<unknown>,
  options: PlanOptions,
): Layer.Layer<never, unknown> => {
  let first: Planned | undefined
  return Adapter.scopedLayer(
    Effect.suspend(() => start(entries, options, (first ??= plan(entries, options)))),
  )
}

// One generator for all layers. V8 keeps what a generator's closure holds until its next full collection.
const start = /* @__PURE__ */ Effect.fnUntraced(function* (
  entries: ReadonlyArray<unknown>,
  options: PlanOptions,
  first: Planned,
) {
  const { environment, outside } = options
  const scope = yield* Effect.scope
  const context = yield* Effect.context<never>()
  const sharing = first.unbuilt.size > 0 ? new Sharing() : undefined
  let planned = first
  if (sharing) {
    const built = new Map<unknown, ReadonlyMap<string, unknown>>()
    for (const layer of planned.unbuilt) {
      const exit = yield* Effect.exit(Layer.buildWithMemoMap(layer, sharing.memoMap, scope))
      const unmet = exit._tag === "Failure" && unmetIn(exit.cause)
      if (unmet) return yield* Effect.die(wiringError([overrideWithNeeds(unmet)], environment))
      built.set(layer, Adapter.servicesOf(yield* exit))
    }
    planned = plan(entries, { ...options, built })
  }
  if (planned.faults.length > 0) return yield* Effect.die(wiringError(planned.faults, environment))

  const build = new Build(planned.plan, { context, environment, outside })
  if (sharing) build.share(sharing)
  const watch = find(context, WatchKey)
  if (watch !== Absent && outside !== "any") build.watcher = typed<Watch>(watch)(planned.plan, environment)
  yield* Scope.addFinalizerExit(scope, (exit) => build.release(exit))
  yield* build.start()

  const { exposed } = planned.plan
  const lost = exposed?.find((slot) => build.read(slot) === Absent)
  if (lost) return yield* Effect.die(build.error(missing(lost.key, "the program")))
  return Adapter.makeContext(
    exposed ? new Map(exposed.map((slot) => [slot.key, build.read(slot)])) : build.services,
  )
})
