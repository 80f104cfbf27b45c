import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import { add, type Captured, extend, omit } from "../../adapter/effect.ts"
import { typed } from "../../model/cast.ts"
import { type Fault, plainDuplicate } from "../../model/fault.ts"
import { hasReference, none } from "../../model/node.ts"
import { SwapsKey } from "../../model/swaps.ts"
import { type Namespace, outermost, type Plan, type Slot, type Step } from "../../plan/step.ts"
import { Absent, find } from "../../runtime/absent.ts"
import { Build } from "../../runtime/build.ts"
import { missedSettings } from "../../runtime/missedSettings.ts"
import type { Parent } from "../../runtime/setup.ts"
import type { Boundary } from "../../runtime/sharing/request.ts"
import type { Sharing } from "../../runtime/sharing/sharing.ts"
import { LifetimeLayers } from "./lifetimeLayers.ts"
import { Owner } from "./owner.ts"
import { PartLayers } from "./partLayers.ts"

/** Makes a build of one of a provider's children. It runs in `captured`, and without that in its caller's context. */
export interface Open {
  (given?: unknown, captured?: Captured): Build
  readonly owner: Owner
}

export const opensOf = (build: Build, step: Step): Array<Open> => {
  const owner = new Owner(build, step, parentOf(build)?.owner)
  return step.children.map((plan) => {
    const open = (given?: unknown, captured?: Captured) => new ParentLink(owner, plan, given, captured).child
    return Object.assign(open, { owner })
  })
}

export const parentOf = (build: Build): ParentLink | undefined => typed(build.setup.parent)

/** A child warns of a missed setting as an application does, but only once however often it is opened. */
class ChildBuild extends Build {
  override start(): Effect.Effect<void, unknown> {
    return Effect.map(super.start(), () => {
      if (this.results.hasExtras) for (const warning of missedSettings(this)) this.reports.warnOnce(warning)
    })
  }
}

/** Joins one build of a lifetime or a private part to the build around it. */
export class ParentLink implements Parent {
  readonly owner: Owner
  readonly child: Build
  /** The values given at this opening. */
  readonly given: unknown
  readonly captured: Captured | undefined
  #layers: LifetimeLayers | PartLayers | undefined

  constructor(owner: Owner, plan: Plan, given: unknown, captured: Captured | undefined) {
    this.owner = owner
    this.given = given
    this.captured = captured
    this.child = new ChildBuild(plan, owner.build.setup.application, { parent: this })
  }

  /** An opener that runs outside the application still gets what is ambient there. Its own wins. */
  enter(context: Context.Context<never>): Context.Context<never> {
    const { chain } = this.owner
    // As under `Effect.provide`, a lifetime has its opener's `Scope`. Any other child would get the owner's
    // `Scope`, which closes at another time than the child's steps do.
    if (this.captured || !this.child.setup.plan.child!.lifetime) context = omit(context, Scope.Scope.key)
    for (let index = chain.length; index-- > 0;)
      for (const [key, service] of chain[index]!.ambient())
        if (find(context, key) === Absent) context = add(context, key, service)
    // An opener may run outside the swapped layer, but what it opens is a part of that layer.
    const { swaps } = this.child.setup.application
    return swaps ? add(context, SwapsKey, swaps) : context
  }

  onStart(): void {
    for (const warning of this.child.setup.plan.warnings) this.child.reports.warnOnce(warning)
    for (const slot of this.child.setup.plan.inherited) {
      const value = this.lookUp(slot)
      if (value === Absent) continue
      if (slot.key) this.child.services.fill(slot, value)
      else this.#inheritPlainLayer(typed(value), slot.visibleIn)
    }
  }

  lookUp(slot: Slot): unknown {
    return slot.parent ? this.owner.build.services.lookUp(slot.parent) : Absent
  }

  /** An opener's reference wins over the parent's. */
  read(slot: Slot, isReference: boolean): unknown {
    const inherited = isReference ? Absent : this.lookUp(slot)
    if (inherited !== Absent)
      return isFromApplication(this.child, slot) ? this.#asOpenerHasIt(slot.key, inherited) : inherited
    const found = find(this.child.setup.fibers.context, slot.key)
    return found === Absent && slot.parent ? this.owner.build.services.read(slot.parent, isReference) : found
  }

  /** Adds what the parents show to the child and the opener's context lacks, or has no say in. */
  addServices(context: Context.Context<never>): Context.Context<never> {
    const added = new Map<string, unknown>()
    const seen = new Set(this.child.setup.plan.child!.overrides.map((tag) => tag.key))
    for (const { build, step } of this.owner.chain) {
      for (const namespace of [...step.modulesInSight.toReversed(), build.setup.plan.root]) {
        build.services.visibleIn(namespace).forEach((service, key) => {
          if (seen.has(key)) return
          seen.add(key)
          const own = find(context, key)
          if (own === service) return
          if (
            own === Absent ||
            (!build.outputs.isUndeclared(namespace, key) && !setsReference(namespace, key))
          )
            added.set(key, build.setup.parent ? service : this.#asOpenerHasIt(key, service))
        })
      }
    }
    return extend(context, added)
  }

  hasOther(key: string, service: unknown): boolean {
    const { setup, outputs, services } = this.owner.build
    const { root } = setup.plan
    if (!root.slots.get(key)?.step) return outputs.isDeclaredAround(key, service)
    return !setsReference(root, key) && services.visibleIn().get(key) !== service
  }

  checkStep({ node, outputs }: Step): Fault | undefined {
    const { root, overrides, underPlain } = this.child.setup.plan
    if (!underPlain || node.role === "wrapper") return undefined
    const twice = outputs.find(
      ({ key, visibleIn }) =>
        visibleIn.includes(root) &&
        !overrides.has(key) &&
        !hasReference(node.tags, key) &&
        this.owner.chain.some(({ build }) => build.outputs.isUndeclared(build.setup.plan.root, key)),
    )
    return twice && plainDuplicate(twice.key)
  }

  hasWrapped(wrapper: unknown, slot: Slot): boolean {
    const { setup, services } = this.owner.build
    if (setup.hooks.hasWrapped) return setup.hooks.hasWrapped(wrapper, slot)
    return !!slot.parent && !services.supplierOf(slot) && setup.parent!.hasWrapped(wrapper, slot.parent)
  }

  boundaryOf(step: Step): Boundary {
    const { child, owner } = this
    this.#layers ??= child.setup.plan.child!.lifetime
      ? new LifetimeLayers(child, owner)
      : new PartLayers(child, owner)
    return this.#layers.boundaryOf(step)
  }

  sharing(): Sharing {
    return this.owner.sharing
  }

  report(line: Effect.Effect<void>): Effect.Effect<void> {
    return this.owner.build.reports.report(line)
  }

  asProgress(release: Effect.Effect<void>): Effect.Effect<void> {
    return this.owner.asProgress(release)
  }

  /** Shows all that a plain layer of a parent has put out, as the consumers there have it. */
  #inheritPlainLayer(step: Step, namespaces: ReadonlyArray<Namespace>): void {
    const { services, results } = this.owner.listerOf(step)!.build
    const { plan } = this.child.setup
    const inherited = { ...step, stage: -1 }
    for (const [key, unwrapped] of results.of(step)?.output ?? none) {
      const slots = step.namespaces.flatMap((namespace) => namespace.slots.get(key) ?? none)
      const slot = slots.findLast((each) => !each.step && services.supplierOf(each) === step)
      const service = slot ? services.in(outermost(slot)) : unwrapped
      if (service === Absent) continue
      const isOverridden = plan.child!.overrides.some((tag) => tag.key === key)
      for (const namespace of namespaces)
        if (namespace !== plan.root || !isOverridden)
          this.child.outputs.addUndeclared(inherited, namespace, key, service)
    }
  }

  /**
   * As under `Effect.provide`, an opener may put another service in the place of the application's, such as a
   * transaction for the database. What the application hides from the program, or was started under, does not count.
   */
  #asOpenerHasIt(key: string, service: unknown): unknown {
    const own = this.#openersOwn(key)
    if (own === Absent || own === service) return service
    const { setup, services } = this.owner.chain.at(-1)!.build
    const isShown =
      services.visibleIn().get(key) === service &&
      (setup.plan.roots?.some((slot) => slot.key === key) ?? true)
    return isShown && own !== find(setup.fibers.context, key) ? own : service
  }

  /** What the opener of the nearest lifetime that runs in its caller's context has under `key`. */
  #openersOwn(key: string): unknown {
    const { plan, fibers } = this.child.setup
    const own = plan.child!.lifetime && !this.captured ? find(fibers.context, key) : Absent
    const outer = parentOf(this.owner.build)
    return own === Absent && outer ? outer.#openersOwn(key) : own
  }
}

const setsReference = ({ slots }: Namespace, key: string): boolean =>
  hasReference(slots.get(key)?.step?.node.tags ?? none, key)

/** Whether the service that a child inherits for `slot` is from the top level, and not from a lifetime between. */
const isFromApplication = (build: Build, slot: Slot): boolean => {
  const parent = parentOf(build)
  if (!parent) return true
  if (build.services.isFilled(slot)) return false
  return slot.fallback
    ? isFromApplication(build, outermost(slot.fallback))
    : isFromApplication(parent.owner.build, slot.parent!)
}
