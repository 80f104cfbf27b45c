/** The entries of a flat wiring, and sets of their services. */
import type { Leaf } from "../wirings/model.ts"

/** A leaf after overrides and swaps. */
export interface Item extends Leaf {
  readonly source: Leaf | undefined
  readonly lists: Array<Array<Item>>
  /** The services that a lifetime's opener was typed with, before any swap from outside. */
  readonly promised: Array<string>
}

export const everyItem = (items: Array<Item>): Array<Item> =>
  items.flatMap((item) => [item, ...item.lists.flatMap(everyItem)])

export const providedBy = (item: Item) => (item.kind === "wrapper" ? [] : item.provides)
export const keysOf = (items: Array<Item>) => items.flatMap(providedBy)
export const isPlain = (item: Item) => item.kind === "plain"
export const without = (keys: Array<string>, others: Array<string>) =>
  keys.filter((key) => !others.includes(key))
export const among = (keys: Array<string>, others: Array<string>) =>
  keys.filter((key) => others.includes(key))
