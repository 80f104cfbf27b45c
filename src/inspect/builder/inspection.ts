import type { Fault } from "../../internal/model/fault.ts"
import type { Service, Source, WiringGraph } from "../model.ts"
import type { SourceLayer } from "../source/model.ts"

/** An entry that a fault is about. One that did not get into the plan has no service. */
export interface Culprit {
  readonly provider: Source | undefined
  readonly service: Service | undefined
}

/** A wiring's graph, with what `check` has to know beyond it. */
export interface Inspection {
  readonly graph: WiringGraph
  /** By fault: the consumer, the rivals or the members of a cycle. */
  readonly culprits: ReadonlyMap<Fault, ReadonlyArray<Culprit>>
  /** The mocks that replace only a part of a layer, which is built for its other services. */
  readonly partial: ReadonlyArray<{ readonly mock: Service; readonly real: Source }>
  /** The services that a plan has, as against those that only the source shows. */
  readonly listed: ReadonlySet<Service>
  /** What the source says of the plan's entries. */
  readonly layers: ReadonlyArray<SourceLayer>
  /** By service, the innermost layer that the source shows to make it. */
  readonly makers: ReadonlyMap<Service, SourceLayer>
  /** The keys that some layer may be using although no arrow shows it. */
  readonly unseen: ReadonlySet<string> | "any"
  readonly isByHand: boolean
}
