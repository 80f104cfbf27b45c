/** The entries of a wiring, and sets of their services. */
import type { Leaf } from "../wirings/model.ts"

/** A leaf after overrides and swaps. */
export interface Item extends Leaf {
  readonly source: Leaf | undefined
  /** What it holds: the entries of each child, or of a module. */
  readonly lists: Array<Array<Item>>
  /** The services that a lifetime's opener or a reloadable part's control was typed with, before any swap from outside. */
  readonly promised: Array<string>
  readonly isOverride?: boolean
}

/** Every item, however deep. A module's entries come once, however often it is included. */
export const everyItem = (items: Array<Item>, entered = new Set<unknown>()): Array<Item> =>
  items.flatMap((item) => {
    if (item.kind === "module" && entered.has(item.source)) return []
    entered.add(item.source)
    return [item, ...item.lists.flatMap((list) => everyItem(list, entered))]
  })

export const providedBy = (item: Item) => (item.kind === "wrapper" ? [] : item.provides)
export const keysOf = (items: Array<Item>) => items.flatMap(providedBy)
export const isPlain = (item: Item) => item.kind === "plain"
export const unique = <A>(all: Array<A>) => [...new Set(all)]
export const without = (keys: Array<string>, others: Array<string>) =>
  keys.filter((key) => !others.includes(key))
export const among = (keys: Array<string>, others: Array<string>) =>
  keys.filter((key) => others.includes(key))
