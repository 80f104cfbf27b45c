/** Builds the overrides that are plain layers, since nothing else tells which services they replace. */
import * as Effect from "effect/Effect"
import { layerOutput, unmetIn } from "../../adapter/effect.ts"
import { buildIn, makeMemoMap, toMemoMap } from "../../adapter/memo/effect.ts"
import { overrideWithNeeds, wiringError } from "../../model/fault.ts"
import { nodeOf } from "../../model/node.ts"
import { plan } from "../../plan/plan.ts"
import { Absent, find } from "../../runtime/absent.ts"
import type { Prepare } from "../../runtime/layer.ts"
import { identityOf } from "../../runtime/sharing/request.ts"

export const buildPlainOverrides: Prepare = /* @__PURE__ */ Effect.fnUntraced(function* (
  ...[entries, options, { unbuilt }]: Parameters<Prepare>
) {
  const scope = yield* Effect.scope
  const context = yield* Effect.context<never>()
  const prebuilt = { memoMap: makeMemoMap(), providers: new Set<unknown>() }
  const notingProviders = toMemoMap({
    answer: (request) => {
      const layer = identityOf(request.layer)
      if (nodeOf(layer)) prebuilt.providers.add(layer)
      return request.in(prebuilt.memoMap)
    },
  })
  const built = new Map<unknown, ReadonlyMap<string, unknown>>()
  for (const layer of unbuilt) {
    const exit = yield* Effect.exit(buildIn(layer, notingProviders, scope))
    const unmet = exit._tag === "Failure" && unmetIn(exit.cause)
    if (unmet && find(context, unmet) === Absent)
      return yield* Effect.die(wiringError([overrideWithNeeds(unmet)], options.environment))
    built.set(layer, layerOutput(yield* exit))
  }
  return { planned: plan(entries, { ...options, built }), prebuilt }
})
