/** The walk that overrides and swaps share. */
import type { Wiring } from "../../model/wiring.ts"
import type { Item, Module } from "../../plan/listed.ts"

/** Gives the list itself if it changes nothing. `nested` tells that it is on a level further in. */
export type Change = (items: ReadonlyArray<Item>, nested: boolean) => ReadonlyArray<Item>

/**
 * Applies `change` to every list: this one, those of its modules and those of its children.
 * `again` is called for a module that `by` has rewritten before, through another inclusion.
 */
export const rewrite = (
  items: ReadonlyArray<Item>,
  by: Wiring,
  change: Change,
  again: () => void,
): ReadonlyArray<Item> => {
  const seen = new Set<Module>()
  const visit = (list: ReadonlyArray<Item>, nested: boolean): ReadonlyArray<Item> => {
    let changed = false
    const deep = list.map((item) => {
      if ("node" in item) {
        const children = item.children.map((child) => visit(child, true))
        if (children.every((child, index) => child === item.children[index])) return item
        changed = true
        return { ...item, children }
      }
      const { module } = item
      if (!seen.has(module)) {
        seen.add(module)
        const before = module.items
        if (module.rewrites.has(by)) again()
        else module.items = visit(before, nested)
        if (module.items !== before) module.rewrites.add(by)
      }
      changed ||= module.rewrites.has(by)
      return item
    })
    return change(changed ? deep : list, nested)
  }
  return visit(items, false)
}
