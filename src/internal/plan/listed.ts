/** What flattening makes of a wiring, and the notes that every pass shares. */
import type { Fault } from "../model/fault.ts"
import type { AnyTag, Node, UntypedLayer } from "../model/node.ts"
import type { Wiring } from "../model/wiring.ts"

/** The wirings around an entry, from the innermost out. */
export interface Within {
  readonly wiring: Wiring
  readonly outer: Within | undefined
}

/** One provider or layer, as the overrides and swaps around it have left it. */
export interface Listed {
  readonly node: Node
  /** The value that the user listed. */
  readonly source: unknown
  /** Those of `node.provides` that no override has taken. */
  readonly provides: ReadonlyArray<string>
  /** Whether only building it tells what it provides and needs. */
  readonly opaque: boolean
  /** The entries whose place it took. */
  readonly replaces: ReadonlyArray<Replaced>
  /** Whether `Wiring.override` put it there. */
  readonly isOverride: boolean
  /** The items of each of `node.children`. */
  readonly children: ReadonlyArray<ReadonlyArray<Item>>
  readonly within: Within | undefined
}

export interface Replaced {
  readonly listed: Listed
  /** Whether all of its services are known to be replaced, so that it need not be built. */
  readonly whole: boolean
}

/** A module on one level. All its inclusions share it, so a rewrite through one reaches them all. */
export interface Module {
  readonly source: Wiring
  /** `undefined` once it has been swapped out, and only holds its replacement. */
  name: string | undefined
  exposes: ReadonlyArray<AnyTag> | undefined
  items: ReadonlyArray<Item>
  /** The overrides and swaps that changed it, or a module that it includes. */
  readonly rewrites: Set<Wiring>
}

export interface Inclusion {
  readonly module: Module
  readonly within: Within | undefined
  /** Adds the module's entries to a level, whose type this file cannot name. */
  readonly include: (level: never, module: Module) => void
}

export type Item = Listed | Inclusion

export interface Notes {
  readonly faults: Array<Fault>
  /** Is told the entries that each fault is about: the consumer, or the duplicates. */
  readonly onFault?: ((fault: Fault, about: ReadonlyArray<Listed>) => void) | undefined
  /** What each plain override provides. Only building one tells. */
  readonly built?: ReadonlyMap<unknown, ReadonlyMap<string, unknown>> | undefined
  /** The plain overrides that are not in `built`. */
  readonly unbuilt: Set<UntypedLayer>
  /** Set if the plan is not final. The runtime, which knows its real type, must run it and then plan again. */
  prepare?: unknown
  /** Is told the steps of each cycle, and gives whether to report it. Without it only the first is reported. */
  readonly isNewCycle?: ((members: ReadonlyArray<object>) => boolean) | undefined
  /** Gives a plain layer's node with what its type says filled in. Only the command can read types. */
  readonly withTypes?: ((node: Node) => Node) | undefined
}

export const report = (notes: Notes, fault: Fault, ...about: Array<Listed>): void => {
  const same = notes.faults.find(({ message }) => message === fault.message)
  if (!same) notes.faults.push(fault)
  notes.onFault?.(same ?? fault, about)
}

/** The services that an entry is the provider of. A wrapper only wraps its service. */
export const ownKeys = ({ node, provides }: Listed): ReadonlyArray<string> =>
  node.role === "wrapper" ? [] : provides

/** The layer by which a memo map knows an entry, wherever else it is sealed. */
export const layerOf = ({ node, source }: Listed): unknown => node.layer ?? source

/** The entries of `items` and of their modules, each module once. */
export const entriesIn = (items: ReadonlyArray<Item>, seen: Set<Module> = new Set()): Array<Listed> =>
  items.flatMap((item) =>
    "node" in item ? item : seen.has(item.module) ? [] : entriesIn(item.module.items, seen.add(item.module)),
  )
