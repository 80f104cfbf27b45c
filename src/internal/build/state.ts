/** What one run of a plan holds. The other files of this folder each work on a part of it. */
import type * as Cause from "effect/Cause"
import type * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import type * as Layer from "effect/Layer"
import { type CloseableScope, type Home, type Locals, lookup, type Running } from "../adapter/effect.ts"
import { type Fault, wiringError } from "../model/fault.ts"
import type { UntypedLayer } from "../model/node.ts"
import type { Swaps } from "../model/swaps.ts"
import type { Plan, Room, Step } from "../plan/step.ts"
import type { Registries } from "./registries.ts"

/** What a lookup gives for a service that is not there. `undefined` is a valid service. */
export const Absent: unique symbol = Symbol()

const absent = (): unknown => Absent

/** The service under `key`, or `Absent`. */
export const find = (context: Context.Context<never>, key: string): unknown => lookup(context, key, absent)

/** How the builds of an application stop, if it has set either option. */
export interface Stopping {
  readonly concurrently: boolean
  /** Ends when one release has had its time. Its clock starts only once the application is stopping. */
  readonly timeout: Effect.Effect<void> | undefined
  readonly millis: number | undefined
  /** Tells that the application is stopping. */
  readonly begin: Effect.Effect<unknown>
}

/** What all the builds of one application share. */
export interface Host {
  readonly environment: string | undefined
  /** The services left to the outside. */
  readonly outside: ReadonlyArray<string>
  /** Whether this is a provider that is used as a layer, and so no application of its own. */
  readonly bare: boolean
  readonly stopping: Stopping | undefined
  /** Set if the application is a part of a layer that `Wiring.swap` has been used on. */
  readonly swaps: Swaps | undefined
  /** The services that have come from two plain layers. Each is reported once, however often a lifetime is opened. */
  readonly plainDuplicates: Set<string>
}

/** Told when a step starts. What it returns is called when the step has succeeded. */
export type Watcher = (step: Step) => () => void

/** A step that runs an Effect or builds a layer. */
export interface Run {
  readonly step: Step
  /** The stage that it started in. A plain layer that an ambient step waits for starts before its own. */
  readonly stage: number
  readonly scope: CloseableScope
  /** Its fiber, unless that ended at once. It may outlast the start to keep the fibers that it forked. */
  fiber: Running | undefined
  ended: boolean
  /** All that it put out, if it is a layer. */
  output: ReadonlyMap<string, unknown> | undefined
  locals: Locals | undefined
  /** The steps whose services a layer in it asked for by sealing them. */
  borrowed: Array<Step> | undefined
  /** Whether it is being released. */
  closing: boolean
  /** How many releases of its children are under way, each under a deadline of its own. */
  releasing: number
  /** How many have ended. */
  released: number
}

/** A layer's request for a step that has not ended. */
export interface Demand {
  readonly asker: Step
  readonly step: Step
  /** If the layer has sealed the step's own provider: where the step may take its needs from. */
  readonly context: Context.Context<never> | undefined
  readonly resume: (exit: Exit.Exit<void>) => void
}

/** The services that a room shows so far. */
export interface Shown {
  readonly services: Map<string, unknown>
  /** For each that no provider declares, the step that put it out. */
  readonly undeclared: Map<string, Step>
  /** The context of its last plain layer, and what has been shown since. */
  context: Context.Context<never> | undefined
  since: Map<string, unknown> | undefined
  /** How many services have been added to that context since it was last copied. */
  added: number
}

/** Where the layers of a build are memoized. */
export interface Memos {
  /** For the layers that the wiring lists. */
  readonly own: Layer.MemoMap
  /** For those that are sealed in them. */
  readonly sealed: Layer.MemoMap
  /** By the layer that a memo map knows it by, each listed step. */
  readonly listed: ReadonlyMap<unknown, Step>
  /** The step of another build that this one runs in. Its mocks apply here too. */
  readonly around: readonly [Build, Step] | undefined
  /** Set if the build shares no sealed layer with the outside. Effect's registries are still shared, through this. */
  readonly apart: Registries | undefined
  /** The providers that a plain override had sealed, and so has built in `own` before the plan was final. */
  readonly prebuilt: ReadonlySet<unknown> | undefined
  /** The lifetimes that are open around it. */
  readonly open: ReadonlySet<Plan>
}

export class Build {
  readonly plan: Plan
  readonly host: Host
  /** The build that this one is a child of, and the step there that opened it. */
  readonly parent: readonly [Build, Step] | undefined
  /** The values given at this opening. */
  readonly given: unknown
  /** Where it starts and stops, if not in its caller's context. */
  readonly home: Home | undefined
  /** The context that it was started in. */
  context!: Context.Context<never>

  /** By slot, its service or `Absent`. */
  readonly values: Array<unknown>
  /** By slot without a step, the plain layer that filled it, or `null` if it has been read from further out. */
  readonly fillers: Array<Step | null | undefined> = []
  /** By slot, each service that a wrapper has replaced in place, and the wrapper as it was listed. */
  replaced: Map<number, ReadonlyArray<{ readonly service: unknown; readonly by: unknown }>> | undefined
  readonly root: Shown = makeShown()
  rooms: Map<Room, Shown> | undefined
  memos: Memos | undefined
  /** The memo map of its last layer. */
  memoMap: Layer.MemoMap | undefined

  /** By step, its `Run`, or `null` once a step without one has started. */
  readonly runs: Array<Run | null | undefined>
  /** The steps in the order that they ended, which puts each after all that it used. */
  readonly ended: Array<Step> = []
  /** The steps that must be released late, since a layer borrowed them after its own start. */
  lent: Set<Step> | undefined
  running: number = 0
  /** By key, the steps that wait for it. */
  parked: Map<string, Array<Step>> | undefined
  readonly woken: Array<Step> = []
  demands: Array<Demand> | undefined
  /** Where there are mocks: by each layer under way, the step that builds it and then those that wait for it. */
  inside: Map<UntypedLayer, Array<Step>> | undefined
  /** How often a step has begun such a wait. */
  joins: number = 0
  nextWoken: number = 0
  nextInOrder: number = 0
  nextInSequence: number = 0
  stage: number = 0
  /** The plain layer for which providers have been let start ahead of an ambient step. */
  freed: Step | undefined
  /** What its ambient steps put out, once they all have. */
  ambient: ReadonlyMap<string, unknown> | undefined
  /** Ends the wait of the fiber that drives the start. */
  resume: ((exit: Exit.Exit<void>) => void) | undefined
  failure: Effect.Effect<never, unknown> | undefined
  /** The steps that have failed for want of a setting, while that is all that has gone wrong. */
  unconfigured: Array<readonly [Step, Cause.Cause<unknown>]> | undefined
  /** The keys that this build has added to the host's `plainDuplicates`. They are logged at the end of its start. */
  plainDuplicates: ReadonlyArray<string> | undefined
  /** Whether a step has set something on its fiber. */
  hasLocals: boolean = false
  /** Whether a step has put out anything but one declared service. */
  hasExtras: boolean = false
  releasing: boolean = false
  watcher: Watcher | undefined

  constructor(plan: Plan, host: Host, parent?: readonly [Build, Step], given?: unknown, home?: Home) {
    this.plan = plan
    this.host = host
    this.parent = parent
    this.given = given
    this.home = home
    this.values = Array<unknown>(plan.size).fill(Absent)
    this.runs = Array<undefined>(plan.steps.length).fill(undefined)
  }
}

export const makeShown = (): Shown => ({
  services: new Map(),
  undeclared: new Map(),
  context: undefined,
  since: undefined,
  added: 0,
})

export const errorOf = (build: Build, fault: Fault): Error => wiringError([fault], build.host.environment)

/** The runs that have started and not ended. */
export const starting = (build: Build): Array<Run> =>
  build.runs.filter((run): run is Run => !!run && !run.ended)

export const hasEnded = ({ runs }: Build, { at }: Step): boolean =>
  runs[at] === null || runs[at]?.ended === true

/** Lets the fiber that drives the start look again. */
export const wake = (build: Build, exit: Exit.Exit<void>): void => {
  const resume = build.resume
  build.resume = undefined
  resume?.(exit)
}
