/** Random graphs of providers that hold resources, and the mishaps to inject into them. */
import * as fc from "fast-check"

export const kinds = [
  "sync",
  "make",
  "fromLayer",
  "plain",
  "borrower",
  "wrapper",
  "choice",
  "lifetime",
] as const
export const places = ["before acquiring", "while acquiring", "after acquiring", "while releasing"] as const
export const mishaps = ["failure", "defect", "throw", "own interruption", "caller's interruption"] as const

/** How the program uses a lifetime. What it starts `in the background` or `leaves open` ends at shutdown. */
export const uses = [
  "run",
  "run twice at once",
  "open",
  "leave open",
  "run in the background",
  "run by key",
] as const

export interface Part {
  readonly kind: (typeof kinds)[number]
  /** Each picks one of the services that come before it. */
  readonly needs: ReadonlyArray<number>
  /** How often it yields to other fibers in acquiring and in releasing. With 0 it is synchronous. */
  readonly pauses: number
  /** Where it is listed, if it may be listed anywhere. */
  readonly position: number
  readonly use: (typeof uses)[number]
  /** The wiring of a lifetime or of a choice's candidate. */
  readonly inside: ReadonlyArray<Part>
}

export interface Injection {
  /** Picks one of the resources. */
  readonly target: number
  readonly place: (typeof places)[number]
  readonly mishap: (typeof mishaps)[number]
}

export interface Trial {
  readonly parts: ReadonlyArray<Part>
  readonly injections: ReadonlyArray<Injection>
  /** Interrupts the caller after so many turns of the scheduler, wherever it then is. */
  readonly interruptAfter: number | undefined
  /** A fiber yields after so many operations. A small number puts a turn between any two of the builder's. */
  readonly operations: number
}

const parts = (depth: number): fc.Arbitrary<Array<Part>> =>
  fc.array(
    fc.record({
      kind: fc.constantFrom(...(depth < 2 ? kinds : kinds.slice(0, -2)), "make"),
      needs: fc.array(fc.nat(20), { maxLength: 3 }),
      pauses: fc.constantFrom(0, 0, 1, 2, 5),
      position: fc.nat(20),
      use: fc.constantFrom(...uses),
      inside: depth < 2 ? parts(depth + 1) : fc.constant([]),
    }),
    depth === 0 ? { minLength: 3, maxLength: 10 } : { minLength: 1, maxLength: 4 - depth },
  )

export const trials: fc.Arbitrary<Trial> = fc.record({
  parts: parts(0),
  injections: fc.array(
    fc.record({
      target: fc.nat(100),
      place: fc.constantFrom(...places, "while releasing"),
      mishap: fc.constantFrom(...mishaps),
    }),
    { minLength: 1, maxLength: 2 },
  ),
  interruptAfter: fc.option(fc.nat(150), { nil: undefined, freq: 2 }),
  operations: fc.constantFrom(2048, 2048, 5, 7, 11, 23),
})
