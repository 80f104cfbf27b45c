/** `Wiring.swap`: puts one entry, wiring or module in the place of another, which it knows by reference. */
import { fault } from "../../model/fault.ts"
import { nodeOf } from "../../model/node.ts"
import { toWiring, type Wiring, wiringOf } from "../../model/wiring.ts"
import { type Expand, flatten } from "../../plan/flatten.ts"
import { entriesIn, type Item, type Listed, type Module, type Notes, report } from "../../plan/listed.ts"
import { ambientNode } from "../ambient/pass.ts"
import { asMockOf } from "./mocks.ts"
import { rewrite } from "./rewrite.ts"

export const swapInWiring = <W>(self: unknown, taken: unknown, replacement: unknown): W => {
  const expand: Expand = (wiring, { notes, modules, within }) => {
    const items = flatten([self], notes, modules, { wiring, outer: within })
    return applySwap(items, wiring, notes, taken, (others) =>
      flatten([replacement], notes, others ?? modules),
    )
  }
  return toWiring({ entries: [self], expand })
}

const applySwap = (
  items: ReadonlyArray<Item>,
  by: Wiring,
  notes: Notes,
  taken: unknown,
  /** Flattens the replacement, among the modules of the swap's own level unless it is given others. */
  replacement: (modules?: Map<Wiring, Module>) => Array<Item>,
): ReadonlyArray<Item> => {
  const wiring = wiringOf(taken)
  let found = false

  const isTaken = (item: Item): boolean => {
    // A plain override is not listed: each of its services is, as a value.
    if (!wiring) return "node" in item && item.source === taken && !(item.isOverride && !nodeOf(taken))
    for (let within = item.within; within; within = within.outer) if (within.wiring === wiring) return true
    return false
  }

  const inPlaceOf = (old: ReadonlyArray<Item>, nested: boolean): Array<Item> => {
    found = true
    const given = replacement(nested ? new Map() : undefined)
    const put = nodeOf(taken)?.ambient ? asAmbient(given) : given
    const keys = entriesIn(put).flatMap((listed) => listed.provides)
    const gone = old.filter((item) => "node" in item)
    const replaces = gone.flatMap((listed) => [
      ...listed.replaces,
      { listed, whole: old.length === 1 || isCovered(listed, keys) },
    ])
    return marked(put, replaces, old[0]?.within)
  }

  const change = (list: ReadonlyArray<Item>, nested: boolean): ReadonlyArray<Item> => {
    if (wiring?.module) {
      const inclusion = list.find((item) => "module" in item && item.module.source === wiring)
      if (!inclusion || "node" in inclusion) return list
      const { module } = inclusion
      if (!module.rewrites.has(by)) {
        module.items = inPlaceOf(module.items, nested)
        module.name = module.exposes = undefined
        module.rewrites.add(by)
      }
      return [...list]
    }
    const old = list.filter(isTaken)
    if (old.length === 0) return list
    const gone = new Set(old)
    return list.flatMap((item) =>
      !gone.has(item)
        ? item
        : !wiring
          ? inPlaceOf([item], nested)
          : item === old[0]
            ? inPlaceOf(old, nested)
            : [],
    )
  }

  const swapped = rewrite(items, by, change, () => (found = true))
  if (!found) report(notes, notListed())
  return swapped
}

const notListed = () =>
  fault(
    "override",
    "a layer is swapped, but the wiring does not list it; if it is sealed, swap it in the result of Wiring.toLayer",
  )

/** What takes an ambient entry's place is ambient too, unless it says itself which of its entries are. */
const asAmbient = (items: Array<Item>): Array<Item> =>
  entriesIn(items).some(({ node }) => node.ambient)
    ? items
    : items.map((item) => ("node" in item ? { ...item, node: ambientNode(item.node) } : item))

const isCovered = ({ provides }: Listed, keys: ReadonlyArray<string>): boolean =>
  provides.length > 0 && provides.every((key) => keys.includes(key))

/** The replacement's own entries, each knowing what it stands for. */
const marked = (
  items: ReadonlyArray<Item>,
  replaces: Listed["replaces"],
  within: Item["within"],
): Array<Item> =>
  items.map((item) => {
    const placed = { ...item, within: item.within ?? within }
    if ("node" in placed) return asMockOf(placed, replaces)
    const { module } = placed
    module.items = module.items.map((each) => ("node" in each ? asMockOf(each, replaces) : each))
    return placed
  })
