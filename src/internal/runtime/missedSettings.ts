/** A config, logger, clock, tracer or middleware that is listed before a provider, which does not get it. */
import * as Effect from "effect/Effect"
import { servicesOf, settingsIn } from "../adapter/effect.ts"
import { servicesBehind, transports } from "../adapter/settings.ts"
import { labelOf } from "../model/node.ts"
import type { Step } from "../plan/step.ts"
import type { Build } from "./build.ts"

/** Gives one warning for each layer that sets one. By hand it would have applied. */
export const missedSettings = (build: Build): Array<string> => {
  const { setup, progress, results, releaseOrder } = build
  // Only a provider can miss a setting, and an opening of plain layers should not pay for the search.
  if (setup.plan.order.length === 0) return []
  return progress.ended.flatMap((setter) => {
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
      ![...results.sourcesOf(step), ...releaseOrder.sealedBy(step)].includes(setter)
    const warning = (settings: string, wouldRead: (step: Step) => boolean) => {
      const missed = setup.plan.steps.find((step) => misses(step) && wouldRead(step))
      return missed
        ? `${setter.node.name ?? "A layer"} sets the ${settings}, which ${labelOf(missed.node)} does not get although it is listed later; list that layer as Provider.ambient(layer)`
        : []
    }
    const settings = settingsIn(result.output, result.locals)
    const keys = [...result.output].flatMap(servicesBehind)
    return [
      settings.length > 0 ? warning(settings.join(" and "), () => true) : [],
      keys.length > 0 ? warning("middleware", (step) => usesAny(build, step, keys)) : [],
    ].flat()
  })
}

export const warnOfMissedSettings = (build: Build): Effect.Effect<void> =>
  Effect.forEach(missedSettings(build), (line) => Effect.logWarning(line), { discard: true })

/** Whether `step` needs or seals one of the services under `keys`. One transport that is made from another is no client. */
const usesAny = ({ results, releaseOrder }: Build, step: Step, keys: ReadonlyArray<string>): boolean => {
  const sealed = [
    ...releaseOrder.sealedBy(step).map((listed) => results.outputOf(listed)),
    // On Effect 3, `Layer.provide` has a part that puts out the whole context.
    ...results
      .of(step)!
      .sealed.map(({ services }) => servicesOf(services))
      .filter(({ size }) => size === 1),
  ]
  const slots = [...step.inputs, ...step.children.flatMap(({ imports }) => [...imports.keys()])]
  return (
    !step.node.provides.some((key) => keys.includes(key) && transports.includes(key)) &&
    keys.some((key) => slots.some((slot) => slot.key === key) || sealed.some((services) => services.has(key)))
  )
}
