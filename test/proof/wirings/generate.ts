/** Makes a random wiring: first one that is meant to be sound, then often one edit that may break it. */
import {
  absentKey,
  type Case,
  classKeys,
  functionKeys,
  isMember,
  isOpener,
  isText,
  type Leaf,
  leavesOf,
  listKey,
  memberOrders,
  type Tree,
} from "./model.ts"
import { Random } from "./random.ts"

type Place = "application" | "lifetime" | "candidate"

/** One level before it is shuffled and nested. Each leaf comes after those that it needs. */
interface Level {
  readonly kind: "wiring"
  entries: Array<Leaf>
}

const holdsPlain = (tree: Tree) => leavesOf(tree).some((leaf) => leaf.kind === "plain")
const keysIn = (tree: Tree) => leavesOf(tree).flatMap((leaf) => [...leaf.provides, ...leaf.given])

class Generator {
  private readonly random: Random
  private readonly unused: Array<string>
  private readonly members: Array<string>
  private readonly levels: Array<Level> = []
  private readonly plainShare: number
  private count = 0
  private gathered = false
  private environment: string | undefined

  constructor(seed: number) {
    this.random = new Random(seed)
    this.unused = this.random.shuffled([...classKeys, ...functionKeys])
    this.members = this.random.percent(35) ? this.random.shuffled(Object.keys(memberOrders)) : []
    this.plainShare = this.random.one([0, 0, 15, 30, 50])!
    this.environment = this.random.percent(15) ? "production" : undefined
  }

  make(): Omit<Case, "seed"> {
    const { random } = this
    const outside = !this.environment && random.percent(20) ? [this.fresh()] : []
    const top = this.level("application", outside, 0, [])
    const provided = top.entries.flatMap((leaf) => leaf.provides)
    const roots = random.percent(25)
      ? [...new Set([random.one(provided)!, ...random.some(provided, 2)])]
      : undefined
    const edit = random.percent(70) ? random.one(Object.values(this.edits(top, roots))) : undefined
    const finish = edit?.()
    const wiring = this.arrange(top, true)
    return {
      wiring: finish ? finish(wiring) : wiring,
      roots,
      outside,
      environment: outside.length === 0 ? this.environment : undefined,
    }
  }

  private fresh() {
    return this.unused.pop() ?? this.random.one(classKeys)!
  }

  private leaf(kind: Leaf["kind"], provides: Array<string>, needs: Array<string>): Leaf {
    const { random } = this
    return {
      id: `p${this.count++}`,
      kind,
      form: random.one(["value", "sync", "make", "async", "layer"] as const)!,
      provides,
      needs,
      optional: [],
      named: random.percent(15),
      inline: random.percent(30),
      children: [],
      shadows: [],
      given: [],
    }
  }

  /** A plain layer or a declared provider that needs some of `visible`. */
  private provider(provides: Array<string>, visible: Array<string>): Leaf {
    const plain = !provides.some(isMember) && this.random.percent(this.plainShare)
    const leaf = this.leaf(plain ? "plain" : "declared", provides, this.random.some(visible, 2))
    return plain || provides.length !== 1 ? leaf : this.withOptional(leaf, visible)
  }

  private withOptional(leaf: Leaf, visible: Array<string>): Leaf {
    const wanted = [absentKey, ...visible].filter((key) => ![...leaf.needs, ...leaf.provides].includes(key))
    return Object.assign(leaf, { optional: this.random.percent(35) ? this.random.some(wanted, 2) : [] })
  }

  /** `owed` are the services that the level must provide. */
  private level(
    place: Place,
    outer: Array<string>,
    depth: number,
    owed: Array<string>,
    spare: Array<string> = [],
  ) {
    const { random } = this
    const level: Level = { kind: "wiring", entries: [] }
    this.levels.push(level)
    const visible = outer.filter((key) => !owed.includes(key))
    // Sibling lifetimes and candidates may provide the same services.
    const ofChildren: Array<string> = []
    const key = () => (random.percent(50) && spare.pop()) || this.fresh()
    const add = (leaf: Leaf) => {
      const [first] = leaf.provides
      level.entries.push(leaf)
      if (leaf.kind === "declared" && first) {
        if (random.percent(10)) leaf.isDefault = true
        else if (random.percent(12)) {
          const provides = random.percent(25) ? [first, this.fresh()] : [first]
          level.entries.push({ ...this.leaf("declared", provides, random.some(visible, 1)), isDefault: true })
        }
        if (random.percent(8)) leaf.only = "production"
      }
      const wrappable = [...leaf.provides, ...random.some(outer, 1)].filter(isText)
      for (const wrapped of random.percent(18) ? [random.one(wrappable), random.one(wrappable)] : []) {
        const others = visible.filter((each) => each !== wrapped)
        if (wrapped && random.percent(70))
          level.entries.push(
            this.withOptional(this.leaf("wrapper", [wrapped], random.some(others, 1)), others),
          )
      }
      visible.push(...leaf.provides)
    }
    const child = (kind: Place, around: Array<string>, shadows: Array<string>) => {
      const taken = [...visible, ...owed, ...shadows]
      const free = [...new Set(ofChildren)].filter((each) => isText(each) && !taken.includes(each))
      const made = this.level(kind, around, depth + 1, shadows, free)
      ofChildren.push(...keysIn(made))
      return made
    }

    const size = {
      application: 2 + random.below(6),
      lifetime: 1 + random.below(3),
      candidate: random.below(3) >> 1,
    }
    for (let left = size[place]; left > 0; left--) {
      const roll = random.below(100)
      if (roll < 16 && depth < 2 && place !== "candidate") {
        const leaf = this.leaf("lifetime", [`p${this.count} lifetime`], [])
        leaf.given = random.percent(50) ? [this.fresh()] : []
        leaf.shadows = random.percent(40)
          ? random.some(
              visible.filter((each) => isText(each) && !isMember(each)),
              1,
            )
          : []
        leaf.children = [child("lifetime", [...visible, ...leaf.given], leaf.shadows)]
        add(leaf)
      } else if (roll < 24 && depth < 2) {
        const leaf = this.withOptional(this.leaf("choice", [key()], random.some(visible, 1)), visible)
        leaf.children = [0, 1].map(() => child("candidate", visible, leaf.provides))
        leaf.chosen = random.below(2)
        add(leaf)
      } else if (roll < 55 && place !== "candidate" && !this.gathered && this.members.length > 0) {
        add(this.provider([this.members.pop()!], visible))
        if (random.percent(50) && this.members.length > 0) add(this.provider([this.members.pop()!], visible))
        this.gathered = random.percent(70)
        if (this.gathered) add(this.leaf("collection", [listKey], []))
      } else {
        add(this.provider(Array.from({ length: random.one([0, 1, 1, 1, 1, 1, 1, 2, 2])! }, key), visible))
      }
    }
    for (const each of owed) add(this.provider([each], visible))
    if (place === "application" && visible.length === outer.length) add(this.provider([key()], visible))
    return level
  }

  /** Each edit changes the levels in place, or returns a change to make to the finished wiring. */
  private edits(
    top: Level,
    roots: Array<string> | undefined,
  ): Record<string, () => void | ((tree: Tree) => Tree)> {
    const { random } = this
    const level = random.percent(50) ? top : random.one(this.levels)!
    const all = leavesOf(top)
    const anyKey = () => random.one(keysIn(top).filter(isText)) ?? absentKey
    const isProvider = (leaf: Leaf) => leaf.kind === "declared" || leaf.kind === "plain"
    const ofKind = (kind: Leaf["kind"], among = all) => random.one(among.filter((leaf) => leaf.kind === kind))
    const consumer = random.one(
      level.entries.filter((leaf) => !["lifetime", "collection"].includes(leaf.kind)),
    )
    const need = (leaf: Leaf | undefined, key: string | undefined) => {
      if (!leaf || !key || [...leaf.needs, ...leaf.optional].includes(key)) return
      if (leaf.kind === "wrapper" && leaf.provides[0] === key) return
      const mayLack = leaf.kind !== "plain" && leaf.provides.length === 1
      leaf[mayLack && random.percent(30) ? "optional" : "needs"].push(key)
    }
    const overriding =
      (leaf: Leaf) =>
      (self: Tree): Tree => ({ kind: "override", self, overrides: [leaf] })
    const withMember = (holder: (member: string) => Leaf) => {
      if (!this.gathered) top.entries.push(this.leaf("collection", [listKey], []))
      const member = Object.keys(memberOrders).find((key) => !keysIn(top).includes(key))
      if (member) level.entries.push(holder(member))
    }
    return {
      drop: () => {
        const dropped = random.one(level.entries.filter(isProvider))
        level.entries = level.entries.filter((leaf) => leaf !== dropped)
      },
      needAnything: () => need(consumer, anyKey()),
      needDependent: () => {
        const needed = random.one(
          level.entries.filter(
            (leaf) => isProvider(leaf) && all.some((other) => other.needs.includes(leaf.provides[0]!)),
          ),
        )
        const reached = new Set(needed?.provides)
        for (const leaf of level.entries) {
          const needs = leavesOf(leaf).flatMap((each) => each.needs)
          if (needs.some((key) => reached.has(key))) for (const key of leaf.provides) reached.add(key)
        }
        need(needed, [...reached].findLast(isText))
      },
      needInner: () => {
        const lifetime = ofKind("lifetime")
        const key = lifetime && random.one(keysIn(lifetime).filter(isText))
        if (key && roots && !roots.includes(key)) roots.push(key)
        else need(random.one(top.entries.filter(isProvider)), key)
      },
      provideAgain: () => random.insert(level.entries, this.provider([anyKey()], [])),
      listTwice: () => {
        const leaf = random.one(
          all.filter((each) => isProvider(each) && ![...each.needs, ...each.optional].some(isOpener)),
        )
        // On two levels, one plain layer would give equal texts, which a run cannot tell apart.
        const { entries } =
          leaf?.kind === "plain" ? this.levels.find((each) => each.entries.includes(leaf))! : level
        if (leaf?.provides.length) random.insert(entries, Object.assign(leaf, { inline: false }))
      },
      twinTag: () => (tree) => {
        const taken = random.one(top.entries.filter((leaf) => leaf.kind === "declared" && !leaf.isDefault))
        const key = taken?.provides.find((each) => classKeys.includes(each))
        const untouched = leavesOf(tree).filter((leaf) => leaf.provides.includes(key!)).length === 1
        if (!key || !untouched) return tree
        return { kind: "wiring", entries: [tree, { ...this.leaf("declared", [key], []), twin: true }] }
      },
      // These two seldom come about by chance.
      optionalOfPlain: () => {
        const key = random.one(all.flatMap((leaf) => (leaf.kind === "plain" ? leaf.provides : [])))
        if (!key) return
        const asking = { ...this.leaf("declared", [this.fresh()], []), optional: [key] }
        level.entries.push(asking, this.leaf("plain", [], asking.provides))
      },
      swapLookalike: () => {
        const key = this.fresh()
        const needs = [random.percent(50) ? absentKey : anyKey()]
        const [taken, other] = [0, 1].map(() => ({
          ...this.leaf("declared", [key], needs),
          named: false,
          inline: false,
        }))
        const choice = {
          ...this.leaf("choice", [key], []),
          children: [taken!, other!],
          chosen: random.below(2),
        }
        return (tree) => ({
          kind: "swap",
          self: { kind: "wiring", entries: [tree, choice] },
          taken: taken!,
          replacement: this.provider([key], []),
        })
      },
      reverse: () => {
        for (const each of this.levels) each.entries.reverse()
      },
      addDefault: () => {
        const key = ofKind("plain", level.entries)?.provides[0] ?? anyKey()
        level.entries.push({ ...this.leaf("declared", [key], []), isDefault: true })
      },
      undeclare: () => {
        const leaf =
          ofKind(
            "declared",
            all.filter((each) => each.provides.some(isMember)),
          ) ?? ofKind("declared")
        if (leaf) Object.assign(leaf, { kind: "plain", optional: [], isDefault: false, only: undefined })
      },
      plainMember: () => withMember((member) => this.leaf("plain", [member], [])),
      privateMember: () =>
        withMember((member) => {
          const key = this.fresh()
          const entries = [this.leaf("declared", [member], []), this.provider([key], [member])]
          const candidate: Level = { kind: "wiring", entries }
          return { ...this.leaf("choice", [key], []), children: [candidate], chosen: 0 }
        }),
      restrict: () => {
        this.environment = "production"
        Object.assign(ofKind("declared") ?? ofKind("wrapper") ?? {}, { only: "development" })
      },
      shadowAnything: () => {
        const lifetime = ofKind("lifetime")
        const key =
          lifetime &&
          random.one([anyKey(), ...keysIn(lifetime)].filter((each) => isText(each) && !isMember(each)))
        if (key && !lifetime.shadows.includes(key)) lifetime.shadows.push(key)
      },
      overrideNothing: () =>
        overriding(
          this.leaf(random.one(["plain", "declared"])!, [...random.some([anyKey()], 1), this.fresh()], []),
        ),
      overridePlain: () => overriding(this.leaf("declared", [ofKind("plain")?.provides[0] ?? anyKey()], [])),
      overrideWithNeeds: () =>
        overriding(this.leaf(random.one(["plain", "declared"])!, [anyKey()], [anyKey()])),
      swapAnything: () => (self) => {
        const listed = random.percent(70) ? random.one(all.filter(isProvider)) : undefined
        const taken = Object.assign(listed ?? this.provider([this.fresh()], []), { inline: false })
        return { kind: "swap", self, taken, replacement: this.provider([anyKey()], [anyKey()]) }
      },
    }
  }

  /** Shuffles what may come in any order, nests the entries, and overrides or swaps here and there. */
  private arrange(level: Level, mustBeWiring: boolean): Tree {
    const { random } = this
    const entries: Array<Tree> = level.entries.filter(holdsPlain)
    for (const leaf of level.entries) if (!holdsPlain(leaf)) random.insert(entries, leaf)
    for (const leaf of level.entries)
      leaf.children = leaf.children.map((each) => this.arrange(each as Level, false))
    if (entries.length === 1 && !mustBeWiring && random.percent(70)) return entries[0]!
    while (random.percent(45)) {
      const start = random.below(entries.length)
      const group = entries.splice(start, random.below(4))
      entries.splice(start, 0, this.rewritten({ kind: "wiring", entries: group }, 15))
    }
    return this.rewritten({ kind: "wiring", entries }, mustBeWiring ? 30 : 10)
  }

  private rewritten(self: Tree, chance: number): Tree {
    const { random } = this
    if (!random.percent(chance)) return self
    const leaves = leavesOf(self)
    if (random.percent(40)) {
      const taken = random.one(leaves.filter((leaf) => ["declared", "plain", "wrapper"].includes(leaf.kind)))
      if (!taken) return self
      taken.inline = false
      const provides = taken.kind === "wrapper" ? [] : taken.provides
      const replacement: Tree = random.percent(70)
        ? this.provider([...provides], taken.needs)
        : { kind: "wiring", entries: provides.map((key) => this.provider([key], taken.needs)) }
      return this.rewritten({ kind: "swap", self, taken, replacement }, chance)
    }
    const targets = leaves.filter((leaf) => leaf.kind === "declared" || leaf.kind === "choice")
    const target = random.one(targets)
    const keys = [...(target?.provides ?? []), ...leaves.flatMap((leaf) => leaf.given)]
    if (!target || keys.length === 0) return self
    const overridden = [
      ...new Set([
        random.one(keys)!,
        ...random.some(
          targets.flatMap((leaf) => leaf.provides),
          1,
        ),
      ]),
    ]
    const overrides = (random.percent(50) ? [overridden] : overridden.map((key) => [key])).map((provides) =>
      random.percent(40)
        ? this.leaf("plain", provides, [])
        : this.leaf("declared", provides, overridden.length === 1 ? random.some(target.needs, 2) : []),
    )
    return this.rewritten({ kind: "override", self, overrides }, chance)
  }
}

export const generate = (seed: number): Case => ({ seed, ...new Generator(seed).make() })
