/** The shape of a plan. The passes fill it in, and after `plan` nothing changes it. */
import type { AnyTag, Child, Need, Node } from "../model/node.ts"
import type { Listed } from "./listed.ts"

/** A place where each key stands for one service: a level's own list, or a module with `exposes`. */
export interface Namespace {
  /** The module's name. `undefined` for the level's own list. */
  readonly name: string | undefined
  readonly exposes: ReadonlyArray<AnyTag> | undefined
  /** The namespaces that include it. */
  outer: ReadonlyArray<Namespace>
  /** By key, the slot that the key stands for here, before any wrapper. */
  readonly slots: Map<string, Slot>
  /** The plain layers that build here, as listed. */
  readonly plain: Array<Step>
}

/** A place for one service in a build. */
export interface Slot {
  readonly index: number
  readonly key: string
  /** Whether the service is known to come, may come from a plain layer, or is provided nowhere. */
  readonly supply: "declared" | "plain" | "none"
  /** The step that fills it. */
  readonly step: Step | undefined
  /** If it has no step, this is the namespace whose plain layers may fill it. */
  readonly namespace: Namespace | undefined
  /** Where to look if those layers do not fill it: a slot of a namespace further out, on this level. */
  readonly fallback: Slot | undefined
  /** The slot of the parent level that it stands for. */
  readonly parent: Slot | undefined
  /** The namespaces whose plain layers see it. What is visible in the root is also what the level puts out. */
  visibleIn: ReadonlyArray<Namespace>
  /** Its wrappers, from the innermost out. Consumers read the output of the last. */
  wrappers: ReadonlyArray<Step>
}

/** One entry, with its needs resolved. */
export interface Step {
  readonly listed: Listed
  readonly node: Node
  /** Its place in `Plan.steps`. */
  at: number
  /** The innermost module that lists it. */
  readonly module: string | undefined
  /** The namespaces that it is listed in. A module without `exposes` is in each namespace that includes it. */
  readonly namespaces: ReadonlyArray<Namespace>
  /** The namespaces of the modules whose private services it sees, from the outermost in. */
  modulesInSight: ReadonlyArray<Namespace>
  /** The node's needs, and for a collection its members. */
  needs: ReadonlyArray<Need>
  /** The slots of `needs`. */
  inputs: ReadonlyArray<Slot>
  /** The slots that must be filled before it starts. */
  waits: ReadonlyArray<Slot>
  /** Those of `waits` that may turn out to be needless. */
  conditionalWaits: ReadonlyArray<ConditionalWait>
  outputs: ReadonlyArray<Slot>
  children: ReadonlyArray<Plan>
  /** Set on a wrapper whose provider only building tells: the slots that may have its service, nearest first. */
  inPlace: ReadonlyArray<Slot> | undefined
  /** Set on a step that builds in listed order. This slot has no key, and is filled when the step has succeeded. */
  done: Slot | undefined
  /** Whether a plain layer may meet a need that the step could also meet in another way, or do without. */
  mayUsePlain: boolean
  /** Whether the start leaves it out, since the roots do not need it. */
  isPruned: boolean
  /** It starts when the ambient entries of all earlier stages have ended. */
  stage: number
}

/**
 * A wait that only building can show to be needed. Take a module with a plain layer and a consumer of `Db`, in an
 * application that has a `Db` too. The consumer waits for the application's `Db`, unless the plain layer has one.
 */
export interface ConditionalWait {
  readonly slot: Slot
  /** The slots that the waiting step tries, in turn, for its own service. */
  readonly ownPath: ReadonlyArray<Slot>
  /** The slots that may hold the service which `slot` is about. */
  readonly otherPath: ReadonlyArray<Slot>
}

/** The plan of one level: the application, or one child wiring. */
export interface Plan {
  readonly child: Child | undefined
  readonly lifetime: string
  readonly environment: string | undefined
  /** The services that the application leaves to the outside. */
  readonly outside: ReadonlyArray<AnyTag>
  /** Every entry, in listed order. */
  readonly steps: ReadonlyArray<Step>
  /** The defaults that gave way to an ordinary provider. */
  readonly yielded: ReadonlyArray<Listed>
  /** The level's own list. What it holds is what the level puts out. */
  readonly root: Namespace
  /** The modules with `exposes`. */
  readonly namespaces: ReadonlyArray<Namespace>
  /** The number of slots. */
  readonly size: number
  /** The keys that it provides in the place of its parent's. */
  readonly overrides: ReadonlySet<string>
  /** The slots of the parent that it reads, and whether each is required. */
  readonly imports: ReadonlyMap<Slot, boolean>
  /** What it shows of the parent's, for a shared module or a default: a service, or all of a plain layer's. */
  readonly inherited: ReadonlyArray<Slot>
  /** Whether it builds only what some services need. */
  readonly isPruned: boolean
  /** The slots of the roots, if they were named. */
  readonly roots: ReadonlyArray<Slot> | undefined
  /** The steps to build as soon as they are ready, by stage and then needs first. */
  readonly order: ReadonlyArray<Step>
  /** The steps to build one by one, each when nothing in `order` can proceed. */
  readonly sequence: ReadonlyArray<Step>
  /** The ambient steps. Each ends the stage of its index. */
  readonly ambient: ReadonlyArray<Step>
  /** Whether it has roots or a mock, so that it shares no sealed layer with the outside. */
  readonly isIsolated: boolean
  /** Whether a level around it may have services that only building has shown. */
  readonly underPlain: boolean
  /** What a child is allowed, but is likely to surprise. Its first start logs each line. */
  readonly warnings: ReadonlyArray<string>
  /** A subclass of the runtime's `Services`, if the level needs one. */
  readonly services?: unknown
  /** The run-time code of its features. Each makes its hooks for one build, and the runtime knows its real type. */
  readonly hooks: ReadonlyArray<(build: never) => unknown>
}

/** The slot that consumers read in the place of `slot`. */
export const outermost = (slot: Slot): Slot =>
  slot.wrappers.length > 0 ? slot.wrappers[slot.wrappers.length - 1]!.outputs[0]! : slot

/** Whether a step's service is private to a module. */
export const isPrivate = (plan: Plan, slot: Slot): boolean =>
  slot.step?.node.role !== "wrapper" && !slot.visibleIn.includes(plan.root)
