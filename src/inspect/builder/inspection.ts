import type { Fault } from "../../internal/model/fault.ts"
import type { Service, Source, WiringGraph } from "../model.ts"
import type { SourceLayer } from "../source/model.ts"

/** An entry that a fault is about. An entry that did not get into the plan has no service. */
export interface FaultyEntry {
  readonly provider: Source | undefined
  readonly service: Service | undefined
}

/** A wiring's graph, with what `check` has to know beyond it. */
export interface Inspection {
  readonly graph: WiringGraph
  /** The entries that caused each fault: the consumer, the duplicate providers or the members of a cycle. */
  readonly faultyEntries: ReadonlyMap<Fault, ReadonlyArray<FaultyEntry>>
  /** The mocks that replace only a part of a layer, which is built for its other services. */
  readonly partial: ReadonlyArray<{ readonly mock: Service; readonly real: Source }>
  /** The services that a plan has, without those that only the source shows. */
  readonly listed: ReadonlySet<Service>
  /** What the source says of the plan's entries. */
  readonly layers: ReadonlyArray<SourceLayer>
  /** For each service, the innermost layer in the source that provides it. */
  readonly sourceLayers: ReadonlyMap<Service, SourceLayer>
  /** The keys that some layer may be using although no edge shows it. */
  readonly unlinkedNeeds: ReadonlySet<string> | "any"
  readonly isByHand: boolean
}
