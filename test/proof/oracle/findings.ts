/** Collects what the oracle finds, starting with the overrides and swaps that it carries out. */
import type { Leaf, Tree } from "../wirings/model.ts"
import type { Fault } from "./verdict.ts"
import { among, everyItem, isPlain, type Item, keysOf, without } from "./items.ts"

/** Entries of one type have the same outline. */
const outline = ({ id, kind, provides, needs, optional, named, isDefault, only }: Leaf) =>
  [provides, needs, optional].map((keys) => keys.toSorted()).join(" ") +
  (kind === "plain"
    ? kind
    : [kind === "wrapper", named === true && kind !== "given" && id, isDefault === true, only])

const onEveryLevel = (items: Array<Item>, change: (items: Array<Item>) => Array<Item>): Array<Item> =>
  change(items.map((item) => ({ ...item, lists: item.lists.map((list) => onEveryLevel(list, change)) })))

export class Findings {
  readonly faults: Array<Fault> = []
  readonly builtFirst: Array<string> = []
  ambiguous = false

  add(kind: Fault["kind"], services: Array<string>, showsAtRunTime: boolean) {
    this.faults.push({ kind, services, showsAtRunTime })
  }

  flatten(tree: Tree): Array<Item> {
    if (tree.kind === "wiring") return tree.entries.flatMap((entry) => this.flatten(entry))
    if (tree.kind === "override") return this.override(this.flatten(tree.self), tree.overrides)
    if (tree.kind === "swap") return this.swap(this.flatten(tree.self), tree)
    const given = tree.given.flatMap((key) =>
      this.flatten({ ...tree, id: "given", kind: "given", provides: [key], given: [], children: [] }),
    )
    const lists = tree.children.map((child) => [...given, ...this.flatten(child)])
    const promised = tree.kind === "lifetime" ? lists[0]!.flatMap((item) => item.provides) : []
    return [{ ...tree, source: tree, lists, promised }]
  }

  private swap(items: Array<Item>, { taken, replacement }: Tree & { kind: "swap" }) {
    const all = everyItem(items)
    const found = all.filter((item) => item.source === taken)
    const lookalikes = all.filter((item) => outline(item) === outline(taken))
    if (found.length === 0) this.add("swap of nothing", [], true)
    this.ambiguous ||=
      found.length > 1 ||
      lookalikes.some((item) => item.source !== taken) ||
      found.some((item) => item.provides.length < taken.provides.length)
    const put = this.flatten(replacement)
    return onEveryLevel(items, (level) => level.flatMap((item) => (item.source === taken ? put : item)))
  }

  private override(items: Array<Item>, leaves: Array<Leaf>) {
    const all = everyItem(items)
    const replaceable = (level: Array<Item>) =>
      level.filter((item) => !isPlain(item) && item.kind !== "wrapper")
    const overrides = leaves.flatMap((leaf) => this.flatten(leaf))
    // Each service of a plain override is a value that takes its own place.
    const replacements = overrides.flatMap((each): Array<Item> =>
      isPlain(each)
        ? each.provides.map((key) => ({
            ...each,
            kind: "given",
            provides: [key],
            needs: [],
            source: undefined,
          }))
        : [each],
    )
    for (const { id, kind, provides, needs } of overrides) {
      if (kind === "plain") this.builtFirst.push(id)
      if (kind === "plain" && needs.length > 0) this.add("plain override with needs", provides, false)
      for (const key of provides) {
        const shows = needs.length === 0 && !keysOf(replaceable(all)).includes(key)
        if (keysOf(all.filter(isPlain)).includes(key)) this.add("override of a plain layer", [key], shows)
        else if (!keysOf(all).includes(key)) this.add("override of nothing", [key], shows)
      }
    }
    return onEveryLevel(items, (level) => {
      const old = replaceable(level)
      return level.flatMap((item) => {
        if (!old.includes(item) || among(item.provides, keysOf(overrides)).length === 0) return item
        const rest = without(item.provides, keysOf(overrides))
        const placed = replacements
          .filter((each) => item === old.find((first) => among(first.provides, each.provides).length > 0))
          .map((each): Item => ({
            ...each,
            provides: among(each.provides, keysOf(old)),
          }))
        return rest.length > 0 ? [{ ...item, provides: rest }, ...placed] : placed
      })
    })
  }
}
