/** The steps of one build, and what waits for what. */
import { isMember, isReference, memberOrders, unset } from "../wirings/keys.ts"
import { valueOf } from "../wirings/model.ts"
import { isPlain, type Item, keysOf, providedBy, unique, without } from "./items.ts"
import { isStep, Scope, type Source, type Step } from "./scope.ts"

/** A service, and the provider that it is taken from. */
export interface Taken {
  readonly key: string
  readonly source: Source | undefined
  readonly optional?: boolean
  /** The wrapper that takes it as its inner service. */
  readonly by?: Step | undefined
}

/** The application, a lifetime or a private part. */
export class Level {
  readonly root: Scope = new Scope(this)
  /** The root, and the modules that this level is the first to include. */
  readonly scopes: Array<Scope> = [this.root]
  /** The inclusions of a module under a name that a different one has. */
  readonly namesakes: Array<[Item, Item]> = []
  readonly listed: Array<Step> = []
  /** `listed`, without the defaults that give way and the wrappers that are there already. */
  readonly steps: Array<Step>
  readonly outer: Level | undefined
  readonly holder: Step | undefined
  /** What it must provide itself, and does not see of the levels around it. */
  readonly shadows: Array<string>
  readonly outside: Array<string>
  /** Whether it overlooks the needs of references, as types must where those have no identifier. */
  private readonly blind: boolean
  private readonly inner = new Map<Step, Array<Level>>()

  constructor(items: Array<Item>, outside: Array<string>, blind: boolean, holder?: Step) {
    this.outside = outside
    this.blind = blind
    this.holder = holder
    this.outer = holder?.scope.level
    this.shadows = holder?.shadows ?? []
    this.join(items, this.root)
    const defaults = this.listed.filter((step) => step.isDefault)
    for (const step of defaults)
      step.provides = step.offers.filter((key) => this.successors(step, key).length === 0)
    this.steps = this.listed.filter((step) =>
      step.isDefault ? step.provides.length > 0 : step.kind !== "wrapper" || this.isFirstListing(step),
    )
    for (const step of this.steps) {
      this.inner.set(
        step,
        step.lists.map((list) => new Level(list, outside, blind, step)),
      )
    }
  }

  private join(items: Array<Item>, scope: Scope) {
    for (const item of items) {
      if (item.kind !== "module") {
        const step = { ...item, scope, offers: item.provides }
        scope.own.push(step)
        this.listed.push(step)
        continue
      }
      const known = this.module(item.name!)
      const included = known ?? new Scope(this, item)
      scope.includes.push(included)
      if (included.level === this) included.includers.push(scope)
      if (known && known.module!.source !== item.source) this.namesakes.push([known.module!, item])
      if (known) continue
      this.scopes.push(included)
      this.join(item.lists[0]!, included)
    }
  }

  private module(name: string): Scope | undefined {
    return this.outer?.module(name) ?? this.scopes.find((scope) => scope.module?.name === name)
  }

  private isFirstListing(wrapper: Step) {
    const same = (other: Step) =>
      other.source === wrapper.source && this.wrapped(other).source === this.wrapped(wrapper).source
    return this.listed.find(same) === wrapper
  }

  under(step: Step) {
    return this.inner.get(step)!
  }

  around(key: string): Array<Source> {
    return this.holder?.scope.lookup(key) ?? (this.outside.includes(key) ? ["outside"] : [])
  }

  /** The providers that a default gives way to: those of each scope that it shows in, or else of a level around. */
  successors(step: Step, key: string): Array<Source> {
    const showing = this.scopes.filter((scope) => scope.listed(key).includes(step))
    const ordinary = showing.flatMap((scope) => scope.listed(key)).filter((each) => !each.isDefault)
    if (ordinary.length > 0) return unique(ordinary)
    return showing.includes(this.root) && !this.shadows.includes(key) ? this.around(key) : []
  }

  find(scope: Scope, key: string): Taken {
    const all = scope.lookup(key)
    // Of rivals, a plan knows only those that are declared.
    return { key, source: all.find((each) => !isStep(each) || !isPlain(each)) ?? all[0] }
  }

  private wrapped(wrapper: Step) {
    return this.find(wrapper.scope, wrapper.provides[0]!)
  }

  /** A service's provider if it is on this level, and then this level's wrappers from the innermost out. */
  chain({ key, source }: Taken) {
    const wraps = (step: Step) =>
      step.kind === "wrapper" && step.provides[0] === key && this.wrapped(step).source === source
    return [...this.steps.filter((step) => step === source), ...this.steps.filter(wraps)]
  }

  /** Whether a service is known to be there without building a plain layer. */
  declares(taken: Taken): boolean {
    const whole = this.chain(taken)
    const chain = taken.by && whole.includes(taken.by) ? whole.slice(0, whole.indexOf(taken.by)) : whole
    if (chain.length > 0) return chain.some((step) => !isPlain(step))
    return this.outer?.declares(taken) ?? taken.source === "outside"
  }

  /** The services that its list shows. */
  shown() {
    const keys = (level: Level | undefined): Array<string> =>
      level ? [...level.listed.flatMap((step) => step.offers), ...keys(level.outer)] : []
    return unique(keys(this)).filter(
      (key) => this.root.entries(key).length > 0 && (isReference(key) || this.root.lookup(key).length > 0),
    )
  }

  /** What it takes from around it and wraps. The program gets that too, even from a wrapper that a module hides. */
  wrappedFromAround() {
    const keys = this.steps.flatMap((step) => (step.kind === "wrapper" ? step.provides : []))
    return keys.filter((key) => this.chain(this.find(this.root, key)).length > 0)
  }

  /** Its services with their providers, but for those that it shadows. */
  unshadowed() {
    return this.steps.flatMap((step) => without(providedBy(step), this.shadows).map((key) => ({ key, step })))
  }

  /** The providers in the lifetimes that open under this level, however deep. */
  shorterLived(): Array<{ key: string; step: Step }> {
    return this.steps
      .flatMap((step) => (step.kind === "lifetime" ? this.under(step) : []))
      .flatMap((level) => [...level.unshadowed(), ...level.shorterLived()])
  }

  /** The services that private parts keep to themselves, however deep. */
  hidden(): Array<{ key: string; step: Step }> {
    return this.steps.flatMap((step) =>
      this.under(step).flatMap((level) => [
        ...(step.kind === "lifetime" ? [] : level.unshadowed()),
        ...level.hidden(),
      ]),
    )
  }

  members(): Array<string> {
    return unique([...(this.outer?.members() ?? []), ...keysOf(this.steps).filter(isMember)])
  }

  /** What `step` itself asks for. */
  asks(step: Step): Array<Taken> {
    const implied = step.kind === "wrapper" ? step.provides : step.kind === "collection" ? this.members() : []
    return [...step.needs, ...implied, ...step.optional].map((key) => {
      const by = step.kind === "wrapper" && key === step.provides[0] ? step : undefined
      return {
        ...this.find(step.scope, key),
        optional: step.optional.includes(key) || isReference(key),
        by,
      }
    })
  }

  /** What `step` and its children take from this level or from further out. */
  takes(step: Step): Array<Taken> {
    const imports = (level: Level) =>
      [
        ...level.steps.flatMap((each) => level.takes(each)),
        // An opening hands on what it shows of its parent's modules.
        ...(step.kind === "lifetime" ? level.shown() : []).map((key) => level.find(level.root, key)),
      ].filter(({ key, source }) => (isStep(source) ? source.scope.level !== level : !level.hides(key)))
    const all = [...this.asks(step), ...this.under(step).flatMap(imports)]
    if (!this.blind) return all
    // Types cannot tell which provider an override of a reference replaces, and so who waits for its needs.
    return step.isOverride && step.provides.every(isReference)
      ? []
      : all.filter(({ key }) => !isReference(key))
  }

  /** Whether it sees no `key` of the levels around it. A lifetime need not set a reference that it may set. */
  hides(key: string) {
    return this.shadows.includes(key) && !(isReference(key) && this.holder!.kind === "lifetime")
  }

  /** The steps of this level that must be built before `step`. */
  before(step: Step, takes = this.takes(step)) {
    return takes.flatMap((taken) => {
      const chain = this.chain(taken)
      return step.kind === "wrapper" && chain.includes(step) ? chain.slice(0, chain.indexOf(step)) : chain
    })
  }

  /** All that `steps` wait for, directly or not. The search does not go on past a step that `stopsAt`. */
  reach(steps: Array<Step>, stopsAt: (step: Step) => boolean = () => false) {
    const found = new Set(steps.flatMap((step) => this.before(step)))
    for (const step of found) if (!stopsAt(step)) for (const next of this.before(step)) found.add(next)
    return [...found]
  }

  /** The same for one step, but without what a provider on the way can do without. */
  required(first: Step, stopsAt: (step: Step) => boolean) {
    const found = new Set([first])
    for (const step of found) {
      const takes = step === first || !stopsAt(step) ? this.takes(step) : []
      const certain = takes.filter((taken) => !this.isUnsure(taken))
      for (const next of this.before(step, certain)) found.add(next)
    }
    return [...found]
  }

  buildsInOrder(step: Step): boolean {
    return (
      isPlain(step) || this.under(step).some((level) => level.steps.some((each) => level.buildsInOrder(each)))
    )
  }

  /** The plain layers that may turn out to meet a need of `step`, though it could do without them. */
  mayServe(step: Step) {
    return this.takes(step)
      .flatMap((taken) => [...step.scope.searched(taken.key), ...(this.isUnsure(taken) ? [this.root] : [])])
      .flatMap((scope) => scope.plainLayers())
  }

  /** Types take it that any plain layer may meet an optional need, even one that a module keeps to itself. */
  mayServeByType(step: Step) {
    return this.takes(step).some((taken) => this.isUnsure(taken))
      ? this.steps.filter(isPlain)
      : this.mayServe(step)
  }

  isUnsure(taken: Taken) {
    return taken.optional && !this.declares(taken)
  }

  seesPlain(): boolean {
    return this.steps.some(isPlain) || (this.outer?.seesPlain() ?? false)
  }

  /** The text of a service. With `wrapper`, the one that this wrapper is handed. */
  value(taken: Taken, wrapper?: Step): string {
    const { key, source } = taken
    const chain = this.chain(taken)
    const step = chain[(wrapper ? chain.indexOf(wrapper) : chain.length) - 1]
    if (!step && this.outer) return this.outer.value(taken)
    if (!step) return source ? valueOf("outside", key) : isReference(key) ? unset : "none"
    const texts = (keys: Array<string>) => `[${keys.map((each) => this.value(this.find(step.scope, each)))}]`
    if (step.kind === "keyed") return texts(step.needs)
    if (step.kind === "collection")
      return texts(this.members().toSorted((a, b) => memberOrders[a]! - memberOrders[b]!))
    if (step.lists.length === 0) return valueOf(step.id, key)
    if (step.kind === "lifetime" || !step.shadows.includes(key)) return "opener"
    const part = this.under(step)[step.chosen ?? 0]!
    return part.value(part.find(part.root, key))
  }
}
