/** Drafts the lists of a wiring that is meant to be sound. */
import {
  absentKey,
  cellKeys,
  classKeys,
  functionKeys,
  isMember,
  isReference,
  isText,
  listKey,
  memberOrders,
  objectKeys,
  primitiveKeys,
  qualifiedKeys,
  referenceKeys,
  tableKey,
} from "./keys.ts"
import { type Leaf, leavesOf, type Tree } from "./model.ts"
import type { Random } from "./random.ts"

/** One list before it is shuffled and nested. Each leaf comes after those that it needs. */
export interface List {
  readonly kind: "wiring"
  entries: Array<Leaf>
}

/** Where a list stands. */
interface Site {
  readonly place: "application" | "lifetime" | "part"
  readonly isModule: boolean
  /** How many lifetimes, parts and modules are around it. */
  readonly depth: number
  /** The services that it may need from around it. */
  readonly outer: Array<string>
  /** The services that it must provide. */
  readonly owed: Array<string>
  /** Services that are provided elsewhere, but that it may provide again. */
  readonly spare: Array<string>
  /** The lists of its level. Those of a module belong to the level that first includes it. */
  readonly level: Array<List>
}

/** A list while it is being drafted. */
interface Drafting extends Site {
  readonly list: List
  /** What the next entry may need. */
  readonly visible: Array<string>
  /** What its children provide. Siblings may provide the same services. */
  readonly ofChildren: Array<string>
}

export const keysIn = (tree: Tree) => leavesOf(tree).flatMap((leaf) => [...leaf.provides, ...leaf.given])

/** The services that an entry shows to the list that it is in. */
export const shownBy = (leaf: Leaf): Array<string> =>
  leaf.kind === "module"
    ? (leaf.exposes ?? (leaf.children[0] as List).entries.flatMap(shownBy))
    : leaf.kind === "wrapper"
      ? []
      : leaf.provides

export class Draft {
  readonly random: Random
  /** Each list, with all the lists of its level. */
  readonly lists = new Map<List, Array<List>>()
  readonly modules: Array<Leaf> = []
  gathered = false
  private readonly unused: Array<string>
  private readonly rare: Array<string>
  private readonly objects = [...objectKeys]
  private readonly members: Array<string>
  private readonly plainShare: number
  private readonly moduleShare: number
  private readonly references: Array<string>
  private hasTable = false
  private count = 0

  constructor(random: Random) {
    this.random = random
    this.unused = random.shuffled([...classKeys, ...functionKeys, ...qualifiedKeys])
    this.references = random.percent(25) ? referenceKeys : []
    this.rare = random.shuffled([...this.references, ...(random.percent(25) ? primitiveKeys : [])])
    this.members = random.percent(35) ? random.shuffled(Object.keys(memberOrders)) : []
    this.plainShare = random.one([0, 0, 15, 30, 50])!
    this.moduleShare = random.one([0, 0, 20, 40])!
  }

  application(outside: Array<string>) {
    const nothing = { owed: [], spare: [], level: [] }
    return this.list({ ...nothing, place: "application", isModule: false, depth: 0, outer: outside })
  }

  /** A service that nothing provides so far. */
  fresh() {
    return (this.random.percent(35) && this.rare.pop()) || this.ordinary()
  }

  /** The same, but with an identifier of its own. */
  ordinary() {
    return this.unused.pop() ?? this.random.one(classKeys)!
  }

  leaf(kind: Leaf["kind"], provides: Array<string>, needs: Array<string>): Leaf {
    const { random } = this
    return {
      id: `p${this.count++}`,
      kind,
      form: random.one(["value", "sync", "make", "async", "layer"] as const)!,
      provides,
      needs: needs.filter((key) => !isReference(key)),
      optional: [],
      named: random.percent(15),
      inline: random.percent(30),
      children: [],
      shadows: kind === "choice" ? [...provides] : [],
      given: [],
    }
  }

  /** A plain layer or a declared provider that needs some of `visible`. */
  provider(provides: Array<string>, visible: Array<string>): Leaf {
    const plain = !provides.some(isMember) && this.random.percent(this.plainShare)
    const leaf = this.leaf(plain ? "plain" : "declared", provides, this.random.some(visible, 2))
    return plain || provides.length !== 1 ? leaf : this.withOptional(leaf, visible)
  }

  module(entries: Array<Leaf>, exposes: Array<string> | undefined): Leaf {
    const leaf = this.leaf("module", [], [])
    const list: List = { kind: "wiring", entries }
    return Object.assign(leaf, { name: `M${leaf.id.slice(1)}`, children: [list], exposes })
  }

  private withOptional(leaf: Leaf, visible: Array<string>): Leaf {
    const { random } = this
    const wanted = random.percent(35) ? random.some([absentKey, ...visible], 2) : []
    const known = [...visible.filter(isReference), ...this.references.slice(0, 1)]
    const all = new Set([...wanted, ...(random.percent(40) ? random.some(known, 1) : [])])
    const optional = [...all].filter((key) => ![...leaf.needs, ...leaf.provides].includes(key))
    return Object.assign(leaf, { optional })
  }

  private list(site: Site): List {
    const { random } = this
    const list: List = { kind: "wiring", entries: [] }
    site.level.push(list)
    this.lists.set(list, site.level)
    const visible = site.outer.filter((key) => !site.owed.includes(key))
    const here = { ...site, list, visible, ofChildren: [] }
    const sizes = {
      application: 2 + random.below(6),
      lifetime: 1 + random.below(3),
      part: random.below(3) >> 1,
    }
    for (let left = site.isModule ? 1 + random.below(3) : sizes[site.place]; left > 0; left--) this.grow(here)
    for (const key of site.owed) this.add(here, this.provider([key], visible))
    if (site.depth === 0 && list.entries.flatMap(shownBy).length === 0)
      this.add(here, this.provider([this.key(here)], visible))
    return list
  }

  private key({ spare }: Site) {
    return (this.random.percent(50) && spare.pop()) || this.fresh()
  }

  private grow(here: Drafting) {
    const { random } = this
    const { place, depth, visible } = here
    if (this.modules.length > 0 && random.percent(this.moduleShare * 0.8)) return this.includeAgain(here)
    if (depth < 3 && random.percent(this.moduleShare / (1 + depth))) return this.addModule(here)
    const roll = random.below(100)
    if (roll < 16 && depth < 2 && place !== "part") this.addLifetime(here)
    else if (roll < 30 && depth < 2) this.addPart(here)
    else if (roll < 34 && !this.hasTable) this.addTable(here)
    else if (roll < 60 && place !== "part" && !this.gathered && this.members.length > 0) this.addMembers(here)
    else {
      const provides = Array.from({ length: random.one([0, 1, 1, 1, 1, 1, 1, 2, 2])! }, () => this.key(here))
      this.add(here, this.provider([...new Set(provides)], visible))
    }
  }

  /** Lists `leaf`, now and then with a default that gives way to it, or with wrappers. */
  private add({ list, visible, outer }: Drafting, leaf: Leaf) {
    const { random } = this
    const [first] = leaf.provides
    list.entries.push(leaf)
    if (leaf.kind === "declared" && first) {
      if (random.percent(10)) leaf.isDefault = true
      else if (random.percent(12)) {
        const provides = random.percent(25) ? [first, this.fresh()] : [first]
        list.entries.push({ ...this.leaf("declared", provides, random.some(visible, 1)), isDefault: true })
      }
      if (random.percent(8)) leaf.only = "production"
    }
    const wrappable = [...shownBy(leaf), ...random.some([...outer, ...this.references], 1)].filter(isText)
    for (const wrapped of random.percent(18) ? [random.one(wrappable), random.one(wrappable)] : []) {
      const others = visible.filter((each) => each !== wrapped)
      if (wrapped && random.percent(70))
        list.entries.push(this.withOptional(this.leaf("wrapper", [wrapped], random.some(others, 1)), others))
    }
    visible.push(...shownBy(leaf))
  }

  private child(here: Drafting, place: Site["place"], outer: Array<string>, owed: Array<string>) {
    const taken = [...here.visible, ...here.owed, ...owed]
    const spare = [...new Set(here.ofChildren)].filter((key) => isText(key) && !taken.includes(key))
    const made = this.list({ place, isModule: false, depth: here.depth + 1, outer, owed, spare, level: [] })
    here.ofChildren.push(...keysIn(made))
    return made
  }

  private addLifetime(here: Drafting) {
    const { random } = this
    const leaf = this.leaf("lifetime", [`p${this.count} lifetime`], [])
    const shadowable = [...here.visible, ...this.references].filter((key) => isText(key) && !isMember(key))
    leaf.given = random.percent(50) ? [this.fresh()] : []
    leaf.shadows = (random.percent(40) ? random.some(shadowable, 1) : []).filter(
      (key) => !leaf.given.includes(key),
    )
    leaf.children = [this.child(here, "lifetime", [...here.visible, ...leaf.given], leaf.shadows)]
    this.add(here, leaf)
  }

  private addPart(here: Drafting) {
    const { random } = this
    const { visible } = here
    const roll = random.below(100)
    const lazy = roll < 25 && this.unused.findIndex((key) => classKeys.includes(key))
    let leaf: Leaf
    if (lazy !== false && lazy >= 0) {
      const shadows = this.unused.splice(lazy, 1)
      leaf = { ...this.leaf("lazy", [`${shadows[0]}[lazy]`], []), shadows }
    } else if (roll < 50) {
      const shadows = this.objects.splice(0, random.one([0, 1, 1, 2])!)
      leaf = {
        ...this.leaf("reloadable", [`p${this.count} control`, ...shadows], random.some(visible, 1)),
        shadows,
      }
    } else {
      leaf = { ...this.leaf("choice", [this.key(here)], random.some(visible, 1)), chosen: random.below(2) }
    }
    if (leaf.kind !== "lazy") this.withOptional(leaf, visible)
    leaf.children = (leaf.kind === "choice" ? [0, 1] : [0]).map(() =>
      this.child(here, "part", visible, leaf.shadows),
    )
    this.add(here, leaf)
  }

  private addTable(here: Drafting) {
    this.hasTable = true
    for (const key of cellKeys) this.add(here, this.provider([key], here.visible))
    this.add(here, this.leaf("keyed", [tableKey], cellKeys))
  }

  private addMembers(here: Drafting) {
    const { random } = this
    for (const member of this.members.splice(0, 1 + random.below(2)))
      this.add(here, this.provider([member], here.visible))
    this.gathered = random.percent(here.isModule ? 25 : 70)
    if (this.gathered) this.add(here, this.leaf("collection", [listKey], []))
  }

  private addModule(here: Drafting) {
    const { random } = this
    const isPrivate = random.percent(60)
    // What a module keeps to itself may be provided around it too, and by other modules.
    const around = [...new Set([...here.visible, ...this.modules.flatMap(keysIn)])].filter(
      (key) => isText(key) && !isMember(key),
    )
    const spare = isPrivate ? random.some(around, 2) : []
    const outer = here.visible.filter((key) => !spare.includes(key))
    const site = { ...here, isModule: true, depth: here.depth + 1, outer, owed: [], spare: [...spare] }
    const list = this.list(site)
    const free = list.entries.flatMap(shownBy).filter((key) => !spare.includes(key))
    const exposes = isPrivate ? [...new Set(free)].filter(() => random.percent(60)) : undefined
    const leaf = { ...this.module([], exposes), children: [list] }
    this.modules.push(leaf)
    this.add(here, leaf)
    if (isPrivate && random.percent(15)) this.replaceDefault(here, list, exposes!)
  }

  /** Gives a default that a module exposes the provider that it gives way to. */
  private replaceDefault(here: Drafting, { entries }: List, exposes: Array<string>) {
    const leaf = entries.find(
      ({ kind, provides }) => kind === "declared" && provides.length === 1 && exposes.includes(provides[0]!),
    )
    if (!leaf) return
    leaf.isDefault = true
    here.list.entries.push(this.leaf("declared", [...leaf.provides], []))
  }

  private includeAgain(here: Drafting) {
    const leaf = this.random.one(this.modules)!
    here.list.entries.push(leaf)
    here.visible.push(...shownBy(leaf))
  }
}
