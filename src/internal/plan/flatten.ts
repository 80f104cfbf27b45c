/** Turns nested wirings into one list of entries and inclusions, with their overrides and swaps carried out. */
import { typed } from "../model/cast.ts"
import { makeNeed, makeNode, noBody, type Node, nodeOf, none } from "../model/node.ts"
import { type Wiring, wiringOf } from "../model/wiring.ts"
import type { Item, Listed, Module, Notes, Within } from "./listed.ts"
import { override } from "./override.ts"
import { swap } from "./swap.ts"

const Leave = {}

export const flatten = (
  entries: ReadonlyArray<unknown>,
  notes: Notes,
  modules: Map<Wiring, Module> = new Map(),
  within?: Within,
): Array<Item> => {
  const items: Array<Item> = []
  // A stack, so that wirings may be nested to any depth.
  const stack = entries.toReversed()
  while (stack.length > 0) {
    const entry = stack.pop()
    const node = nodeOf(entry)
    const wiring = node ? undefined : wiringOf(entry)
    if (entry === Leave) {
      within = within?.outer
    } else if (!wiring) {
      items.push(list(node ?? makeNode("plain", none, none, noBody, typed(entry)), entry, notes, within))
    } else if (wiring.module) {
      items.push({ module: moduleOf(wiring, notes, modules), within })
    } else if (wiring.overrides || wiring.swap) {
      const inner = flatten(wiring.entries, notes, modules, { wiring, outer: within })
      const rewritten = wiring.swap
        ? swap(inner, wiring, notes, (around) => flatten([wiring.swap![1]], notes, around ?? modules))
        : override(inner, wiring, notes, flatten(wiring.overrides!, notes))
      for (const item of rewritten) items.push(item)
    } else {
      within = { wiring, outer: within }
      stack.push(Leave)
      for (let index = wiring.entries.length; index-- > 0;) stack.push(wiring.entries[index])
    }
  }
  return items
}

const moduleOf = (source: Wiring, notes: Notes, modules: Map<Wiring, Module>): Module => {
  if (!modules.has(source)) {
    const { name, exposes } = source.module!
    const items = flatten(source.entries, notes, modules)
    modules.set(source, { source, name, exposes, items, rewrites: new Set() })
  }
  return modules.get(source)!
}

const list = (declared: Node, source: unknown, notes: Notes, within: Within | undefined): Listed => {
  const type = declared.kind === "plain" ? notes.declared?.(declared.layer!) : undefined
  const node = type
    ? {
        ...declared,
        name: type.name ?? declared.name,
        tags: type.provides.map((key) => ({ key })),
        provides: type.provides,
        needs: type.needs.map((key) => makeNeed(key, { key })),
      }
    : declared
  return {
    node,
    source,
    provides: node.provides,
    opaque: node.kind === "plain" && !type,
    replaces: none,
    isOverride: false,
    children: node.children?.map((child) => flatten(child.entries, notes)) ?? none,
    within,
  }
}
