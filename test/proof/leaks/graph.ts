/** Random graphs of providers that hold resources, and the mishaps to inject into them. */
import * as fc from "fast-check"

const holderKinds = ["module", "choice", "lifetime", "lazy", "reloadable"] as const

const simpleKinds = [
  "sync",
  "make",
  "fromLayer",
  "plain",
  "borrower",
  "wrapper",
  "ambient provider",
  "ambient layer",
  "module again",
  "sharer",
  "sealer",
] as const
export const kinds = [...simpleKinds, ...holderKinds] as const
export const places = ["before acquiring", "while acquiring", "after acquiring", "while releasing"] as const
export const mishaps = [
  "failure",
  "defect",
  "throw",
  "own interruption",
  "caller's interruption",
  "hang",
] as const

/** How the program uses a lifetime. What it starts `in the background` or `leaves open` ends at shutdown. */
export const uses = [
  "run",
  "run twice at once",
  "open",
  "leave open",
  "run in the background",
  "run by key",
] as const

export const longestPause = 5

/** One of several callers of a lazy part, a reload or a key. */
export interface Caller {
  /** How often it pauses before it calls. */
  readonly arrives: number
  readonly givesUp: { readonly turns: number } | { readonly seconds: number }
}

export interface Part {
  /** A sharer seals a new layer that nothing lists. A sealer seals an earlier layer, which is listed or a sharer's. */
  readonly kind: (typeof kinds)[number]
  /** Each picks one of the services that come before it. */
  readonly needs: ReadonlyArray<number>
  /** How often it yields to other fibers in acquiring and in releasing. With 0 it is synchronous. */
  readonly pauses: number
  /** Where it is listed, if it may be listed anywhere. */
  readonly position: number
  readonly use: (typeof uses)[number]
  /** If there are any, they call its late build in the place of the program. */
  readonly callers: ReadonlyArray<Caller>
  /** The wiring of a module, a lifetime or a private part. */
  readonly inside: ReadonlyArray<Part>
}

/** Another wiring under the application's memo map. It seals one of the application's layers, over needs of its own. */
export interface Sibling {
  /** Picks the layer, and whether the entry that seals it is declared. */
  readonly pick: number
  readonly pauses: number
  /** Whether it starts before the application, or else while the program runs. */
  readonly startsFirst: boolean
  /** Whether it is released while the program runs, or else after the application. */
  readonly stopsFirst: boolean
}

export interface Injection {
  /** Picks one of the resources. */
  readonly target: number
  readonly place: (typeof places)[number]
  readonly mishap: (typeof mishaps)[number]
  /** It strikes each time, or else only the first or the second time. A reloadable part's first build is the start's. */
  readonly time: "each" | 1 | 2
}

export interface Trial {
  readonly parts: ReadonlyArray<Part>
  readonly siblings: ReadonlyArray<Sibling>
  readonly injections: ReadonlyArray<Injection>
  /** Interrupts the caller after so many turns of the scheduler, wherever it then is. */
  readonly interruptAfter: number | undefined
  /** A fiber yields after so many operations. A small number puts a turn between any two of the builder's. */
  readonly operations: number
  /** Whether each pause takes a second, so that a deadline can pass at any point of a start. */
  readonly isSlow: boolean
  /** In milliseconds. No release takes as long as `stopTimeout`, unless it hangs. */
  readonly options: {
    readonly startTimeout: number | undefined
    readonly stopTimeout: number | undefined
    readonly stopConcurrently: boolean
  }
}

const caller: fc.Arbitrary<Caller> = fc.record({
  arrives: fc.constantFrom(0, 0, 1, 2, 12),
  givesUp: fc.oneof(
    fc.record({ turns: fc.nat(20) }),
    fc.record({ seconds: fc.constantFrom(1, 3, 12, 30, 4000) }),
  ),
})

const part = (among: ReadonlyArray<Part["kind"]>, inside: fc.Arbitrary<Array<Part>>): fc.Arbitrary<Part> =>
  fc.record({
    kind: fc.constantFrom(...among),
    needs: fc.array(fc.nat(20), { maxLength: 3 }),
    pauses: fc.constantFrom(0, 0, 1, 2, longestPause),
    position: fc.nat(20),
    use: fc.constantFrom(...uses, "run by key", "run by key"),
    callers: among.includes("lazy") ? fc.array(caller, { maxLength: 3 }) : fc.constant([]),
    inside,
  })

const parts = (depth: number): fc.Arbitrary<Array<Part>> => {
  const simple = part([...simpleKinds, "make", "sealer"], fc.constant([]))
  if (depth === 2) return fc.array(simple, { minLength: 1, maxLength: 2 })
  const holder = part([...holderKinds, "module", "lifetime", "lifetime", "lazy"], parts(depth + 1))
  const lengths = depth === 0 ? { minLength: 2, maxLength: 8 } : { minLength: 1, maxLength: 3 }
  return fc.array(fc.oneof({ withCrossShrink: true }, { arbitrary: simple, weight: 2 }, holder), lengths)
}

const outline = ({ kind, needs, pauses, position, use, callers, inside }: Part): string =>
  [
    kind === "lifetime" ? `lifetime to ${use}` : kind,
    needs.length > 0 && `needs ${needs}`,
    pauses > 0 && `pauses ${pauses}`,
    position > 0 && `at ${position}`,
    callers.length > 0 && JSON.stringify(callers),
    inside.length > 0 && `[${inside.map(outline).join("; ")}]`,
  ]
    .filter(Boolean)
    .join(" ")

/** A trial in one line, for a report. */
export const printed = ({ parts: all, ...rest }: Trial) =>
  `${all.map(outline).join("; ")} ${JSON.stringify(rest)}`

const sibling: fc.Arbitrary<Sibling> = fc.record({
  pick: fc.nat(20),
  pauses: fc.constantFrom(0, 0, 1, 2),
  startsFirst: fc.boolean(),
  stopsFirst: fc.boolean(),
})

const alone: fc.Arbitrary<Trial> = fc.record({
  parts: parts(0),
  siblings: fc.constant([]),
  injections: fc.array(
    fc.record({
      target: fc.nat(100),
      place: fc.constantFrom(...places, "while releasing"),
      mishap: fc.constantFrom(...mishaps, "hang", "hang"),
      time: fc.constantFrom("each" as const, "each" as const, 1 as const, 2 as const),
    }),
    { minLength: 1, maxLength: 2 },
  ),
  interruptAfter: fc.option(fc.nat(150), { nil: undefined, freq: 2 }),
  operations: fc.constantFrom(2048, 2048, 5, 7, 11, 23),
  isSlow: fc.constantFrom(false, false, true),
  options: fc.record({
    startTimeout: fc.constantFrom(undefined, undefined, undefined, 4000, 15_000, 600_000),
    stopTimeout: fc.constantFrom(undefined, 20_000),
    stopConcurrently: fc.boolean(),
  }),
})

/** A sharer is added at the end, so that the siblings have a layer to share. */
const withSiblings: fc.Arbitrary<Trial> = fc
  .tuple(alone, part(["sharer"], fc.constant([])), fc.array(sibling, { minLength: 1, maxLength: 2 }))
  .map(([trial, sharer, siblings]) => ({ ...trial, parts: [...trial.parts, sharer], siblings }))

export const trials = fc.oneof({ withCrossShrink: true }, { arbitrary: alone, weight: 4 }, withSiblings)
