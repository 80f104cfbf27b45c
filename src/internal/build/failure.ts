/** How a start fails. */
import * as Cause from "effect/Cause"
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { allConfigErrors, blame, hasFailure, unmetIn } from "../adapter/effect.ts"
import { typed } from "../model/cast.ts"
import { ambientWithNeeds, type Fault, outOfOrder } from "../model/fault.ts"
import { labelOf } from "../model/node.ts"
import type { Slot, Step } from "../plan/step.ts"
import { Absent, type Build, errorOf, find } from "./state.ts"
import { lookUp } from "./store.ts"

export const reject = (build: Build, fault: Fault): void => {
  build.failure ??= Effect.die(errorOf(build, fault))
}

/** `context` is the one that the step ran in. */
export const fail = (
  build: Build,
  step: Step,
  cause: Cause.Cause<unknown>,
  context?: Context.Context<never>,
): void => {
  if (build.failure) return
  if (build.host.bare && !build.parent) return void (build.failure = Effect.failCause(cause))
  const unmet = step.node.kind === "plain" && unmetIn(cause)
  const error = Cause.squash(cause)
  if (unmet && context && find(context, unmet) === Absent) {
    const fault = errorOf(build, unmetNeed(build, step, unmet))
    return void (build.failure = Effect.die(Object.assign(fault, { cause: error })))
  }
  if (typed<{ _tag?: unknown } | undefined>(error)?._tag === "ConfigError") {
    // The start goes on with what is ready, so that one report names every setting that is missing.
    return void (build.unconfigured ??= []).push([step, cause])
  }
  build.failure = build.unconfigured ? unconfigured(build) : blame(cause, blameLines(build, step))
}

/** Why the plain layer of `step` did not find `key`. The provider of `key` may be waiting for another service. */
const unmetNeed = (build: Build, step: Step, key: string): Fault => {
  if (step.node.ambient) return ambientWithNeeds(key)
  const awaited = new Set<Slot>(step.rooms.flatMap(({ slots }) => slots.get(key) ?? []))
  for (const slot of awaited)
    for (const next of slot.step?.waits ?? []) if (build.values[next.index] === Absent) awaited.add(next)
  const cause = [...awaited].find((slot) => !slot.step && slot.key !== key && lookUp(build, slot) === Absent)
  return cause ? outOfOrder(labelOf(step.node), cause.key, key) : outOfOrder(labelOf(step.node), key)
}

/** The failure of all the steps that lack a setting. */
export const unconfigured = (build: Build): Effect.Effect<never, unknown> => {
  const failed = build.unconfigured!
  const [step, cause] = failed[0]!
  const errors = [...new Set(failed.map((each) => Cause.squash(each[1])))]
  if (errors.length === 1) return blame(cause, blameLines(build, step))
  const error = allConfigErrors(typed(errors))
  const isDefect = failed.some((each) => !hasFailure(each[1]))
  return blame(
    isDefect ? Cause.die(error) : Cause.fail(error),
    failed.map((each) => describe(each[0])),
  )
}

/** How a report speaks of a step. */
export const describe = ({ node }: Step): string =>
  node.provides.length === 0 || node.role === "wrapper"
    ? (node.name ?? labelOf(node))
    : `provider of ${labelOf(node)}${node.name ? ` (${node.name})` : ""}`

/** Lines for a report: the step that failed, then a chain of those that needed it. */
const blameLines = ({ plan }: Build, failed: Step): Array<string> => {
  const lines = [describe(failed)]
  let needed = failed
  for (const step of plan.order) {
    if (!step.waits.some((slot) => slot.step === needed)) continue
    lines.push(`needed by ${labelOf(step.node)}`)
    needed = step
  }
  return lines.slice(0, 8)
}
