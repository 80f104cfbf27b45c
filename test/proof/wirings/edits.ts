/** Edits that may break a wiring. Each changes the draft in place, or returns a change to the finished tree. */
import { type Draft, keysIn, type List, shownBy } from "./draft.ts"
import {
  absentKey,
  classKeys,
  isMember,
  isOpener,
  isReference,
  isText,
  listKey,
  memberOrders,
} from "./keys.ts"
import { type Leaf, leavesOf, type Tree } from "./model.ts"

type Edits = Record<string, () => void | ((tree: Tree) => Tree)>

/** What an edit may change besides the lists. */
export interface Boundary {
  readonly roots: Array<string> | undefined
  environment: string | undefined
}

const isProvider = (leaf: Leaf) => leaf.kind === "declared" || leaf.kind === "plain"
const isConsumer = (leaf: Leaf) => isProvider(leaf) || ["wrapper", "choice", "reloadable"].includes(leaf.kind)

const beside =
  (entry: Tree) =>
  (tree: Tree): Tree => ({ kind: "wiring", entries: [tree, entry] })

export const edits = (draft: Draft, top: List, boundary: Boundary) => {
  const { random, modules } = draft
  const { roots } = boundary
  const lists = [...draft.lists.keys()]
  const list = random.percent(50) ? top : random.one(lists)!
  const all = leavesOf(top)
  const anyKey = () => random.one(keysIn(top).filter(isText)) ?? absentKey
  const ofKind = (kind: Leaf["kind"], among = all) => random.one(among.filter((leaf) => leaf.kind === kind))
  const listOf = (leaf: Leaf) => lists.find((each) => each.entries.includes(leaf))!
  const consumer = random.one(list.entries.filter(isConsumer))
  const need = (leaf: Leaf | undefined, key: string | undefined) => {
    if (!leaf || !key || [...leaf.needs, ...leaf.optional].includes(key)) return
    if (leaf.kind === "wrapper" && leaf.provides[0] === key) return
    const mayLack = leaf.kind !== "plain" && leaf.provides.length === 1
    if (mayLack && (isReference(key) || random.percent(30))) leaf.optional.push(key)
    else if (!isReference(key)) leaf.needs.push(key)
  }
  const overriding =
    (kind: "plain" | "declared", provides: Array<string>, needs: Array<string>) =>
    (self: Tree): Tree => ({ kind: "override", self, overrides: [override(draft, kind, provides, needs)] })
  const eitherKind = () => random.one(["plain", "declared"] as const)!
  const withMember = (holder: (member: string) => Leaf) => {
    if (!draft.gathered) top.entries.push(draft.leaf("collection", [listKey], []))
    const member = Object.keys(memberOrders).find((key) => !keysIn(top).includes(key))
    if (member) list.entries.push(holder(member))
  }

  const general: Edits = {
    drop: () => {
      const dropped = random.one(list.entries.filter(isProvider))
      list.entries = list.entries.filter((leaf) => leaf !== dropped)
    },
    needAnything: () => need(consumer, anyKey()),
    needDependent: () => {
      const needed = random.one(
        list.entries.filter(
          (leaf) => isProvider(leaf) && all.some((other) => other.needs.includes(leaf.provides[0]!)),
        ),
      )
      const reached = new Set(needed?.provides)
      for (const leaf of list.entries) {
        const needs = leavesOf(leaf).flatMap((each) => each.needs)
        if (needs.some((key) => reached.has(key))) for (const key of shownBy(leaf)) reached.add(key)
      }
      need(needed, [...reached].findLast(isText))
    },
    needInner: () => {
      const lifetime = ofKind("lifetime")
      const key = lifetime && random.one(keysIn(lifetime).filter(isText))
      if (key && roots && !roots.includes(key)) roots.push(key)
      else need(random.one(top.entries.filter(isProvider)), key)
    },
    provideAgain: () => random.insert(list.entries, draft.provider([anyKey()], [])),
    listTwice: () => {
      const leaf = random.one(
        all.filter((each) => isProvider(each) && ![...each.needs, ...each.optional].some(isOpener)),
      )
      // In two lists, one plain layer would give equal texts, which a run cannot tell apart.
      const { entries } = leaf?.kind === "plain" ? listOf(leaf) : list
      if (leaf?.provides.length) random.insert(entries, Object.assign(leaf, { inline: false }))
    },
    wrapTwice: () => {
      const leaf = ofKind("wrapper")
      if (!leaf || [...leaf.needs, ...leaf.optional].some(isOpener)) return
      const { entries } = random.one(draft.lists.get(listOf(leaf))!)!
      random.insert(entries, Object.assign(leaf, { inline: false }))
    },
    twinTag: () => (tree) => {
      const taken = random.one(top.entries.filter((leaf) => leaf.kind === "declared" && !leaf.isDefault))
      const key = taken?.provides.find((each) => classKeys.includes(each))
      const untouched = leavesOf(tree).filter((leaf) => leaf.provides.includes(key!)).length === 1
      return key && untouched ? beside({ ...draft.leaf("declared", [key], []), twin: true })(tree) : tree
    },
    // These two seldom come about by chance.
    optionalOfPlain: () => {
      const key = random.one(all.flatMap((leaf) => (leaf.kind === "plain" ? leaf.provides : [])))
      if (!key) return
      const asking = { ...draft.leaf("declared", [draft.ordinary()], []), optional: [key] }
      list.entries.push(asking, draft.leaf("plain", [], asking.provides))
    },
    swapLookalike: () => {
      const key = draft.fresh()
      const needs = [random.percent(50) ? absentKey : anyKey()]
      const [taken, other] = [0, 1].map(() => ({
        ...draft.leaf("declared", [key], needs),
        named: false,
        inline: false,
      }))
      const choice = {
        ...draft.leaf("choice", [key], []),
        children: [taken!, other!],
        chosen: random.below(2),
      }
      return (tree) => ({
        kind: "swap",
        self: beside(choice)(tree),
        taken: taken!,
        replacement: draft.provider([key], []),
      })
    },
    reverse: () => {
      for (const each of lists) each.entries.reverse()
    },
    addDefault: () => {
      const key = ofKind("plain", list.entries)?.provides[0] ?? anyKey()
      list.entries.push({ ...draft.leaf("declared", [key], []), isDefault: true })
    },
    undeclare: () => {
      const members = all.filter((each) => each.provides.some(isMember))
      const leaf = ofKind("declared", members) ?? ofKind("declared")
      if (leaf) Object.assign(leaf, { kind: "plain", optional: [], isDefault: false, only: undefined })
    },
    plainMember: () => withMember((member) => draft.leaf("plain", [member], [])),
    privateMember: () =>
      withMember((member) => {
        const key = draft.fresh()
        const entries = [draft.leaf("declared", [member], []), draft.provider([key], [member])]
        const candidate: List = { kind: "wiring", entries }
        return { ...draft.leaf("choice", [key], []), children: [candidate], chosen: 0 }
      }),
    restrict: () => {
      boundary.environment = "production"
      Object.assign(ofKind("declared") ?? ofKind("wrapper") ?? {}, { only: "development" })
    },
    shadowAnything: () => {
      const lifetime = ofKind("lifetime")
      const key =
        lifetime &&
        random.one([anyKey(), ...keysIn(lifetime)].filter((each) => isText(each) && !isMember(each)))
      if (key && !lifetime.shadows.includes(key)) lifetime.shadows.push(key)
    },
    overrideNothing: () => overriding(eitherKind(), [...random.some([anyKey()], 1), draft.fresh()], []),
    overridePlain: () => overriding("declared", [ofKind("plain")?.provides[0] ?? anyKey()], []),
    overrideWithNeeds: () => overriding(eitherKind(), [anyKey()], [anyKey()]),
    swapAnything: () => (self) => {
      const listed = random.percent(70) ? random.one(all.filter(isProvider)) : undefined
      const taken = Object.assign(listed ?? draft.provider([draft.fresh()], []), { inline: false })
      return { kind: "swap", self, taken, replacement: draft.provider([anyKey()], [anyKey()]) }
    },
  }

  const module = random.one(modules)!
  const inside = () => module.children[0] as List
  const ofModules: Edits = {
    needPrivate: () => need(consumer, random.one(modules.flatMap(keysIn).filter(isText))),
    hide: () => {
      module.exposes = random.some(shownBy(module), 1)
    },
    showAll: () => {
      module.exposes = undefined
    },
    exposeAnything: () => {
      module.exposes = [...new Set([...shownBy(module), anyKey()])]
    },
    provideInside: () => random.insert(inside().entries, draft.provider([anyKey()], [])),
    // The module's need is looked up from both of its includers.
    includeElsewhere: () => {
      const key = random.one(leavesOf(module).flatMap((leaf) => leaf.needs.filter(isText))) ?? anyKey()
      return beside(draft.module([draft.provider([key], []), module], []))
    },
    sameName: () => {
      const value = (key: string) => ({ ...draft.leaf("declared", [key], []), named: false })
      const key = draft.ordinary()
      const first = draft.module([value(key)], [])
      const second = draft.module([value(random.percent(50) ? key : draft.ordinary())], [])
      return (tree) => beside({ ...second, name: first.name! })(beside(first)(tree))
    },
    swapModule: () => {
      const provides = [...new Set(shownBy(module))].filter((key) => isText(key) && random.percent(90))
      const helper = draft.provider([draft.ordinary()], [])
      const entries = [helper, ...provides.map((key) => draft.provider([key], helper.provides))]
      const replacement = draft.module(entries, provides)
      return (self) => ({ kind: "swap", self, taken: module, replacement })
    },
  }

  return Object.values(modules.length > 0 && random.percent(45) ? ofModules : general)
}

/** The type of a plain layer that sets a reference is that of an empty one, which is no override. */
export const override = (
  draft: Draft,
  kind: "plain" | "declared",
  provides: Array<string>,
  needs: Array<string>,
) => draft.leaf(provides.some(isReference) ? "declared" : kind, [...new Set(provides)], needs)
