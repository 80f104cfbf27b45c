import * as Exit from "effect/Exit"
import type * as Tracer from "effect/Tracer"
import type { Watcher } from "../../internal/runtime/steps.ts"
import { labelOf } from "../../internal/model/node.ts"
import type { Plan, Step } from "../../internal/plan/step.ts"
import { stepNamesOf } from "../builder/stepNames.ts"
import type { Timings } from "../model.ts"

export interface Instruments {
  /** In nanoseconds. */
  readonly now: () => bigint
  readonly span: (name: string, options: Tracer.SpanOptions) => Tracer.Span | undefined
}

interface Measurement {
  readonly service: string
  readonly provider: string | undefined
  readonly span: Tracer.Span | undefined
  readonly start: bigint
  /** Of the providers that it waited for, the one that ended last. */
  readonly after: Measurement | undefined
  end: bigint | undefined
  /** Its place in the order of ending, which a coarse clock would not tell. */
  endOrder: number
}

/** Records when each provider of one build starts and ends. */
export class TimingRecorder {
  private readonly measurements = new Map<Step, Measurement>()
  private readonly names: ReadonlyMap<Step, ReadonlyArray<string>>
  /** The steps that have yet to end. */
  private readonly pending: Set<Step>
  private readonly span: Tracer.Span | undefined
  private readonly start: bigint
  private readonly environment: string | undefined
  private readonly instruments: Instruments
  private readonly deliver: (timings: Timings) => void
  private ended = 0
  private last: Measurement | undefined
  private lastInSequence: Measurement | undefined
  private lastAmbient: Measurement | undefined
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
    this.names = stepNamesOf(plan)
    this.pending = new Set([...plan.order, ...plan.sequence])
    this.span = instruments.span("start wiring", { attributes: attribute("environment", environment) })
    this.start = instruments.now()
    if (this.pending.size === 0) this.stop(Exit.void)
  }

  readonly watcher: Watcher = (step) => {
    const { node } = step
    const service = node.role === "wrapper" ? labelOf(node) : this.names.get(step)!.join(", ")
    const attributes = attribute("provider", node.name)
    const measurement: Measurement = {
      service,
      provider: node.name,
      span: this.instruments.span(`provide ${service}`, { parent: this.span, attributes }),
      start: this.instruments.now(),
      after: this.awaitedBy(step),
      end: undefined,
      endOrder: 0,
    }
    this.measurements.set(step, measurement)
    return () => {
      if (this.stopped) return
      measurement.end = this.instruments.now()
      this.ended += 1
      measurement.endOrder = this.ended
      measurement.span?.end(measurement.end, Exit.void)
      this.last = measurement
      if (step.done) this.lastInSequence = measurement
      if (step.node.ambient) this.lastAmbient = measurement
      this.pending.delete(step)
      if (this.pending.size === 0) this.stop(Exit.void)
    }
  }

  /** Ends what is still open with `exit`, and delivers the timings unless it has already. */
  stop(exit: Exit.Exit<unknown, unknown>): void {
    if (this.stopped) return
    this.stopped = true
    const end = this.instruments.now()
    const measurements = [...this.measurements.values()]
    const unfinished = measurements.filter((measurement) => measurement.end === undefined)
    for (const measurement of unfinished) measurement.span?.end(end, exit)
    const critical = new Set<Measurement>()
    const final = unfinished.at(0) ?? this.last
    for (let measurement = final; measurement; measurement = measurement.after) critical.add(measurement)
    const criticalPath = [...critical].toReversed().map(({ service }) => service)
    this.span?.attribute("wiring.critical_path", criticalPath.join(" -> "))
    this.span?.end(end, exit)
    this.deliver({
      environment: this.environment,
      total: milliseconds(end - this.start),
      providers: measurements.map((measurement) => ({
        service: measurement.service,
        provider: measurement.provider,
        start: milliseconds(measurement.start - this.start),
        duration: milliseconds((measurement.end ?? end) - measurement.start),
        finished: measurement.end !== undefined,
        critical: critical.has(measurement),
      })),
      criticalPath,
    })
  }

  /** A plain layer waits for everything that can be built before it, and all wait for what is ambient. */
  private awaitedBy(step: Step): Measurement | undefined {
    if (step.done && !step.node.ambient) return this.last
    return step.waits
      .map((slot) =>
        slot.step ? this.measurements.get(slot.step) : slot.namespace ? this.lastInSequence : undefined,
      )
      .reduce(
        (latest, measurement) =>
          (measurement?.endOrder ?? 0) > (latest?.endOrder ?? 0) ? measurement : latest,
        this.lastAmbient,
      )
  }
}

const milliseconds = (nanoseconds: bigint): number => Number(nanoseconds) / 1e6

const attribute = (name: string, value: string | undefined): Record<string, string> =>
  value === undefined ? {} : { [`wiring.${name}`]: value }
