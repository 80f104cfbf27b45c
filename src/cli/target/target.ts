/** The target of a command: the `file#export` that was asked for, and the wiring or layer that it resolves to. */
import type { GraphOptions } from "../../inspect/graph.ts"
import type { SourceLookup } from "../../inspect/source/lookup.ts"
import type { SourceLayer } from "../source/index.ts"
import type { Inspectable } from "./exports.ts"

export type Boundary = Pick<GraphOptions, "roots" | "needs">

export interface WiringTarget {
  readonly kind: "wiring"
  readonly value: Inspectable
  readonly boundary: Boundary
  readonly lookup: SourceLookup
}

export interface HandWiredTarget {
  readonly kind: "by hand"
  readonly layer: SourceLayer
  /** The wiring that one of its parts is the layer of, if the source tells all of it. */
  readonly wiringOf: (part: SourceLayer) => WiringTarget | undefined
}

export type ResolvedTarget = WiringTarget | HandWiredTarget

export interface Target {
  readonly file: string
  readonly name: string | undefined
  /**
   * `one`: the wiring that is named or obvious. `uses`: a wiring once for each layer that the file makes of it,
   * with that layer's `roots` and `needs`.
   */
  readonly wants: "one" | "uses"
}

/** The file has loaded, and has no such wiring. */
export class NoWiring extends Error {}
