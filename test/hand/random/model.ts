/** A random application as plain data, from which both its hand wiring and its wiring are made. */

export const settings = ["level", "config", "logger", "tracer"] as const
export type Setting = (typeof settings)[number]

export const shapes = ["fresh", "withSpan", "unwrap", "suspend", "orDie", "unwrap, made anew"] as const
export const waysToBuild = ["Effect.provide", "Layer.build", "Layer.buildWithMemoMap"] as const

/** One layer. Two that seal the same part share its layer by reference. */
export interface Part {
  /** Also the key of its service. */
  readonly name: string
  provides: boolean
  needs: ReadonlyArray<Part>
  /** What it has pre-provided with `Layer.provide`. */
  seals: ReadonlyArray<Part>
  /** What its body builds. */
  builds?: { readonly way: (typeof waysToBuild)[number]; readonly part: Part } | undefined
  sets: ReadonlyArray<Setting>
  /** Whether it puts out a service beyond its type, as a router's middleware does. */
  extra?: boolean | undefined
  shape?: (typeof shapes)[number] | undefined
  /** How often it yields before it acquires. */
  turns: number
  fails?: "with an error" | "with a defect" | "at release" | undefined
}

export interface Entry {
  readonly part: Part
  /** A plain layer if there is none. A `provider` is the layer rewritten with `Provider.make`. */
  form?: "declared" | "provider" | undefined
  ambient?: boolean | undefined
  module?: string | undefined
  /** Whether its module leaves it out of `exposes`. */
  hidden?: boolean | undefined
  /** Where the wiring lists it, if not in its place in the hand wiring. */
  listedAt?: number | undefined
  /** The wiring lists and seals another layer in its place, and then puts this one in. */
  mock?: "swap" | "override" | undefined
}

/**
 * Entries in an order that works. A `hand` stage is joined by hand on both sides of the comparison. A `run` or
 * `open` stage is a lifetime of the last wiring, or of the lifetime before it.
 */
export interface Stage {
  readonly kind: "hand" | "wiring" | "run" | "open"
  entries: ReadonlyArray<Entry>
}

export interface Application {
  stages: ReadonlyArray<Stage>
  /** A service of the application, for which the caller of the first lifetime provides another. */
  replaced?: Part | undefined
  /** How the program ends, if not in success. */
  ends?: "failure" | "interruption" | undefined
}

export const extraOf = (part: Part) => `beside ${part.name}`

export const isLifetime = (stage: Stage) => stage.kind === "run" || stage.kind === "open"

/** Whether it starts as soon as its needs allow. Any other builds in its listed turn. */
export const isConcurrent = (entry: Entry) => entry.form !== undefined && entry.part.provides

const insideOf = (part: Part) => (part.builds ? [...part.seals, part.builds.part] : part.seals)

/** `part`, and all that it seals or builds at any depth. */
export const reachOf = (part: Part): Array<Part> => [part, ...insideOf(part).flatMap(reachOf)]

/** Those that go through the memo map that `part` is given. */
export const memoizedIn = (part: Part): Array<Part> =>
  part.shape === "fresh" || part.shape === "unwrap, made anew"
    ? []
    : [part, ...part.seals.flatMap(memoizedIn)]

/** What its layer's type would say that it needs. */
export const openNeedsOf = (part: Part) => [...new Set(reachOf(part).flatMap(({ needs }) => needs))]

export const entriesOf = (application: Application) => application.stages.flatMap(({ entries }) => entries)

export const partsOf = (application: Application) => [
  ...new Set(entriesOf(application).flatMap(({ part }) => reachOf(part))),
]

/** The entries up to the last ambient one, which start before all others. */
export const earlyIn = ({ entries }: Stage) =>
  entries.slice(0, entries.findLastIndex(({ ambient }) => ambient) + 1)

export const listedOrderOf = ({ entries }: Stage) =>
  entries
    .map((entry, index) => ({ entry, at: entry.listedAt ?? index }))
    .toSorted((a, b) => a.at - b.at)
    .map(({ entry }) => entry)

/** `entries` in runs: those of one module together, and any other alone. */
export const groupsOf = (entries: ReadonlyArray<Entry>) => {
  const groups: Array<Array<Entry>> = []
  for (const entry of entries) {
    if (entry.module && groups.at(-1)?.[0]!.module === entry.module) groups.at(-1)!.push(entry)
    else groups.push([entry])
  }
  return groups
}
