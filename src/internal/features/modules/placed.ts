import type { Level } from "../../plan/level.ts"
import type { Module } from "../../plan/listed.ts"
import type { Namespace, Step } from "../../plan/step.ts"

/** A module, in the level that is the first to include it. */
export interface Placed {
  readonly module: Module
  readonly level: Level
  /** The modules of this level that include it. `undefined` stands for the level's own list. */
  readonly includers: Set<Placed | undefined>
  readonly includes: Array<Placed>
  readonly steps: Array<Step>
  /** The namespaces that its entries are in. */
  readonly namespaces: Array<Namespace>
}

/** An inclusion of a module that a level further out has built. */
export interface Inherited {
  readonly placed: Placed
  readonly includer: Placed | undefined
}
