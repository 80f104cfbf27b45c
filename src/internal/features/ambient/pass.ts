/** An ambient entry starts before all others but its own needs, and all of them see what it sets. */
import { updateContext, withLocals } from "../../adapter/effect.ts"
import { ambientWithNeeds } from "../../model/fault.ts"
import { hasReference, type Node, none, withFeature } from "../../model/node.ts"
import type { Feature } from "../../plan/level.ts"
import { closure } from "../../plan/order.ts"
import { outermost, type Step } from "../../plan/step.ts"
import type { Build, MakeHooks } from "../../runtime/build.ts"
import { copyOf } from "../provider.ts"
import { toProvider } from "../providerLayer.ts"
import { ambientLast } from "./releaseOrder.ts"

export const ambient = <P>(entry: unknown): P => toProvider(ambientNode(copyOf("Provider.ambient", entry)))

export const ambientNode = (node: Node): Node => withFeature({ ...node, ambient: true }, stages)

/** Puts each ambient step, with what it needs, in a stage before the rest. */
const stages: Feature = (level) => ({
  check() {
    const steps = level.steps.filter((step) => step.node.ambient)
    for (const step of level.steps) step.stage = steps.length
    for (let index = steps.length; index-- > 0;) for (const step of closure(steps[index]!)) step.stage = index
    level.ambient = steps
    level.hooks.push(hooks)
  },
})

const hooks: MakeHooks = (build) => {
  const { setup, progress, failures, contexts, results } = build
  const { ambient: steps, root } = setup.plan
  let stage = 0
  let last: Step | undefined
  return {
    stage: () => {
      // While settings are missing, only the steps of this stage go on, to report theirs.
      while (stage < steps.length && progress.hasEnded(steps[stage]!) && !failures.lacksSettings) stage++
      return stage
    },
    withAmbient: (line) =>
      withLocals(
        updateContext(line, (context) => contexts.withAmbient(context)),
        results.localsOf(steps),
      ),
    // What an ambient layer sets is for all, even from inside a module.
    namespacesFor: ({ node, namespaces }, key) =>
      node.ambient && !namespaces.some((own) => own.slots.get(key)?.namespace === own) ? [root] : undefined,
    startsBefore: (plain) => {
      if (last === plain || build.scheduler.stage === steps.length) return undefined
      last = plain
      return providersBefore(build, plain)
    },
    explainUnmet: ({ node }, key) => (node.ambient ? ambientWithNeeds(key) : undefined),
    orderForRelease: (order) => ambientLast(build, order),
    settings: () => settingsOf(build),
  }
}

/**
 * In `Wiring.make(Url, DbLive, ambient(Logger))`, the logger may need the plain `DbLive`, and that may need `Url`.
 * So while an ambient step waits for a plain layer, the providers that are listed before that layer start first.
 */
const providersBefore = ({ setup }: Build, plain: Step): Array<Step> =>
  setup.plan.order.flatMap((step) => {
    const provider = step.node.role === "wrapper" ? (step.inputs[0]!.step ?? step) : step
    return provider.at < plain.at ? [...closure(step)].filter(({ done }) => !done) : []
  })

/** What the ambient layers have put out beyond what they declare, and the references that they do declare. */
const settingsOf = ({ setup, results, services }: Build): Map<string, unknown> => {
  const settings = new Map<string, unknown>()
  for (const step of setup.plan.ambient) {
    const { provides, tags } = step.node
    for (const [key, service] of results.of(step)?.output ?? none)
      if (!provides.includes(key)) settings.set(key, service)
    for (const slot of step.outputs)
      if (hasReference(tags, slot.key)) settings.set(slot.key, services.in(outermost(slot)))
  }
  return settings
}
