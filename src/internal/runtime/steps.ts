import * as Cause from "effect/Cause"
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"
import * as Adapter from "../adapter/effect.ts"
import { buildIn, withDefaultScope } from "../adapter/memo/effect.ts"
import { typed } from "../model/cast.ts"
import { missing, wiringError } from "../model/fault.ts"
import { isLayerNode, isReference, labelOf, none } from "../model/node.ts"
import { swapOf } from "../model/swaps.ts"
import { layerOf } from "../plan/listed.ts"
import { outermost, type Step } from "../plan/step.ts"
import { Absent, find } from "./absent.ts"
import type { Parts } from "./parts.ts"
import type { Prebuilt } from "./setup.ts"

/** Told when a step starts. What it returns is called when the step has succeeded. */
export type Watcher = (step: Step) => () => void

export interface StepOptions {
  readonly watcher?: Watcher | undefined
  readonly prebuilt?: Prebuilt | undefined
}

/** The context of a layer that has sealed the step's provider, if the step takes its needs from there. */
type SealedIn = Context.Context<never> | undefined

const scopeKey = Scope.Scope.key

const isScope = ({ key }: { readonly key: string }): boolean => key === scopeKey

/** Runs the steps of one build, each when the scheduler says. */
export class Steps {
  readonly #build: Parts
  readonly #options: StepOptions

  constructor(build: Parts, options: StepOptions) {
    this.#build = build
    this.#options = options
  }

  run(step: Step, sealedIn: SealedIn): void {
    const { setup, services, progress, failures } = this.#build
    const fault = setup.parent?.checkStep(step)
    if (fault) return failures.addFault(fault)
    if (sealedIn) this.#build.releaseOrder.noteEarlyStart(step)
    const succeeded = this.#options.watcher?.(step)
    const { kind } = step.node
    try {
      const known = setup.hooks.onRun ? setup.hooks.onRun(step) : Absent
      const needsFiber =
        (kind !== "sync" && kind !== "given") || this.#isLayer(step) || step.needs.some(isScope)
      if (known === Absent && needsFiber) return this.#fork(step, sealedIn, succeeded)
      services.fill(step.outputs[0]!, known === Absent ? this.#call(step, sealedIn) : known)
      progress.end(step, true)
      succeeded?.()
    } catch (defect) {
      if (!progress.hasStarted(step)) progress.end(step, false)
      failures.addFailureOf(step, Cause.die(defect))
    }
  }

  /** A provider is built as a layer too, if a plain override has built it already or a swap has a mock for it. */
  #isLayer({ node, listed }: Step): boolean {
    return (
      isLayerNode(node) ||
      this.#options.prebuilt?.providers.has(layerOf(listed)) ||
      !!swapOf(this.#build.setup.application.swaps, layerOf(listed))
    )
  }

  #needOf(step: Step, index: number, sealedIn: SealedIn): unknown {
    const { key, absent, tag } = step.needs[index]!
    // The scope of the layer that has sealed the provider may close before the provider's other consumers do.
    const sealed = sealedIn && key !== scopeKey ? find(sealedIn, key) : Absent
    return sealed === Absent
      ? this.#build.services.read(step.inputs[index]!, !!absent && isReference(tag))
      : sealed
  }

  /** Calls the step's body with its needs. The step's own `scope` meets a need of `Scope` that nothing else does. */
  #call(step: Step, sealedIn: SealedIn, scope?: Scope.Scope): unknown {
    const { node, needs } = step
    const given: Record<string, unknown> = {}
    for (let index = 0; index < needs.length; index++) {
      const { field, key, absent, present } = needs[index]!
      let service = this.#needOf(step, index, sealedIn)
      if (service === Absent && key === scopeKey) service = scope
      if (service !== Absent) given[field] = present ? present(service, labelOf(node)) : service
      else if (absent) given[field] = absent(labelOf(node))
      else throw wiringError([missing(key, labelOf(node))], this.#build.setup.plan.environment)
    }
    const body = typed<(...args: Array<unknown>) => unknown>(node.body)
    const self = () => this.#selfOf(step)
    return node.readsBuild ? body(given, self, this.#build, step) : body(given, self)
  }

  #selfOf(step: Step): unknown {
    const key = step.node.provides[0]
    const slot = step.outputs[0]?.key === key ? step.outputs[0] : step.namespaces[0]!.slots.get(key!)
    const service = slot ? this.#build.services.in(outermost(slot)) : Absent
    if (service !== Absent) return service
    throw new Error(`${key} called self() while it was being built; call it inside a method`)
  }

  /** What the step's fiber starts with. A step that builds in listed order sees everything, and any other its needs. */
  #surroundingsOf(step: Step, sealedIn: SealedIn): [Context.Context<never>, ReadonlyArray<Adapter.Locals>] {
    const { setup, contexts, results } = this.#build
    const sources = step.done ? none : results.sourcesOf(step)
    let context = step.done
      ? contexts.everything(step)
      : contexts.withAmbient(sealedIn ?? setup.fibers.context, sources)
    for (let index = 0; index < step.needs.length; index++) {
      const service = this.#needOf(step, index, sealedIn)
      if (service !== Absent) context = Adapter.add(context, step.needs[index]!.key, service)
    }
    return [context, results.localsOf(step.done ? setup.plan.steps : [...setup.plan.ambient, ...sources])]
  }

  #fork(step: Step, sealedIn: SealedIn, succeeded: (() => void) | undefined): void {
    const { setup, listedLayers, scheduler, progress, failures, results, resources } = this.#build
    const isLayer = this.#isLayer(step)
    const { memoMap, sealed } = listedLayers.sharingOf(step)
    const [seen, locals] = this.#surroundingsOf(step, sealedIn)
    const stage = Math.min(step.stage, scheduler.stage)
    progress.start(step)
    resources.open(step, (scope) => {
      const context = isLayer
        ? withDefaultScope(seen, scope, setup.plan.outside.some(isScope))
        : Adapter.add(Adapter.add(seen, scopeKey, scope), Layer.CurrentMemoMap.key, memoMap)
      const call = () => typed<Effect.Effect<unknown>>(this.#call(step, sealedIn, scope))
      let effect: Effect.Effect<unknown, unknown> = isLayer
        ? buildIn(typed(layerOf(step.listed)), memoMap, scope)
        : step.node.kind === "sync"
          ? Effect.sync(call)
          : Effect.suspend(call)
      // After the start no release follows a failure, and the step may be tried again.
      if (!scheduler.isStarting)
        effect = Effect.onError(effect, (cause) => Scope.close(scope, Exit.failCause(cause)))
      const done: Parameters<Adapter.Fork>[3] = (exit, set) => {
        const isContext = exit._tag === "Success" && (isLayer || step.node.kind === "context")
        results.record(step, {
          output: isContext ? Adapter.layerOutput(typed(exit.value)) : undefined,
          locals: set,
          stage,
          sealed,
        })
        if (exit._tag === "Failure") failures.addFailureOf(step, exit.cause, context)
        progress.end(step, exit._tag === "Success" && this.#takeServices(step, exit.value))
        if (progress.hasSucceeded(step)) succeeded?.()
        progress.notify()
      }
      return setup.fibers.fork(effect, done, context, locals)
    })
  }

  /** Fills the slots of a step whose fiber has succeeded with `value`. Gives whether nothing was wrong. */
  #takeServices(step: Step, value: unknown): boolean {
    const { services, results, outputs, failures } = this.#build
    const { output } = results.of(step)!
    if (!output) services.fill(step.outputs[0]!, value)
    const fault = output && outputs.add(step, output)
    if (fault) failures.addFault(fault)
    else if (step.done) services.fill(step.done, step)
    return !fault
  }
}
