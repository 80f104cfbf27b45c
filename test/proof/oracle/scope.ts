/** Which provider a name stands for. A module is a scope for names, and so is the list of each level. */
import { isMember } from "../wirings/keys.ts"
import { type Item, providedBy, unique } from "./items.ts"
import type { Level } from "./level.ts"

/** An item in its place. */
export interface Step extends Item {
  readonly scope: Scope
  /** What it was listed with. A default `provides` only those for which it does not give way. */
  readonly offers: Array<string>
}

export type Source = Step | "outside"

export const isStep = (source: Source | undefined): source is Step => typeof source === "object"

export class Scope {
  readonly level: Level
  readonly module: Item | undefined
  readonly own: Array<Step> = []
  /** Some may belong to a level further out. */
  readonly includes: Array<Scope> = []
  /** Those of its own level. */
  readonly includers: Array<Scope> = []

  constructor(level: Level, module?: Item) {
    this.level = level
    this.module = module
  }

  get isPrivate() {
    return this.module?.exposes !== undefined
  }

  shows(key: string) {
    return isMember(key) || (this.module?.exposes?.includes(key) ?? true)
  }

  /** Its entries that have to do with `key`, wrappers too, and those that its inclusions show. */
  entries(key: string): Array<Step> {
    return unique([
      ...this.own.filter((step) => step.offers.includes(key)),
      ...this.includes.flatMap((scope) => (scope.shows(key) ? scope.entries(key) : [])),
    ])
  }

  /** The providers among them. What a level shadows, a module of its parent cannot show it. */
  listed(key: string) {
    const shadowed = !this.module && this.level.shadows.includes(key)
    return this.entries(key).filter(
      (step) => step.kind !== "wrapper" && !(shadowed && step.scope.level !== this.level),
    )
  }

  /** Those providers, with each default that gives way replaced. */
  sees(key: string): Array<Source> {
    return unique(
      this.listed(key).flatMap((step) =>
        providedBy(step).includes(key) ? [step] : step.scope.level.successors(step, key),
      ),
    )
  }

  /** What a need gets here: the nearest providers on each way out. More than one is a fault. */
  lookup(key: string): Array<Source> {
    const near = this.sees(key)
    if (near.length > 0) return near
    if (this.module) return unique(this.includers.flatMap((scope) => scope.lookup(key)))
    return this.level.hides(key) ? [] : this.level.around(key)
  }

  /** The modules with `exposes` that a lookup of `key` has searched without meeting a declared provider. */
  searched(key: string): Array<Scope> {
    const near = this.sees(key)
    if (near.some((source) => !isStep(source) || source.kind !== "plain")) return []
    const further = near.length > 0 ? [] : this.includers.flatMap((scope) => scope.searched(key))
    return unique([...(this.isPrivate ? [this] : []), ...further])
  }

  /** Its own plain layers, and those of the modules without `exposes` that it includes. */
  plainLayers(): Array<Step> {
    return [
      ...this.own.filter((step) => step.kind === "plain"),
      ...this.includes.flatMap((scope) => (scope.isPrivate ? [] : scope.plainLayers())),
    ]
  }
}
