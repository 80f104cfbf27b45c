import type * as Effect from "effect/Effect"
import { currentInputs, makeContext, servicesOf } from "../../adapter/effect.ts"
import { typed } from "../../model/cast.ts"
import { none } from "../../model/node.ts"
import { closure } from "../../plan/order.ts"
import type { Step } from "../../plan/step.ts"
import { Absent } from "../../runtime/absent.ts"
import type { Build } from "../../runtime/build.ts"
import type { Activity } from "../../runtime/resources/activity.ts"
import type { Sharing } from "../../runtime/sharing/sharing.ts"
import { visibleTo } from "../visible.ts"
import type { PartRequests } from "./partRequests.ts"

/** The running step that opens a child, with what all of that child's builds have in common. */
export class Owner {
  readonly build: Build
  readonly step: Step
  /** Counts the releases of its children. */
  readonly activity: Activity
  /** This owner, then the one that opened its build, and so on up to the application. */
  readonly chain: ReadonlyArray<Owner>
  /** What the step itself was started with. Only a private part compares its inputs with those. */
  readonly #inputs: ReadonlyMap<string, unknown> | undefined
  #sealedSteps: ReadonlyArray<Step> | undefined
  #sharing: Sharing | undefined
  #ambient: ReadonlyMap<string, unknown> | undefined

  /** Must be called in the step's own fiber. */
  constructor(build: Build, step: Step, outer: Owner | undefined) {
    this.build = build
    this.step = step
    this.activity = build.resources.activityOf(step)
    this.chain = [this, ...(outer?.chain ?? none)]
    if (step.children.some(({ child }) => !child!.lifetime)) this.#inputs = currentInputs()
  }

  get sharing(): Sharing {
    this.#sharing ??= this.build.listedLayers.sharingOf(this.step)
    return this.#sharing
  }

  /** The application has a single record of requests, since all its private parts share layers with each other. */
  get requests(): PartRequests {
    return typed(this.chain.at(-1)!.build.setup.hooks.partRequests!())
  }

  /** What the ambient steps of its build have put out so far. */
  ambient(): ReadonlyMap<string, unknown> {
    if (this.#ambient) return this.#ambient
    const { contexts, scheduler, setup } = this.build
    const ambient = servicesOf(contexts.withAmbient(makeContext(new Map())))
    if (scheduler.stage === setup.plan.ambient.length) this.#ambient = ambient
    return ambient
  }

  /** Whether a child's surroundings have a service under `key`, or are going to. */
  has(key: string): boolean {
    const isDeclared = ({ build }: Owner) => build.setup.plan.root.slots.get(key)?.step !== undefined
    return this.#inputs?.has(key) || this.#visible(key) !== Absent || this.chain.some(isDeclared)
  }

  /** Whether `service` is what a child's surroundings have under `key`. */
  hasSame(key: string, service: unknown): boolean {
    return this.#inputs?.get(key) === service || this.#visible(key) === service
  }

  /** The owner in the chain whose build lists `step`. There is none if a wiring around the application does. */
  listerOf(step: Step): Owner | undefined {
    return this.chain.find(({ build }) => build.setup.plan.steps[step.at] === step)
  }

  /** The steps of its build whose layers an entry there has sealed. What its children seal does not count. */
  sealedSteps(): ReadonlyArray<Step> {
    const { setup, releaseOrder, scheduler } = this.build
    if (this.#sealedSteps) return this.#sealedSteps
    const steps = setup.plan.steps.flatMap((step) =>
      step.node.children ? none : releaseOrder.sealedBy(step),
    )
    if (!scheduler.isStarting) this.#sealedSteps = steps
    return steps
  }

  /** Waits for another step of its build. Gives `undefined` if that step might be waiting for the child in turn. */
  waitFor(step: Step): Effect.Effect<void, unknown> | undefined {
    return this.#canWaitFor(step) ? this.build.listedLayers.use(this.step, step) : undefined
  }

  /** Counts `effect` as progress of each owner in the chain, so that none of them is taken for stuck meanwhile. */
  asProgress(effect: Effect.Effect<void>): Effect.Effect<void> {
    return this.chain.reduce((counted, { activity }) => activity.count(counted), effect)
  }

  #canWaitFor(step: Step): boolean {
    const { progress, scheduler } = this.build
    if (progress.hasStarted(step)) return true
    // Nothing tells what a plain layer needs, so it cannot be started alone.
    if (
      step.isPruned &&
      [...closure(step)].some((each) => each.done || each.waits.some((slot) => slot.namespace))
    )
      return false
    if (!scheduler.isStarting) return true
    // Some other step has opened the child, and the scheduler cannot know which one is waiting.
    if (progress.hasEnded(this.step)) return !step.done && !scheduler.awaitedBy(step)
    return step.done ? step.at < this.step.at : !closure(step).has(this.step)
  }

  #visible(key: string): unknown {
    for (const { build, step } of this.chain) {
      const service = visibleTo(build, step, key)
      if (service !== Absent) return service
    }
    return Absent
  }
}
