/** Turns nested wirings into one list of entries and inclusions of modules. */
import { typed } from "../model/cast.ts"
import { makeNode, noBody, type Node, nodeOf, none } from "../model/node.ts"
import { type Wiring, wiringOf } from "../model/wiring.ts"
import type { Item, Listed, Module, Notes, Within } from "./listed.ts"

/** Where some entries are being flattened. */
export interface Flattening {
  readonly notes: Notes
  /** The modules that have been met on this level. */
  readonly modules: Map<Wiring, Module>
  readonly within: Within | undefined
}

/** The real type of `Wiring.expand`. */
export type Expand = (wiring: Wiring, flattening: Flattening) => ReadonlyArray<Item>

/** On the stack, this marks the end of a nested wiring. */
const Leave = {}

export const flatten = (
  entries: ReadonlyArray<unknown>,
  notes: Notes,
  modules: Map<Wiring, Module> = new Map(),
  within?: Within,
): Array<Item> => {
  const items: Array<Item> = []
  // With a stack in the place of recursion, wirings may be nested to any depth.
  const stack = entries.toReversed()
  while (stack.length > 0) {
    const entry = stack.pop()
    const node = nodeOf(entry)
    const wiring = node ? undefined : wiringOf(entry)
    if (entry === Leave) {
      within = within?.outer
    } else if (!wiring) {
      items.push(list(node ?? makeNode("plain", none, none, noBody, typed(entry)), entry, notes, within))
    } else if (wiring.expand) {
      for (const item of typed<Expand>(wiring.expand)(wiring, { notes, modules, within })) items.push(item)
    } else {
      within = { wiring, outer: within }
      stack.push(Leave)
      for (let index = wiring.entries.length; index-- > 0;) stack.push(wiring.entries[index])
    }
  }
  return items
}

const list = (declared: Node, source: unknown, notes: Notes, within: Within | undefined): Listed => {
  const node = notes.withTypes?.(declared) ?? declared
  return {
    node,
    source,
    provides: node.provides,
    opaque: node.kind === "plain" && node === declared,
    replaces: none,
    isOverride: false,
    children: node.children?.map((child) => flatten(child.entries, notes)) ?? none,
    within,
  }
}
