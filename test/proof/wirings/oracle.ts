/**
 * What a wiring should do, worked out from the documented rules by plain search. It shares no code with the
 * checker or the planner, and cares nothing for speed.
 */
import {
  type Case,
  isMember,
  isOpener,
  type Leaf,
  logLine,
  memberOrders,
  type Tree,
  valueOf,
} from "./model.ts"

export const faultKinds = [
  "missing",
  "duplicate",
  "cycle",
  "order",
  "captive",
  "environment",
  "override of nothing",
  "override of a plain layer",
  "plain override with needs",
  "swap of nothing",
  "default against a plain layer",
  "member from a plain layer",
] as const

export interface Fault {
  readonly kind: (typeof faultKinds)[number]
  /** The services that a report of it may name. */
  readonly services: Array<string>
  /** Whether it must show at run time too, where a plain layer's services and needs cannot be read. */
  readonly showsAtRunTime: boolean
}

/** What a build, or one opening of a lifetime, gives. */
export interface Opening {
  readonly services: Record<string, string>
  /** By the key of their opener. */
  readonly lifetimes: Record<string, Opening>
  /** The lines that its providers log. */
  readonly log: Array<string>
}

export interface Verdict {
  readonly faults: Array<Fault>
  /** Types follow a swap by the layer's type. If another entry may have that type, they may be too strict. */
  readonly ambiguous: boolean
  /** The plain overrides, which are built once whether or not anything uses them. */
  readonly builtFirst: Array<string>
  readonly expected: Opening | undefined
}

/** A leaf after overrides and swaps. */
interface Item extends Leaf {
  readonly source: Leaf | undefined
  readonly lists: Array<Array<Item>>
  /** The services that a lifetime's opener was typed with, before any swap from outside. */
  readonly promised: Array<string>
}

const everyItem = (items: Array<Item>): Array<Item> =>
  items.flatMap((item) => [item, ...item.lists.flatMap(everyItem)])

const providedBy = (item: Item) => (item.kind === "wrapper" ? [] : item.provides)
const keysOf = (items: Array<Item>) => items.flatMap(providedBy)
const isPlain = (item: Item) => item.kind === "plain"
const without = (keys: Array<string>, others: Array<string>) => keys.filter((key) => !others.includes(key))
const among = (keys: Array<string>, others: Array<string>) => keys.filter((key) => others.includes(key))

const onEveryLevel = (items: Array<Item>, change: (items: Array<Item>) => Array<Item>): Array<Item> =>
  change(items.map((item) => ({ ...item, lists: item.lists.map((list) => onEveryLevel(list, change)) })))

class Findings {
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
    const alike = (item: Item) => [item.provides, item.needs].map((keys) => keys.toSorted()).join(" ")
    const lookalikes = all.filter((item) => alike(item) === alike(this.flatten(taken)[0]!))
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

/** The application, a lifetime or a candidate of a choice. */
class Level {
  readonly listed: Array<Item>
  /** `listed`, without the defaults that give way. */
  readonly items: Array<Item>
  readonly outer: Level | undefined
  readonly holder: Item | undefined
  /** What it must provide itself, and does not see of the levels around it. */
  readonly shadows: Array<string>
  readonly outside: Array<string>
  private readonly inner = new Map<Item, Array<Level>>()

  constructor(listed: Array<Item>, outside: Array<string>, outer?: Level, holder?: Item) {
    const ordinary = keysOf(listed.filter((item) => !item.isDefault))
    this.listed = listed
    this.items = listed
      .map((item) => ({ ...item, provides: without(item.provides, item.isDefault ? ordinary : []) }))
      .filter((item) => !item.isDefault || item.provides.length > 0)
    this.outside = outside
    this.outer = outer
    this.holder = holder
    this.shadows = (holder?.kind === "choice" ? holder.provides : holder?.shadows) ?? []
    for (const item of this.items) {
      this.inner.set(
        item,
        item.lists.map((list) => new Level(list, outside, this, item)),
      )
    }
  }

  under(item: Item) {
    return this.inner.get(item)!
  }

  /** The provider of `key` that this level sees, be it its own or one further out. */
  provider(key: string): Item | "outside" | undefined {
    const own = this.items.find((item) => providedBy(item).includes(key))
    return own ?? (this.shadows.includes(key) ? undefined : this.around(key))
  }

  around(key: string): Item | "outside" | undefined {
    return this.outer ? this.outer.provider(key) : this.outside.includes(key) ? "outside" : undefined
  }

  /** Whether `key` is known to be there without building a plain layer. */
  declares(key: string): boolean {
    const chain = this.chain(key)
    if (chain.length > 0) return chain.some((item) => !isPlain(item))
    return !this.shadows.includes(key) && (this.outer?.declares(key) ?? this.outside.includes(key))
  }

  /** This level's provider of `key`, and then its wrappers from the innermost out. */
  chain(key: string) {
    const all = this.items.filter((item) => item.provides.includes(key))
    return [
      ...all.filter((item) => item.kind !== "wrapper"),
      ...all.filter((item) => item.kind === "wrapper"),
    ]
  }

  /** The providers in the lifetimes that open under this level, however deep. */
  shorterLived(): Array<{ key: string; item: Item }> {
    return this.items
      .flatMap((item) => (item.kind === "lifetime" ? this.under(item) : []))
      .flatMap((level) => [
        ...level.items.flatMap((item) =>
          without(providedBy(item), level.shadows).map((key) => ({ key, item })),
        ),
        ...level.shorterLived(),
      ])
  }

  members(): Array<string> {
    return [...(this.outer?.members() ?? []), ...keysOf(this.items).filter(isMember)]
  }

  /** What `item` and its children take from this level or from further out. */
  takes(item: Item, how: "needs" | "optional"): Array<string> {
    const implied = item.kind === "wrapper" ? item.provides : item.kind === "collection" ? this.members() : []
    return [
      ...item[how],
      ...(how === "needs" ? implied : []),
      ...this.under(item).flatMap((level) =>
        without(
          level.items.flatMap((each) => level.takes(each, how)),
          [...keysOf(level.items), ...level.shadows],
        ),
      ),
    ]
  }

  /** The items of this level that must be built before `item`. */
  before(item: Item) {
    return [...this.takes(item, "needs"), ...this.takes(item, "optional")].flatMap((key) => {
      const chain = this.chain(key)
      return item.kind === "wrapper" && chain.includes(item) ? chain.slice(0, chain.indexOf(item)) : chain
    })
  }

  /** All that `items` wait for, directly or not. The search does not go on past an item that `stopsAt`. */
  reach(items: Array<Item>, stopsAt: (item: Item) => boolean = () => false) {
    const found = new Set(items.flatMap((item) => this.before(item)))
    for (const item of found) if (!stopsAt(item)) for (const next of this.before(item)) found.add(next)
    return [...found]
  }

  buildsInOrder(item: Item): boolean {
    return (
      isPlain(item) || this.under(item).some((level) => level.items.some((each) => level.buildsInOrder(each)))
    )
  }

  /** Whether it has an optional need that a plain layer may meet, and so waits for those listed before it. */
  isUnsure(item: Item) {
    return this.items.some(isPlain) && this.takes(item, "optional").some((key) => !this.declares(key))
  }

  seesPlain(): boolean {
    return this.items.some(isPlain) || (this.outer?.seesPlain() ?? false)
  }

  /** The text of the service `key`. With `wrapper`, the one that this wrapper is handed. */
  value(key: string, wrapper?: Item): string {
    const chain = this.chain(key)
    const item = chain[(wrapper ? chain.indexOf(wrapper) : chain.length) - 1]
    if (!item)
      return this.outer?.value(key) ?? (this.outside.includes(key) ? valueOf("outside", key) : "none")
    if (item.kind === "lifetime") return "opener"
    if (item.kind === "choice") return this.under(item)[item.chosen!]!.value(key)
    if (item.kind !== "collection") return valueOf(item.id, key)
    const members = this.members().toSorted((a, b) => memberOrders[a]! - memberOrders[b]!)
    return `[${members.map((member) => this.value(member))}]`
  }
}

/** `built` tells whether all of the level is sure to be built when the program runs. */
const check = (level: Level, built: boolean, environment: string | undefined, found: Findings) => {
  checkProviders(level, built, found)
  for (const item of level.items) {
    if (environment && item.only && item.only !== environment) {
      found.add("environment", [item.id, ...item.source!.provides], true)
    }
    const needs = item.kind === "wrapper" ? [...item.needs, ...item.provides] : item.needs
    for (const key of needs) checkNeed(level, key, built, !isPlain(item), found)
    const gathered = item.kind === "collection" ? Object.keys(memberOrders) : []
    for (const { key, item: inner } of level.shorterLived()) {
      if (gathered.includes(key) || (item.optional.includes(key) && !level.provider(key)))
        found.add("captive", [key], !isPlain(inner) && !level.provider(key))
    }
    for (const key of gathered) {
      const provider = level.provider(key)
      if (typeof provider === "object" && isPlain(provider))
        found.add("member from a plain layer", [key], false)
    }
    level.under(item).forEach((inner, index) => {
      check(inner, built && index === (item.chosen ?? 0), environment, found)
    })
  }
  for (const key of level.shadows) {
    checkNeed(level, key, built && !level.items.some(isPlain), true, found)
    if (!level.provider(key)) found.add("missing", [key], false)
    if (level.holder!.kind === "lifetime" && !level.around(key))
      found.add("override of nothing", [key], !level.outer!.seesPlain())
  }
  const own = level.items.flatMap((item) => item.provides)
  for (const key of without(level.holder?.promised ?? [], own)) found.add("missing", [key], false)
  checkOrder(level, built, found)
}

const checkProviders = (level: Level, built: boolean, found: Findings) => {
  for (const key of new Set(keysOf(level.listed))) {
    const providers = level.items.filter((item) => providedBy(item).includes(key))
    const defaults = level.listed.filter((item) => item.isDefault && item.provides.includes(key))
    const outer = level.shadows.includes(key) ? undefined : level.around(key)
    const all = outer ? [outer, ...providers] : providers
    const declared = all.filter((each) => each === "outside" || !isPlain(each))
    if (defaults.length > 1) found.add("duplicate", [key], true)
    if (all.length > 1) found.add("duplicate", [key], built || declared.length > 1)
    if (defaults.length > 0 && providers.some(isPlain))
      found.add("default against a plain layer", [key], built)
  }
}

const checkNeed = (level: Level, key: string, built: boolean, declared: boolean, found: Findings) => {
  if (level.provider(key)) return
  const captive = level.shorterLived().some((inner) => inner.key === key)
  const hidden = level.shadows.includes(key) && !declared
  found.add(captive ? "captive" : "missing", [key], !hidden && (built || (declared && !level.seesPlain())))
}

const checkOrder = (level: Level, built: boolean, found: Findings) => {
  const { items } = level
  const inOrder = (item: Item) => level.buildsInOrder(item)
  const circling = items.filter((item) => level.reach([item]).includes(item))
  if (circling.length > 0) {
    const declared = circling.some((item) => !inOrder(item) && level.reach([item], inOrder).includes(item))
    found.add(
      "cycle",
      circling.flatMap((item) => item.provides),
      declared,
    )
    return
  }
  items.forEach((item, index) => {
    const later = items.slice(index + 1)
    if (inOrder(item)) {
      const late = level
        .reach([item], inOrder)
        .filter((each) => later.includes(each) && (inOrder(each) || level.isUnsure(each)))
      // A plain layer that finds a service of the level around it cannot tell that a wrapper is still to come.
      const shows =
        built && isPlain(item) && late.some(inOrder) && !item.needs.some((key) => level.around(key))
      if (late.length > 0)
        found.add(
          "order",
          late.flatMap((each) => each.provides),
          shows,
        )
    } else {
      const unsure = level.takes(item, "optional").filter((key) => !level.declares(key))
      const late = later.filter((each) => isPlain(each) && among(each.provides, unsure).length > 0)
      if (late.length > 0) found.add("order", keysOf(late), false)
    }
  })
}

const isSilent = ({ kind, form, needs, optional, source }: Item) =>
  ["given", "collection", "lifetime"].includes(kind) ||
  (kind !== "wrapper" &&
    kind !== "choice" &&
    form === "value" &&
    source!.provides.length === 1 &&
    needs.length + optional.length === 0)

const open = (level: Level, roots?: Array<string>): Opening => {
  const direct = roots?.flatMap((key) => level.chain(key)) ?? level.items
  const needed = [...direct, ...level.reach(direct)]
  const everything = needed.some((item) => level.buildsInOrder(item) || level.isUnsure(item))
  const log = level.items
    .filter((item) => (everything || needed.includes(item)) && !isSilent(item))
    .flatMap((item) => {
      const got = [...item.needs, ...item.optional].map((key) => [key, level.value(key)])
      if (item.kind === "wrapper") got.push(["inner", level.value(item.provides[0]!, item)])
      const chosen = item.kind === "choice" ? open(level.under(item)[item.chosen!]!).log : []
      return [logLine(item.id, Object.fromEntries(got)), ...chosen]
    })
  const exposed = roots ?? level.items.flatMap((item) => item.provides)
  return {
    services: Object.fromEntries(exposed.map((key) => [key, level.value(key)])),
    lifetimes: Object.fromEntries(
      exposed.filter(isOpener).map((key) => [key, open(level.under(level.chain(key)[0]!)[0]!)]),
    ),
    log: log.toSorted(),
  }
}

export const judge = ({ wiring, roots, outside, environment }: Case): Verdict => {
  const found = new Findings()
  const level = new Level(found.flatten(wiring, true), outside)
  check(level, roots === undefined, environment, found)
  for (const key of roots ?? []) checkNeed(level, key, true, true, found)
  const { faults, ambiguous, builtFirst } = found
  return { faults, ambiguous, builtFirst, expected: faults.length === 0 ? open(level, roots) : undefined }
}
