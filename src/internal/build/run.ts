/** Runs one step whose needs are there. */
import * as Cause from "effect/Cause"
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"
import * as Adapter from "../adapter/effect.ts"
import { buildIn } from "../adapter/memo/effect.ts"
import { typed } from "../model/cast.ts"
import { missing } from "../model/fault.ts"
import { isReference, labelOf, none, type UntypedLayer } from "../model/node.ts"
import { swapOf } from "../model/swaps.ts"
import { layerOf } from "../plan/listed.ts"
import { outermost, type Step } from "../plan/step.ts"
import { fail, reject } from "./failure.ts"
import { isRepeated } from "./inPlace.ts"
import { clashWithParent, takeIn } from "./outputs.ts"
import { memoMapOf } from "./sharing.ts"
import { Absent, Build, errorOf, find, type Run, wake } from "./state.ts"
import { addAmbient, everything, localsOf, sourcesOf } from "./contexts.ts"
import { fill, read } from "./store.ts"

/** Makes a build of one of a provider's children. With a `home` it runs there, and else in its caller's context. */
export interface Open {
  (given?: unknown, home?: Adapter.Home): Build
  /** The build and the step that hold the child. */
  readonly holder: readonly [Build, Step]
}

/** `sealedIn` is the context of a layer that has the step's provider sealed, and asks for it before its needs are there. */
export const runStep = (
  build: Build,
  step: Step,
  fork: Adapter.Fork,
  sealedIn?: Context.Context<never>,
): void => {
  const { kind } = step.node
  const clash = build.parent && build.plan.underPlain && clashWithParent(build, step)
  if (clash) return reject(build, clash)
  const succeeded = build.watcher?.(step)
  try {
    const repeated = step.node.role === "wrapper" && isRepeated(build, step)
    if (!repeated && ((kind !== "sync" && kind !== "given") || skipsBody(build, step)))
      return launch(build, step, fork, sealedIn, succeeded)
    build.runs[step.at] = null
    fill(build, step.outputs[0]!, repeated ? read(build, step.inputs[0]!) : call(build, step, sealedIn))
    build.ended.push(step)
    succeeded?.()
  } catch (defect) {
    fail(build, step, Cause.die(defect))
  }
}

/** Whether a provider must be built as a layer: a plain override has built it already, or a swap has a mock for it. */
const skipsBody = ({ memos, host }: Build, { listed }: Step): boolean =>
  memos?.prebuilt?.has(layerOf(listed)) === true || swapOf(host.swaps, layerOf(listed)) !== undefined

const serviceFor = (
  build: Build,
  step: Step,
  index: number,
  sealedIn: Context.Context<never> | undefined,
): unknown => {
  const need = step.needs[index]!
  const sealed = sealedIn ? find(sealedIn, need.key) : Absent
  return sealed === Absent ? read(build, step.inputs[index]!, !!need.absent && isReference(need.tag)) : sealed
}

/** Calls the step's body with its needs. */
const call = (build: Build, step: Step, sealedIn: Context.Context<never> | undefined): unknown => {
  const { node, needs } = step
  if (node.kind === "given") return node.body(typed(build.given), typed(undefined), typed(undefined))
  const services: Record<string, unknown> = {}
  for (let index = 0; index < needs.length; index++) {
    const { field, key, absent, present } = needs[index]!
    const service = serviceFor(build, step, index, sealedIn)
    if (service === Absent && !absent) throw errorOf(build, missing(key, labelOf(node)))
    services[field] =
      service === Absent ? absent!(labelOf(node)) : present ? present(service, labelOf(node)) : service
  }
  const third = node.children ? opensOf(build, step) : node.gathers === undefined ? undefined : needs
  return node.body(typed(services), typed(selfOf(build, step)), typed(third))
}

const selfOf = (build: Build, step: Step) => (): unknown => {
  const key = step.node.provides[0]
  const slot = step.outputs[0]?.key === key ? step.outputs[0] : step.rooms[0]!.slots.get(key!)
  const service = slot ? build.values[outermost(slot).index] : Absent
  if (service !== Absent) return service
  throw new Error(`${key} called self() while it was being built; call it inside a method`)
}

const opensOf = (build: Build, step: Step): Array<Open> => {
  const holder = [build, step] as const
  return step.children.map((plan) =>
    Object.assign(
      (given?: unknown, home?: Adapter.Home) => new Build(plan, build.host, holder, given, home),
      { holder },
    ),
  )
}

const launch = (
  build: Build,
  step: Step,
  fork: Adapter.Fork,
  sealedIn: Context.Context<never> | undefined,
  succeeded: (() => void) | undefined,
): void => {
  const { kind } = step.node
  const isLayer = kind === "layer" || kind === "plain" || skipsBody(build, step)
  // Each step has a scope of its own, so that a finalizer that it adds late still runs in its turn.
  const scope = Adapter.makeScope()
  const memoMap = memoMapOf(build, step)
  if (isLayer) build.memoMap = memoMap
  const seesAll = step.done !== undefined
  const sources = seesAll || !(build.hasExtras || build.hasLocals) ? none : sourcesOf(build, step)
  let context = seesAll ? everything(build, step) : addAmbient(build, sealedIn ?? build.context, sources)
  for (let index = 0; index < step.needs.length; index++) {
    const service = serviceFor(build, step, index, sealedIn)
    if (service !== Absent) context = Adapter.add(context, step.needs[index]!.key, service)
  }
  if (!isLayer)
    context = Adapter.add(Adapter.add(context, Scope.Scope.key, scope), Layer.CurrentMemoMap.key, memoMap)
  const locals = !build.hasLocals
    ? none
    : localsOf(build, seesAll ? undefined : [...build.plan.ambient, ...sources])

  const run: Run = {
    step,
    stage: Math.min(step.stage, build.stage),
    scope,
    fiber: undefined,
    ended: false,
    output: undefined,
    locals: undefined,
    borrowed: undefined,
    closing: false,
    releasing: 0,
    released: 0,
  }
  build.runs[step.at] = run
  build.running++
  const effect = isLayer
    ? buildIn(typed<UntypedLayer>(layerOf(step.listed)), memoMap, scope)
    : Effect.suspend(() => typed<Effect.Effect<unknown>>(call(build, step, sealedIn)))
  const fiber = fork(effect, context, locals, (exit, set) => {
    run.ended = true
    run.locals = set
    build.hasLocals ||= set !== undefined
    build.running--
    build.ended.push(step)
    if (exit._tag === "Failure") fail(build, step, exit.cause, context)
    else finish(build, run, exit.value, succeeded)
    wake(build, Exit.void)
  })
  if (!Adapter.hasExited(fiber)) run.fiber = fiber
}

const finish = (build: Build, run: Run, result: unknown, succeeded: (() => void) | undefined): void => {
  const { step } = run
  if (step.node.kind === "effect" && !skipsBody(build, step)) {
    fill(build, step.outputs[0]!, result)
  } else {
    const output =
      step.node.kind === "context" ? Adapter.servicesOf(typed(result)) : Adapter.layerOutput(typed(result))
    run.output = output
    build.hasExtras ||= output.size > Math.min(1, step.outputs.length)
    const fault = takeIn(build, step, output)
    if (fault) return reject(build, fault)
  }
  if (step.done) fill(build, step.done, run)
  succeeded?.()
}
