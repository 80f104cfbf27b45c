/** `Wiring.override`: puts a provider in the place of whichever provides the same service. */
import { publicName } from "../../model/events.ts"
import { fault, nothingDeclared, nothingOverridden } from "../../model/fault.ts"
import { labelOf, makeNode, none } from "../../model/node.ts"
import { checkEntries, toWiring, type Wiring } from "../../model/wiring.ts"
import { type Expand, flatten } from "../../plan/flatten.ts"
import { entriesIn, type Item, type Listed, type Notes, ownKeys, report } from "../../plan/listed.ts"
import { ambientNode } from "../ambient/pass.ts"
import { asMockOf } from "./mocks.ts"
import { buildPlainOverrides } from "./plainOverrides.ts"
import { rewrite } from "./rewrite.ts"

export const override = <W>(self: unknown, ...overrides: ReadonlyArray<unknown>): W => {
  const entries = checkEntries([self])
  checkEntries(overrides)
  const expand: Expand = (wiring, { notes, modules, within }) => {
    const items = flatten(entries, notes, modules, { wiring, outer: within })
    return applyOverrides(items, wiring, notes, flatten(overrides, notes))
  }
  return toWiring({ entries, expand })
}

const applyOverrides = (
  items: ReadonlyArray<Item>,
  by: Wiring,
  notes: Notes,
  mocks: ReadonlyArray<Item>,
): ReadonlyArray<Item> => {
  const overrides = entriesIn(mocks).flatMap((listed) =>
    listed.node.kind === "plain" ? valuesOf(listed, notes) : listed,
  )
  for (const listed of overrides)
    if (listed.node.role === "wrapper") report(notes, noOverride(listed), listed)
  const overridden = new Set(overrides.flatMap((listed) => listed.provides))
  const unused = new Set(overridden)
  const hitsOf = (item: Item): ReadonlyArray<string> =>
    "node" in item ? ownKeys(item).filter((key) => overridden.has(key)) : none

  const change = (list: ReadonlyArray<Item>): ReadonlyArray<Item> => {
    const replaced = list.filter((item): item is Listed => hitsOf(item).length > 0)
    if (replaced.length === 0) return list
    const here = new Set(replaced.flatMap(hitsOf))
    const waiting = new Set(overrides)
    return list.flatMap((item) => {
      const hits = hitsOf(item)
      if (hits.length === 0 || !("node" in item)) return item
      for (const key of hits) unused.delete(key)
      if (item.node.kind === "plain") report(notes, stillBuilt(publicName(hits[0]!)), item)
      // Each override takes the place of the first provider that it replaces.
      const placed = [...waiting]
        .filter((mock) => mock.provides.some((key) => hits.includes(key)) && waiting.delete(mock))
        .map((mock) => inPlaceOf(mock, replaced, here, item))
      const rest = item.provides.filter((key) => !overridden.has(key))
      return rest.length > 0 ? [{ ...item, provides: rest }, ...placed] : placed
    })
  }

  const result = rewrite(items, by, change, () => unused.clear())
  const unprovided = hasOpaque(items) ? nothingDeclared : nothingOverridden
  for (const mock of overrides) {
    // A layer may put out more than its type says, so one of a plain layer's services is enough.
    const tookEffect = overrides.some((each) => each.source === mock.source && !unused.has(each.provides[0]!))
    const lenient = tookEffect && notes.built?.has(mock.source)
    for (const key of mock.provides)
      if (unused.has(key) && !lenient) report(notes, unprovided(publicName(key)), mock)
  }
  return result
}

/** Whether there is an entry, on any level, of which only building it tells what it provides. */
const hasOpaque = (items: ReadonlyArray<Item>): boolean =>
  entriesIn(items).some(({ opaque, children }) => opaque || children.some(hasOpaque))

const noOverride = ({ node }: Listed) =>
  fault("override", `${labelOf(node)} is no override; list it with Wiring.make`, ...node.provides)

const stillBuilt = (key: string) =>
  fault("override", `${key} comes from a plain layer, which would still be built; use Wiring.swap`, key)

const inPlaceOf = (
  mock: Listed,
  replaced: ReadonlyArray<Listed>,
  here: ReadonlySet<string>,
  first: Listed,
): Listed => {
  const old = replaced.filter((listed) => listed.provides.some((key) => mock.provides.includes(key)))
  const placed: Listed = {
    ...mock,
    node: old.some(({ node }) => node.ambient) ? ambientNode(mock.node) : mock.node,
    provides: mock.provides.filter((key) => here.has(key)),
    replaces: none,
    isOverride: true,
    within: first.within,
  }
  const replaces = old.flatMap((listed) => [
    ...listed.replaces,
    { listed, whole: listed.provides.every((key) => here.has(key)) },
  ])
  return asMockOf(placed, replaces)
}

/** A plain override as one provider for each service that it turned out to have. */
const valuesOf = (mock: Listed, notes: Notes): Array<Listed> => {
  const layer = mock.node.layer!
  const services = notes.built?.get(layer)
  if (!services && mock.opaque) {
    notes.unbuilt.add(layer)
    notes.prepare = buildPlainOverrides
  }
  return [...(services?.keys() ?? mock.provides)].map((key) => {
    const { name, only, features } = mock.node
    const node = { ...makeNode("sync", [{ key }], none, () => services?.get(key)), name, only, features }
    return { ...mock, node, provides: node.provides, opaque: false }
  })
}
