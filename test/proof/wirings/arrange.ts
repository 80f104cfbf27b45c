/** Turns a draft into a tree: shuffles what may come in any order, nests, and overrides or swaps here and there. */
import type { Draft, List } from "./draft.ts"
import { override } from "./edits.ts"
import { isText } from "./keys.ts"
import { type Leaf, leavesOf, partsOf, type Tree } from "./model.ts"

const holdsPlain = (tree: Tree) => leavesOf(tree).some((leaf) => leaf.kind === "plain")
const inclusions = (module: Leaf, tree: Tree) => partsOf(tree).filter((part) => part === module).length

export const arrange = (draft: Draft, top: List, includedLater: boolean): Tree => {
  const { random, modules } = draft
  const totals = new Map(modules.map((module) => [module, inclusions(module, top)]))
  const done = new Set<Leaf>()

  const arranged = (list: List, mustBeWiring: boolean): Tree => {
    const entries: Array<Tree> = list.entries.filter(holdsPlain)
    for (const leaf of list.entries) if (!holdsPlain(leaf)) random.insert(entries, leaf)
    for (const leaf of list.entries) {
      if (!done.has(leaf)) leaf.children = leaf.children.map((each) => arranged(each as List, false))
      done.add(leaf)
    }
    if (entries.length === 1 && !mustBeWiring && random.percent(70)) return entries[0]!
    while (random.percent(45)) {
      const start = random.below(entries.length)
      const group = entries.splice(start, random.below(4))
      entries.splice(start, 0, rewritten({ kind: "wiring", entries: group }, 15))
    }
    return rewritten({ kind: "wiring", entries }, mustBeWiring ? 30 : 10)
  }

  /** To change one inclusion of a module and not another would make two modules of it. */
  const sharesModule = (self: Tree) =>
    modules.some((module) => {
      const count = inclusions(module, self)
      return count > 0 && (includedLater || count < totals.get(module)!)
    })

  const rewritten = (self: Tree, chance: number): Tree => {
    if (!random.percent(chance) || sharesModule(self)) return self
    const changed = random.percent(40) ? swapped(self) : overridden(self)
    return changed ? rewritten(changed, chance) : self
  }

  const swapped = (self: Tree): Tree | undefined => {
    const taken = random.one(
      leavesOf(self).filter(({ kind }) => ["declared", "plain", "wrapper"].includes(kind)),
    )
    if (!taken) return undefined
    taken.inline = false
    const provides = taken.kind === "wrapper" ? [] : taken.provides
    const replacement: Tree = random.percent(70)
      ? draft.provider([...provides], taken.needs)
      : { kind: "wiring", entries: provides.map((key) => draft.provider([key], taken.needs)) }
    return { kind: "swap", self, taken, replacement }
  }

  const overridden = (self: Tree): Tree | undefined => {
    const leaves = leavesOf(self)
    const targets = leaves.filter(({ kind }) => ["declared", "choice", "reloadable"].includes(kind))
    const target = random.one(targets)
    const keys = [...(target?.provides ?? []), ...leaves.flatMap((leaf) => leaf.given)].filter(isText)
    if (!target || keys.length === 0) return undefined
    const others = targets.flatMap((leaf) => leaf.provides).filter(isText)
    const all = [...new Set([random.one(keys)!, ...random.some(others, 1)])]
    const overrides = (random.percent(50) ? [all] : all.map((key) => [key])).map((provides) =>
      random.percent(40)
        ? override(draft, "plain", provides, [])
        : override(draft, "declared", provides, all.length === 1 ? random.some(target.needs, 2) : []),
    )
    return { kind: "override", self, overrides }
  }

  return arranged(top, true)
}
