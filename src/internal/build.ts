/** The builder: runs one level of a plan, and releases what that acquired. */
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"
import { typed } from "./cast.ts"
import * as Adapter from "./effect.ts"
import { duplicate, type Fault, missing, outOfOrder, unmetIn, wiringError } from "./fault.ts"
import { isEffectKey } from "./flatten.ts"
import { labelOf, type Node } from "./node.ts"
import { blameLines, releaseOrder } from "./order.ts"
import { Absent, find, overlay } from "./overlay.ts"
import { type Lender, Sharing } from "./sharing.ts"
import type { Plan, Slot, Step } from "./step.ts"

/** What all the builds of one application share. */
export interface Host {
  /** The context that the application was started in. Providers run in it, whoever opens their lifetime. */
  readonly context: Context.Context<never>
  /** The context that children are released in, made on first use. */
  closing?: Context.Context<never>
  readonly environment: string | undefined
  /** The services left to the outside. For a provider used as a bare layer, all of `context` is its parent. */
  readonly outside: ReadonlyArray<string> | "any" | undefined
}

/** Makes a build of one of a provider's children, from the values given at this opening. */
export type Open = (given?: unknown) => Build

/** Told when a step starts. What it returns is called when the step has succeeded. */
export type Watcher = (step: Step) => () => void

/** One run of a plan. Making it does nothing; after `start`, however that ends, `release` must be run. */
export class Build implements Lender {
  /** The services that this level has built. */
  readonly services: Map<string, unknown> = new Map()
  watcher: Watcher | undefined

  readonly plan: Plan
  readonly host: Host
  private readonly parent: Build | undefined
  private readonly given: unknown
  private readonly values: Array<unknown>
  /** The steps in the order that they ended, which puts each after all that it used. */
  private readonly ended: Array<Step> = []
  private readonly scopes: Array<Adapter.CloseableScope | undefined> = []
  /** By slot, the steps that wait for it, each with how many of its `waits` are known to be there. */
  private readonly parked: Array<Array<[Step, number]> | undefined> = []
  private readonly woken: Array<[Step, number]> = []
  private readonly running = new Map<Step, Adapter.Running>()
  private readonly finishedLayers: Array<Adapter.Running> = []
  private sharing: Sharing | undefined
  private nextWoken = 0
  private nextInOrder = 0
  private nextInSequence = 0
  private failure: Effect.Effect<never, unknown> | undefined
  private resume: ((result: Exit.Exit<void>) => void) | undefined

  constructor(plan: Plan, host: Host, parent?: Build, given?: unknown) {
    this.plan = plan
    this.host = host
    this.parent = parent
    this.given = given
    this.values = Array<unknown>(plan.size).fill(Absent)
  }

  start(): Effect.Effect<void, unknown> {
    return Adapter.withFork((fork) => this.advance(fork))
  }

  /** Stops what is still starting, then closes every scope, even when some of their finalizers fail. */
  release(exit: Exit.Exit<unknown, unknown>): Effect.Effect<void> {
    this.failure ??= Effect.interrupt
    if (this.running.size > 0)
      return Effect.flatMap(Fiber.interruptAll([...this.running.values()]), () => this.release(exit))
    if (this.scopes.length === 0) return Effect.void
    const scopes = this.scopes.splice(0)
    const closing = everyOne(
      releaseOrder(this.ended, this.sharing?.lent).filter((step) => scopes[step.at]),
      (step) => Scope.close(scopes[step.at]!, exit),
    )
    if (!this.parent) return closing
    // Effect merges the closer's context into each finalizer's. An opener's may hold the whole application.
    const small = (this.host.closing ??= Context.omit(Scope.Scope, Layer.CurrentMemoMap)(this.host.context))
    return Adapter.updateContext(closing, () => small)
  }

  /** Runs `effect` with this level's services added to its context. */
  provide<A, E>(effect: Effect.Effect<A, E>): Effect.Effect<A, E> {
    return Adapter.updateContext(effect, (context) => overlay(context, this.services))
  }

  /** Builds this level's layers with `sharing`, and lends them the providers that have started. */
  share(sharing: Sharing): Sharing {
    sharing.lender = this
    return (this.sharing = sharing)
  }

  /** Waits for the service of a step that has started. `undefined` if it has not. */
  outcome(step: Step): Effect.Effect<unknown, unknown> | undefined {
    const service = this.values[step.outputs[0]!.index]
    if (service !== Absent) return Effect.succeed(service)
    if (!this.scopes[step.at]) return undefined
    const fiber = this.running.get(step)
    // A fiber runs for a while before `launch` has it.
    return (
      this.failure ?? Effect.flatMap(fiber ? Fiber.await(fiber) : Adapter.yieldNow, () => this.outcome(step)!)
    )
  }

  /** The service in `slot`, or `Absent`. */
  read(slot: Slot): unknown {
    const value = this.values[slot.index]
    if (value !== Absent) return value
    const inherited = this.inherited(slot.key)
    return inherited === Absent ? find(this.host.context, slot.key) : inherited
  }

  private inherited(key: string): unknown {
    if (this.plan.child?.shadows.includes(key)) return Absent
    for (let build = this.parent; build; build = build.parent) {
      if (build.services.has(key)) return build.services.get(key)
    }
    const { context, outside } = this.host
    return (outside === "any" ? this.parent : outside?.includes(key)) ? find(context, key) : Absent
  }

  /** All that a plain layer may need: the services built so far, on this level and around it. */
  private everything(): Context.Context<never> {
    return overlay(this.parent?.everything() ?? this.host.context, this.services)
  }

  private advance(fork: Adapter.Fork): Effect.Effect<void, unknown> {
    const { order, sequence } = this.plan
    while (!this.failure) {
      if (this.nextWoken < this.woken.length) {
        this.attempt(fork, ...this.woken[this.nextWoken++]!)
      } else if (this.nextInOrder < order.length) {
        this.attempt(fork, order[this.nextInOrder++]!, 0)
      } else if (this.running.size > 0) {
        return Effect.flatMap(this.progress(), () => this.start())
      } else if (this.finishedLayers.length > 0) {
        return Effect.flatMap(Adapter.inherit(this.finishedLayers.splice(0)), () => this.start())
      } else if (this.nextInSequence < sequence.length) {
        const step = sequence[this.nextInSequence++]!
        const late = step.waits[this.firstAwaited(step, 0)]
        if (late) this.reject(outOfOrder(labelOf(step.node), late.key))
        else this.attempt(fork, step, 0)
      } else if (this.ended.length < order.length + sequence.length) {
        // Steps still wait, for a service that none of the plain layers turned out to provide.
        const [step, index] = this.parked.flat().find((each) => each && !each[0].waits[each[1]]!.step)!
        this.reject(missing(step.waits[index]!.key, labelOf(step.node)))
      } else {
        return Effect.void
      }
    }
    return this.failure
  }

  /** Waits until a running provider has ended. One may have since `advance` looked. */
  private progress(): Effect.Effect<void> {
    const count = this.running.size
    return Adapter.callback((resume) => {
      if (this.running.size < count) resume(Exit.void)
      // V8 puts a closure that is assigned to a field straight into old space, and the whole build with it.
      else this.resume = resume
    })
  }

  /** The index of the first of the step's `waits` that is still to come, or their number. */
  private firstAwaited({ waits }: Step, from: number): number {
    let index = from
    for (; index < waits.length; index++) {
      const slot = waits[index]!
      if (this.values[slot.index] !== Absent) continue
      if (slot.step || (slot.plain && this.inherited(slot.key) === Absent)) break
    }
    return index
  }

  private attempt(fork: Adapter.Fork, step: Step, from: number): void {
    const index = this.firstAwaited(step, from)
    if (index < step.waits.length) {
      ;(this.parked[step.waits[index]!.index] ??= []).push([step, index])
      return
    }
    if (this.plan.underPlain && this.host.outside !== "any" && step.node.role !== "wrapper") {
      const twice = step.outputs.find(({ key }) => this.inherited(key) !== Absent && !isEffectKey(key))
      if (twice) return this.reject(duplicate(twice.key))
    }
    const succeeded = this.watcher?.(step)
    const { node } = step
    try {
      if (node.kind === "given" || (node.kind === "sync" && !this.layerOf(step))) {
        this.fill(step.outputs[0]!, this.call(step))
        this.ended.push(step)
        succeeded?.()
      } else {
        this.launch(fork, step, succeeded)
      }
    } catch (defect) {
      this.fail(step, Cause.die(defect))
    }
  }

  /** The layer to build a step through, unless its body is called. */
  private layerOf({ node }: Step): Node["layer"] {
    return node.kind === "layer" || node.kind === "plain" || this.sharing?.claimed.has(node.layer)
      ? node.layer
      : undefined
  }

  /** Calls the step's body with its needs. */
  private call(step: Step): unknown {
    const { node, inputs } = step
    if (node.kind === "given") return node.body(typed(this.given), typed(undefined), typed(undefined))
    const needs: Record<string, unknown> = {}
    for (let index = 0; index < inputs.length; index++) {
      const service = this.read(inputs[index]!)
      const handover = node.handovers?.[index]
      if (service === Absent && !handover?.absent)
        throw this.error(missing(node.needs[index]!, labelOf(node)))
      needs[node.fields[index]!] =
        service === Absent
          ? handover?.absent?.(labelOf(node))
          : handover?.present
            ? handover.present(service, labelOf(node))
            : service
    }

    return node.body(
      typed(needs),
      typed(this.selfOf(node.provides[0]!)),
      typed(node.children && this.opensOf(step)),
    )
  }

  private selfOf(key: string): () => unknown {
    return () => {
      const service = this.values[this.plan.slots.get(key)!.index]
      if (service !== Absent) return service
      throw new Error(`${key} called self() while it was being built; call it inside a method`)
    }
  }

  private opensOf(step: Step): Array<Open> {
    return step.children.map((plan) => (given) => new Build(plan, this.host, this, given))
  }

  private launch(fork: Adapter.Fork, step: Step, succeeded: (() => void) | undefined): void {
    const { node } = step
    // Each provider has a scope of its own, so that a finalizer that it adds late still runs in its turn.
    const scope = (this.scopes[step.at] = Adapter.makeScope())
    const own = new Map<string, unknown>().set(Scope.Scope.key, scope)
    for (const slot of step.inputs) {
      const service = this.read(slot)
      if (service !== Absent) own.set(slot.key, service)
    }
    const layer = this.layerOf(step)
    const fiber = fork(
      typed(
        layer
          ? Layer.buildWithMemoMap(layer, (this.sharing ?? this.share(new Sharing())).memoMap, scope)
          : Effect.suspend(() => typed<Effect.Effect<unknown>>(this.call(step))),
      ),
      overlay(node.kind === "plain" ? this.everything() : this.host.context, own),
    )
    this.running.set(step, fiber)
    fiber.addObserver((exit) => {
      this.running.delete(step)
      this.ended.push(step)
      if (exit._tag === "Failure") {
        this.fail(step, exit.cause)
      } else {
        if (layer) this.finishedLayers.push(fiber)
        if (layer || node.kind === "context") this.unpack(step, Adapter.servicesOf(typed(exit.value)))
        else this.fill(step.outputs[0]!, exit.value)
        if (step.done) this.fill(step.done, undefined)
        succeeded?.()
      }
      const resume = this.resume
      this.resume = undefined
      resume?.(Exit.void)
    })
  }

  /** Takes in the services of a layer, which may be more or fewer than its type said. */
  private unpack(step: Step, services: ReadonlyMap<string, unknown>): void {
    const { node } = step
    for (const slot of step.outputs) {
      if (services.has(slot.key)) this.fill(slot, services.get(slot.key))
      else this.reject(missing(slot.key, "the wiring"))
    }
    const again = () =>
      node.kind === "plain" && this.ended.some((other) => other !== step && other.node.layer === node.layer)
    services.forEach((service, key) => {
      if (key === Layer.CurrentMemoMap.key || node.provides.includes(key)) return
      const slot = this.plan.bases.get(key) ?? this.plan.slots.get(key)
      const taken =
        slot && !slot.final && this.values[slot.index] !== Absent
          ? this.values[slot.index]
          : this.services.has(key)
            ? this.services.get(key)
            : this.inherited(key)
      if (taken === service && !again()) return
      // Effect's loggers and the like are references that each layer adds to, so there the later one wins.
      if (slot?.step || (taken !== Absent && !isEffectKey(key))) this.reject(duplicate(key))
      else if (slot) this.fill(slot, service)
      else this.services.set(key, service)
    })
  }

  private fill(slot: Slot, service: unknown): void {
    this.values[slot.index] = service
    if (slot.final) this.services.set(slot.key, service)
    const waiting = this.parked[slot.index]
    if (!waiting) return
    this.parked[slot.index] = undefined
    for (const each of waiting) this.woken.push(each)
  }

  private fail(step: Step, cause: Cause.Cause<unknown>): void {
    if (this.failure) return
    const unmet = step.node.kind === "plain" && unmetIn(cause)
    if (unmet) return this.reject(outOfOrder(labelOf(step.node), unmet))
    this.failure =
      this.host.outside === "any"
        ? Effect.failCause(cause)
        : Adapter.blame(cause, blameLines(this.plan.order, step))
  }

  private reject(fault: Fault): void {
    this.failure ??= Effect.die(this.error(fault))
  }

  error(fault: Fault): Error {
    return wiringError([fault], this.host.environment)
  }
}

/** Runs `close` on every item in turn, and only then fails with whatever went wrong. */
export const everyOne = <A>(
  items: ReadonlyArray<A>,
  close: (item: A) => Effect.Effect<void>,
): Effect.Effect<void> => {
  const from = (index: number, failed?: Cause.Cause<never>): Effect.Effect<void> =>
    index < items.length
      ? Effect.matchCauseEffect(close(items[index]!), {
          onSuccess: () => from(index + 1, failed),
          onFailure: (cause) => from(index + 1, failed ? Adapter.combine(failed, cause) : cause),
        })
      : failed
        ? Effect.failCause(failed)
        : Effect.void
  return Effect.suspend(() => from(0))
}
