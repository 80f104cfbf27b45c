/** Takes down when each provider of one build starts and ends. */
import * as Exit from "effect/Exit"
import type * as Tracer from "effect/Tracer"
import type { Watcher } from "../../internal/build/state.ts"
import { labelOf } from "../../internal/model/node.ts"
import type { Plan, Step } from "../../internal/plan/step.ts"
import type { Timings } from "../model.ts"
import { namesOf } from "../builder/stepNames.ts"

export interface Instruments {
  /** In nanoseconds. */
  readonly now: () => bigint
  readonly span: (name: string, options: Tracer.SpanOptions) => Tracer.Span | undefined
}

interface Lap {
  readonly service: string
  readonly provider: string | undefined
  readonly span: Tracer.Span | undefined
  readonly start: bigint
  /** Of those that it waited for, the last to end. */
  readonly after: Lap | undefined
  end: bigint | undefined
  /** Its place in the order of ending, which a coarse clock would not tell. */
  place: number
}

export class Recording {
  private readonly laps = new Map<Step, Lap>()
  private readonly names: ReadonlyMap<Step, ReadonlyArray<string>>
  /** The steps that have yet to end. */
  private readonly pending: Set<Step>
  private readonly span: Tracer.Span | undefined
  private readonly start: bigint
  private readonly environment: string | undefined
  private readonly instruments: Instruments
  private readonly deliver: (timings: Timings) => void
  private ended = 0
  private last: Lap | undefined
  private lastInSequence: Lap | undefined
  private lastAmbient: Lap | undefined
  private stopped = false

  constructor(
    plan: Plan,
    environment: string | undefined,
    instruments: Instruments,
    deliver: (timings: Timings) => void,
  ) {
    this.environment = environment
    this.instruments = instruments
    this.deliver = deliver
    this.names = namesOf(plan)
    this.pending = new Set([...plan.order, ...plan.sequence])
    this.span = instruments.span("start wiring", { attributes: attribute("environment", environment) })
    this.start = instruments.now()
    if (this.pending.size === 0) this.stop(Exit.void)
  }

  readonly watcher: Watcher = (step) => {
    const { node } = step
    const service = node.role === "wrapper" ? labelOf(node) : this.names.get(step)!.join(", ")
    const attributes = attribute("provider", node.name)
    const lap: Lap = {
      service,
      provider: node.name,
      span: this.instruments.span(`provide ${service}`, { parent: this.span, attributes }),
      start: this.instruments.now(),
      after: this.awaitedBy(step),
      end: undefined,
      place: 0,
    }
    this.laps.set(step, lap)
    return () => {
      if (this.stopped) return
      lap.end = this.instruments.now()
      lap.place = ++this.ended
      lap.span?.end(lap.end, Exit.void)
      this.last = lap
      if (step.done) this.lastInSequence = lap
      if (step.node.ambient) this.lastAmbient = lap
      this.pending.delete(step)
      if (this.pending.size === 0) this.stop(Exit.void)
    }
  }

  /** Ends what is still open with `exit`, and delivers the timings unless it has already. */
  stop(exit: Exit.Exit<unknown, unknown>): void {
    if (this.stopped) return
    this.stopped = true
    const end = this.instruments.now()
    const laps = [...this.laps.values()]
    const unfinished = laps.filter((lap) => lap.end === undefined)
    for (const lap of unfinished) lap.span?.end(end, exit)
    const critical = new Set<Lap>()
    const final = unfinished.at(0) ?? this.last
    for (let lap = final; lap; lap = lap.after) critical.add(lap)
    const criticalPath = [...critical].toReversed().map(({ service }) => service)
    this.span?.attribute("wiring.critical_path", criticalPath.join(" -> "))
    this.span?.end(end, exit)
    this.deliver({
      environment: this.environment,
      total: milliseconds(end - this.start),
      providers: laps.map((lap) => ({
        service: lap.service,
        provider: lap.provider,
        start: milliseconds(lap.start - this.start),
        duration: milliseconds((lap.end ?? end) - lap.start),
        finished: lap.end !== undefined,
        critical: critical.has(lap),
      })),
      criticalPath,
    })
  }

  /** A plain layer waits for everything that can be built before it, and all wait for what is ambient. */
  private awaitedBy(step: Step): Lap | undefined {
    if (step.done && !step.node.ambient) return this.last
    return step.waits
      .map((slot) => (slot.step ? this.laps.get(slot.step) : slot.room ? this.lastInSequence : undefined))
      .reduce((latest, lap) => ((lap?.place ?? 0) > (latest?.place ?? 0) ? lap : latest), this.lastAmbient)
  }
}

const milliseconds = (nanoseconds: bigint): number => Number(nanoseconds) / 1e6

const attribute = (name: string, value: string | undefined): Record<string, string> =>
  value === undefined ? {} : { [`wiring.${name}`]: value }
