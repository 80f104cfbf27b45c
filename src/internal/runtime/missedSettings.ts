/** A config, logger, clock, tracer or middleware that is listed before a provider, which does not get it. */
import * as Effect from "effect/Effect"
import { routerBehind, settingsIn } from "../adapter/effect.ts"
import { labelOf } from "../model/node.ts"
import type { Step } from "../plan/step.ts"
import type { Build } from "./build.ts"

/** Logs one warning for each layer that sets one. By hand it would have applied. */
export const warnOfMissedSettings = ({ setup: { plan }, progress, results }: Build): Effect.Effect<void> => {
  if (plan.order.length === 0) return Effect.void
  const lines = progress.ended.flatMap((setter) => {
    const result = results.of(setter)
    if (!result?.output || setter.node.ambient) return []
    const misses = (step: Step) =>
      step.at > setter.at &&
      !step.done &&
      // A body without an Effect cannot read them. A lifetime has its opener's.
      results.of(step) &&
      !step.children.some(({ child }) => child!.lifetime) &&
      !step.node.follows &&
      (result.locals || setter.namespaces.some((own) => !own.exposes || step.namespaces.includes(own))) &&
      !results.sourcesOf(step).includes(setter)
    const warning = (settings: string, missed: Step | undefined) =>
      missed
        ? [
            `${setter.node.name ?? "A layer"} sets the ${settings}, which ${labelOf(missed.node)} does not get although it is listed later; list that layer as Provider.ambient(layer)`,
          ]
        : []
    const { steps } = plan
    const settings = settingsIn(result.output, result.locals)
    const [router] = [...result.output.keys()].flatMap((key) => routerBehind(key) ?? [])
    const isUnguarded = (step: Step) => step.needs.some(({ key }) => key === router) && misses(step)
    return [
      ...(settings.length > 0 ? warning(settings.join(" and "), steps.find(misses)) : []),
      ...(router ? warning("HTTP middleware", steps.find(isUnguarded)) : []),
    ]
  })
  return Effect.forEach(lines, (line) => Effect.logWarning(line), { discard: true })
}
