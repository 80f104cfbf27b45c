/** A wiring as plain data. It holds names only, never a service's value, and survives `JSON.stringify`. */
import type { Fault } from "../internal/model/fault.ts"

/** One wiring, or each of a set of environments. */
export interface Graph {
  readonly wirings: ReadonlyArray<WiringGraph>
}

/** The services of one wiring, with those of its lifetimes and private parts. */
export interface WiringGraph {
  readonly environment: string | undefined
  readonly services: ReadonlyArray<Service>
  readonly faults: ReadonlyArray<Fault>
}

/** One node of the graph: a service, or a listed entry that provides no known service. */
export interface Service {
  /** Unique in its wiring, such as `Db` or `request > CurrentUser`. */
  readonly id: string
  /** The service's key. */
  readonly name: string
  /**
   * Where it comes from.
   * - `provided`: a declared provider. `given`: each opening of its lifetime. `outside`: the layer's own needs.
   * - `inherited`: a parent, and it is wrapped here. `undeclared`: a plain layer, if any provides it.
   * - `absent`: nowhere, and every need of it is optional. `missing`: nowhere, which is a fault.
   *
   * Three kinds are not services: a `task` is a declared layer that provides nothing, and a `plain` layer and
   * a `plain override` do not say what they provide.
   */
  readonly kind:
    | "provided"
    | "given"
    | "outside"
    | "inherited"
    | "undeclared"
    | "absent"
    | "missing"
    | "task"
    | "plain"
    | "plain override"
  readonly provider: Source | undefined
  /** `"application"`, or the name of the lifetime that it is built in. */
  readonly lifetime: string
  /** The id of the service whose lifetime or private part it is in. */
  readonly owner: string | undefined
  /** Whether that is a private part, which only the owner sees: a candidate, a lazy or a reloadable part. */
  readonly isPrivate: boolean
  /** The names of the candidates, if it is a choice among several. */
  readonly candidates: ReadonlyArray<string>
  /** The name of the candidate that it belongs to, if its owner chooses among several. */
  readonly candidate: string | undefined
  readonly needs: ReadonlyArray<Need>
  /** Innermost first. */
  readonly wrappers: ReadonlyArray<Source>
  /** The providers whose place it took, through an override or a swap. */
  readonly overrides: ReadonlyArray<string>
  /** Whether its provider is a default. */
  readonly isDefault: boolean
  /** The defaults that gave way to its provider. */
  readonly defaults: ReadonlyArray<string>
  /** The environments that its provider is restricted to. */
  readonly only: ReadonlyArray<string> | undefined
  /** `unneeded` is built although no declared provider needs it. `unused` is never built, given the roots. */
  readonly use: "root" | "needed" | "unneeded" | "unused"
  /** The messages of the faults that are about it, cut off after 300 characters. */
  readonly faults: ReadonlyArray<string>
  /** The name of the module that lists its provider. */
  readonly module?: string | undefined
  /** Whether that module keeps it to itself. */
  readonly isHidden?: boolean | undefined
  /** Whether its provider is ambient, so that all else starts after it and sees what it sets. */
  readonly isAmbient?: boolean | undefined
  /** Whether it is only handed to other layers, by `Layer.provide`. The command reads that from the source. */
  readonly isSealed?: boolean | undefined
  /** What its layer changes for those built on it. The command reads that from the source. */
  readonly sets?: "config" | "logger" | "tracer" | "clock" | undefined
}

/** A provider, a wrapper or a plain layer. */
export interface Source {
  /** What `Provider.named` gave it, or else a layer's variable, if the command has read the source. */
  readonly name: string | undefined
  /** The same number throughout one `Graph` for the same value, which tells unnamed ones apart. */
  readonly identity: number
  /** Where it is written, if the command has read the source. */
  readonly place?: Place | undefined
}

/** A line of a file, whose path is relative to where the command is run. */
export interface Place {
  readonly file: string
  readonly line: number
}

/** An edge of the graph, from a service to one that it needs. */
export interface Need {
  /** The id of the service that is needed. */
  readonly id: string
  /**
   * `wrapper`: only a wrapper needs it. `holds`: it is in a lifetime or private part of the service.
   * `sealed`: the service's layer has it built in.
   */
  readonly kind: "required" | "optional" | "wrapper" | "holds" | "sealed"
}

/** How long one start took. Times are in milliseconds since it began. */
export interface Timings {
  readonly environment: string | undefined
  readonly total: number
  /** In the order that they started. */
  readonly providers: ReadonlyArray<Timing>
  /** The chain of providers, each waiting for the one before, that the start took as long as. */
  readonly criticalPath: ReadonlyArray<string>
}

/** How long one provider took. */
export interface Timing {
  readonly service: string
  readonly provider: string | undefined
  readonly start: number
  readonly duration: number
  /** False if it failed or was interrupted. Its duration then runs to the end of the failed start. */
  readonly finished: boolean
  /** Whether it is on the critical path. */
  readonly critical: boolean
}
