/** The shape of a plan. */
import type { Child, Node } from "./node.ts"

/** A place for one service in a build. */
export interface Slot {
  readonly index: number
  readonly key: string
  /** The step that fills it. Without one, the service comes from outside or from a plain layer. */
  readonly step: Step | undefined
  /** Whether a plain layer on this level may fill it. */
  readonly plain: boolean
  /** False when a wrapper stands between it and the service's consumers. */
  final: boolean
}

/** One provider, with its needs resolved. */
export interface Step {
  node: Node
  /** Its place in `Plan.steps`. */
  readonly at: number
  /** The slots of `node.needs`. */
  inputs: ReadonlyArray<Slot>
  /** The slots that must be filled before it starts. */
  waits: ReadonlyArray<Slot>
  outputs: ReadonlyArray<Slot>
  children: ReadonlyArray<Plan>
  /** Set on a step whose needs are not all known. It builds in listed order, and then fills this slot. */
  done: Slot | undefined
  /** Whether a plain layer may meet one of its optional needs. */
  unsure: boolean
}

/** The plan of one level: the application, or one child wiring. */
export interface Plan {
  readonly child: Child | undefined
  readonly lifetime: string
  /** Every provider, in listed order. */
  readonly steps: ReadonlyArray<Step>
  /** The defaults that gave way to an ordinary provider. */
  readonly yielded: ReadonlyArray<Node>
  /** By key, the slot that consumers read. */
  readonly slots: ReadonlyMap<string, Slot>
  /** By key, the slot under the wrappers of a service that no step declares. */
  readonly bases: ReadonlyMap<string, Slot>
  /** The number of slots. */
  readonly size: number
  /** What it takes from its parent, and whether each is required. */
  readonly imports: ReadonlyMap<string, boolean>
  /** The roots, if they were named. */
  readonly exposed: ReadonlyArray<Slot> | undefined
  /** The steps to build as soon as they are ready, needs first. */
  readonly order: ReadonlyArray<Step>
  /** The steps to build one by one, each when nothing in `order` can proceed. */
  readonly sequence: ReadonlyArray<Step>
  /** Whether a level around it may have services that only building has shown. */
  readonly underPlain: boolean
}
