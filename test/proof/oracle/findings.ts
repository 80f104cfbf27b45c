/** Collects what the oracle finds, starting with the overrides and swaps that it carries out. */
import { isMember, isReference } from "../wirings/keys.ts"
import type { Leaf, Tree } from "../wirings/model.ts"
import { among, everyItem, isPlain, type Item, keysOf, without } from "./items.ts"
import type { Fault } from "./verdict.ts"

/** Entries of one type have the same outline. */
const outline = ({ id, kind, provides, needs, optional, named, isDefault, only, name }: Leaf) =>
  [provides, needs, optional].map((keys) => keys.filter((key) => !isReference(key)).toSorted()).join(" ") +
  (kind === "plain"
    ? kind
    : [kind === "wrapper", named === true && kind !== "given" && id, isDefault === true, only, name])

const outlineOfModule = ({ exposes, lists }: Item) =>
  `${exposes?.filter((key) => !isReference(key)).toSorted()}: ${everyItem(lists.flat()).map(outline).join("; ")}`

/** The services that a list shows. */
const shownBy = (items: Array<Item>): Array<string> =>
  items.flatMap(({ kind, provides, exposes, lists }) =>
    kind === "module"
      ? shownBy(lists[0]!).filter((key) => isMember(key) || (exposes?.includes(key) ?? true))
      : provides,
  )

/** Changes each list: of the application, of lifetimes and parts, and of modules. */
const onEveryList = (items: Array<Item>, change: (items: Array<Item>) => Array<Item>): Array<Item> =>
  change(items.map((item) => ({ ...item, lists: item.lists.map((list) => onEveryList(list, change)) })))

export class Findings {
  readonly faults: Array<Fault> = []
  readonly builtFirst: Array<string> = []
  ambiguous = false
  /** Whether an override of a reference leaves its provider listed, as it must for types that cannot find it. */
  private readonly blind: boolean

  constructor(blind: boolean) {
    this.blind = blind
  }

  add(kind: Fault["kind"], services: Array<string>, showsAtRunTime: boolean, limit?: Fault["limit"]) {
    this.faults.push({ kind, services, showsAtRunTime, limit })
  }

  namesakes(first: Item, second: Item) {
    const isOneType = outlineOfModule(first) === outlineOfModule(second)
    this.add("two modules of one name", [first.name!], true, isOneType ? "namesakes" : undefined)
  }

  flatten(tree: Tree): Array<Item> {
    if (tree.kind === "wiring") return tree.entries.flatMap((entry) => this.flatten(entry))
    if (tree.kind === "override") return this.override(this.flatten(tree.self), tree.overrides)
    if (tree.kind === "swap") return this.swap(this.flatten(tree.self), tree)
    const given = tree.given.flatMap((key) =>
      this.flatten({ ...tree, id: "given", kind: "given", provides: [key], given: [], children: [] }),
    )
    const lists = tree.children.map((child) => [...given, ...this.flatten(child)])
    const promised = ["lifetime", "reloadable"].includes(tree.kind) ? shownBy(lists[0]!) : []
    return [{ ...tree, source: tree, lists, promised }]
  }

  private swap(items: Array<Item>, { taken, replacement }: Tree & { kind: "swap" }) {
    const all = everyItem(items)
    const found = all.filter((item) => item.source === taken)
    const lookalikes = all.filter((item) => outline(item) === outline(taken))
    if (found.length === 0) this.add("swap of nothing", [], true, lookalikes.length > 0 ? "swap" : undefined)
    this.ambiguous ||=
      found.length > 1 ||
      lookalikes.some((item) => item.source !== taken) ||
      found.some((item) => item.provides.length < taken.provides.length)
    const put = this.flatten(replacement)
    return onEveryList(items, (level) => level.flatMap((item) => (item.source === taken ? put : item)))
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
      const replaced = among(provides, keysOf(replaceable(all)))
      // A layer may put out more than its type says, so a run is content if a plain one replaces anything.
      const isExcused = kind === "plain" && replaced.length > 0
      for (const key of provides) {
        const shows = needs.length === 0 && !isExcused && !replaced.includes(key)
        if (keysOf(all.filter(isPlain)).includes(key)) this.add("override of a plain layer", [key], shows)
        else if (!keysOf(all).includes(key)) this.add("override of nothing", [key], shows)
      }
    }
    return onEveryList(items, (level) => {
      const old = replaceable(level)
      return level.flatMap((item) => {
        if (!old.includes(item) || among(item.provides, keysOf(overrides)).length === 0) return item
        const rest = without(
          item.provides,
          keysOf(overrides).filter((key) => !(this.blind && isReference(key))),
        )
        const placed = replacements
          .filter((each) => item === old.find((first) => among(first.provides, each.provides).length > 0))
          .map((each): Item => ({
            ...each,
            provides: among(each.provides, keysOf(old)),
            isOverride: true,
          }))
        return rest.length > 0 ? [{ ...item, provides: rest }, ...placed] : placed
      })
    })
  }
}
