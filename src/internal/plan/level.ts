/** What the passes over one level share, and what a feature's pass can do. */
import { typed } from "../model/cast.ts"
import type { Fault } from "../model/fault.ts"
import { type AnyTag, type Child, none } from "../model/node.ts"
import type { Listed, Notes } from "./listed.ts"
import type { Namespace, Plan, Slot, Step } from "./step.ts"

/** A feature's part in planning one level. The planner calls the first group of methods in the order that they stand here. */
export interface Pass {
  /** Every entry has its step, and no service has a slot yet. */
  place?(): void
  /** The ordinary providers have their slots. Adds those of the parent that the level shows as its own. */
  inherit?(): void
  /** Decides between providers that may give way to each other. */
  settle?(): void
  /** Decides what is visible from outside a namespace. */
  expose?(): void
  /** Every service has its provider. Puts other steps between a provider and its consumers. */
  wrap?(): void
  /** Is called for each step, before its needs are resolved. */
  beforeLink?(step: Step): void
  /** Is called for each step, after its needs are resolved. */
  afterLink?(step: Step): void
  /** Reports the feature's own faults. */
  check?(): void
  /** Gives the only slots that the start must fill, for a level that has no roots. */
  prune?(): ReadonlyArray<Slot> | undefined
  /** Gives the `wanted` slots, and any more that must then be filled too. */
  keep?(wanted: ReadonlyArray<Slot>): ReadonlyArray<Slot>

  /** Gives a fault if `consumer` may not ask for `slot` at all, even as an optional need. */
  forbid?(slot: Slot, consumer: string): Fault | undefined
  /** Gives a better sentence for a missing service, if it has one. */
  explainMissing?(key: string, consumer: string): Fault | undefined
  /** Gives a better sentence for a duplicate, if it has one. */
  explainDuplicate?(key: string, slots: ReadonlyArray<Slot>): Fault | undefined
}

export type Feature<Made extends Pass = Pass> = (level: Level) => Made

/** The level that holds a child level. */
export interface ParentLevel {
  readonly level: Level
  /** The step there that opens the child. */
  readonly owner: Step
  readonly child: Child
  /** Makes the slot of a key that no entry of the child declares. */
  readonly slotFor: (level: Level, key: string) => Slot
  /** The slot that holds the service which `slot` stands for. */
  readonly originOf: (slot: Slot) => Slot
  /** The child's slot for a service that the parent is known to have. */
  readonly declaredSlot: (level: Level, key: string) => Slot | undefined
}

/** What a level knows of the levels around it. */
export interface Surroundings {
  readonly notes: Notes
  readonly environment: string | undefined
  readonly lifetime: string
  /** The services that the application leaves to the outside. */
  readonly outside: ReadonlyArray<AnyTag>
  /** Whether more may be there than is declared, since a plain layer does not say what it gives. */
  readonly underPlain: boolean
  readonly parent?: ParentLevel
}

/** A plan in the making. The fields without a comment are described in `Plan`. */
export interface Level extends Surroundings {
  readonly root: Namespace
  readonly namespaces: Array<Namespace>
  readonly overrides: Set<string>
  readonly imports: Map<Slot, boolean>
  readonly warnings: Array<string>
  readonly hooks: Array<Plan["hooks"][number]>
  /** The passes of the features that its entries have brought. */
  readonly passes: Map<Feature, Pass>
  /** By key, the slots that claim to be the one provider. */
  readonly duplicates: Map<string, Set<Slot>>
  /** Set if the level has modules. These functions then take the place of `resolveInRoot` and `register`. */
  modules?: {
    readonly resolve: (namespaces: ReadonlyArray<Namespace>, key: string) => Slot
    readonly claim: (namespaces: ReadonlyArray<Namespace>, slot: Slot) => void
  }
  services?: unknown
  ambient: ReadonlyArray<Step>
  steps: Array<Step>
  yielded: ReadonlyArray<Listed>
  inherited: ReadonlyArray<Slot>
  isIsolated: boolean
  size: number
}

export const makeLevel = (surroundings: Surroundings): Level => ({
  ...surroundings,
  root: makeNamespace(undefined, undefined),
  namespaces: [],
  overrides: new Set(),
  imports: new Map(),
  warnings: [],
  hooks: [],
  passes: new Map(),
  duplicates: new Map(),
  steps: [],
  ambient: none,
  yielded: none,
  inherited: none,
  isIsolated: false,
  size: 0,
})

/** The pass of `feature` on this level. The first call adds it to those that the planner runs. */
export const passOf = <Made extends Pass>(level: Level, feature: Feature<Made>): Made => {
  if (!level.passes.has(feature)) level.passes.set(feature, feature(level))
  return typed(level.passes.get(feature))
}

/** The first fault that one of the level's passes gives. */
export const askPasses = (level: Level, ask: (pass: Pass) => Fault | undefined): Fault | undefined =>
  [...level.passes.values()].map(ask).find(Boolean)

export const makeNamespace = (name: Namespace["name"], exposes: Namespace["exposes"]): Namespace => ({
  name,
  exposes,
  outer: none,
  slots: new Map(),
  plain: [],
})

export const makeSlot = (
  level: Level,
  key: string,
  supply: Slot["supply"],
  {
    step,
    namespace,
    fallback,
    parent,
  }: Partial<Pick<Slot, "step" | "namespace" | "fallback" | "parent">> = {},
): Slot => ({
  index: level.size++,
  key,
  supply,
  step,
  namespace,
  fallback,
  parent,
  visibleIn: none,
  wrappers: none,
})

/** The slot that tells that a step which builds in listed order has succeeded. */
export const doneSlot = (level: Level, step: Step): Slot => makeSlot(level, "", "declared", { step })

/** Makes the step of an entry, and takes on the features that the entry brings. */
export const addStep = (
  level: Level,
  listed: Listed,
  namespaces: ReadonlyArray<Namespace>,
  module?: string,
): Step => {
  const { node } = listed
  // A plugin may bring a provider from an older copy of the library, which has no features.
  for (const feature of node.features ?? none) passOf(level, typed<Feature>(feature))
  const step: Step = {
    listed,
    node,
    at: level.steps.length,
    module,
    namespaces,
    modulesInSight: none,
    needs: node.needs,
    inputs: none,
    waits: none,
    conditionalWaits: none,
    outputs: none,
    children: none,
    inPlace: undefined,
    done: undefined,
    mayUsePlain: false,
    isPruned: false,
    stage: 0,
  }
  level.steps.push(step)
  return step
}
