/** What the oracle says of a wiring. */

export const faultKinds = [
  "missing",
  "duplicate",
  "cycle",
  "order",
  "captive",
  "environment",
  "override of nothing",
  "override of a plain layer",
  "plain override with needs",
  "swap of nothing",
  "default against a plain layer",
  "member from a plain layer",
  "member in a private part",
] as const

export interface Fault {
  readonly kind: (typeof faultKinds)[number]
  /** The services that a report of it may name. */
  readonly services: Array<string>
  /** Whether it must show at run time too, where a plain layer's services and needs cannot be read. */
  readonly showsAtRunTime: boolean
}

/** What a build, or one opening of a lifetime, gives. */
export interface Opening {
  readonly services: Record<string, string>
  /** By the key of their opener. */
  readonly lifetimes: Record<string, Opening>
  /** The lines that its providers log. */
  readonly log: Array<string>
}

export interface Verdict {
  readonly faults: Array<Fault>
  /** Types follow a swap by the layer's type. If another entry may have that type, they may be too strict. */
  readonly ambiguous: boolean
  /** The plain overrides, which are built once whether or not anything uses them. */
  readonly builtFirst: Array<string>
  readonly expected: Opening | undefined
}
