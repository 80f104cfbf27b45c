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
  "private",
  "exposes nothing",
  "two modules of one name",
] as const

/** What gets past the compiler, each with words from its place in `docs/errors.md`. */
export const limits = {
  reference: "`Context.Reference`",
  swap: "A swap of a layer that is not listed",
  namesakes: "Two different modules with one name",
  wrapper: "wraps its own plain layer of that service",
}

export interface Fault {
  readonly kind: (typeof faultKinds)[number]
  /** The services that a report of it may name. */
  readonly services: Array<string>
  /** Whether it must show at run time too, where a plain layer's services and needs cannot be read. */
  readonly showsAtRunTime: boolean
  /** Why types may not see it. */
  readonly limit: keyof typeof limits | undefined
}

/** What a build, or one opening of a lifetime or part, gives. */
export interface Opening {
  readonly services: Record<string, string>
  /** Its lifetimes, lazy parts and reloads, by the key of their opener. */
  readonly opened: Record<string, Opening>
  /** The lines that its providers log. */
  readonly log: Array<string>
}

export interface Verdict {
  readonly faults: Array<Fault>
  /** What the faults look like to types that cannot tell one reference from another. */
  readonly symptoms: Array<Fault>
  /** Types follow a swap by the layer's type. If another entry may have that type, they may be too strict. */
  readonly ambiguous: boolean
  /** The plain overrides, which are built once whether or not anything uses them. */
  readonly builtFirst: Array<string>
  /** The services in the layer's type. */
  readonly exposed: Array<string>
  readonly expected: Opening | undefined
}
