/** Turns nested wirings into one list of nodes, with their overrides and swaps carried out. */
import * as Layer from "effect/Layer"
import { type Fault, fault, nothingOverridden } from "./fault.ts"
import {
  asEntry,
  describeValue,
  liveKeys,
  makeNode,
  type Node,
  NodeId,
  none,
  ownKeys,
  TreeId,
} from "./node.ts"

/** A wiring at run time. */
export interface Tree {
  readonly entries: ReadonlyArray<unknown>
  readonly overrides?: ReadonlyArray<unknown>
  readonly swap?: readonly [taken: unknown, replacement: unknown]
}

/** What flattening is given, and what it leaves behind. */
export interface Notes {
  readonly faults: Array<Fault>
  /** What each plain override provides. Only building one tells. */
  readonly built: ReadonlyMap<unknown, ReadonlyMap<string, unknown>> | undefined
  /** The plain overrides that are not in `built`. */
  readonly unbuilt: Set<Layer.Layer<never, unknown>>
}

interface Marked {
  readonly [NodeId]?: Node
  readonly [TreeId]?: Tree
}

export const nodeOf = (entry: unknown): Node | undefined => (entry as Marked | undefined)?.[NodeId]
export const treeOf = (entry: unknown): Tree | undefined => (entry as Marked | undefined)?.[TreeId]

/** Throws unless every entry can be listed in a wiring, while the caller is still on the stack. */
export const checkEntries = (entries: ReadonlyArray<unknown>): ReadonlyArray<unknown> => {
  const index = entries.findIndex((entry) => !nodeOf(entry) && !treeOf(entry) && !Layer.isLayer(entry))
  if (index < 0) return entries
  throw new TypeError(
    `Expected a provider, a layer or a wiring at index ${index}, got ${describeValue(entries[index])}`,
  )
}

/** Effect's own keys. Its layers hand back state under these that their types do not show. */
export const isEffectKey = (key: string): boolean => key.startsWith("effect/")

export const flatten = (entries: ReadonlyArray<unknown>, notes: Notes): Array<Node> => {
  const nodes: Array<Node> = []
  const stack = entries.toReversed()
  while (stack.length > 0) {
    const entry = stack.pop()
    const node = nodeOf(entry)
    const tree = node ? undefined : treeOf(entry)
    if (!tree) nodes.push(node ?? plainNode(entry))
    else if (tree.overrides || tree.swap) for (const each of rewrite(tree, notes)) nodes.push(each)
    else for (let index = tree.entries.length; index-- > 0;) stack.push(tree.entries[index])
  }
  return nodes
}

// `checkEntries` has made sure that whatever is neither provider nor wiring is a layer.
const plainNode = (layer: unknown): Node => ({
  ...makeNode("plain", none, () => {}),
  layer: layer as Node["layer"],
  source: layer,
})

const rewrite = (tree: Tree, notes: Notes): Array<Node> => {
  const nodes = flatten(tree.entries, notes)
  return tree.swap ? swap(nodes, tree.swap, notes) : override(nodes, tree.overrides ?? none, notes)
}

/** Applies `change` to a list of nodes, and then to the children of those that it kept. */
const everyLevel = (
  nodes: ReadonlyArray<Node>,
  notes: Notes,
  change: (level: ReadonlyArray<Node>, keep: (node: Node) => Node) => Array<Node>,
): Array<Node> =>
  change(nodes, (node) =>
    node.children
      ? {
          ...node,
          children: node.children.map((child) => ({
            ...child,
            entries: everyLevel(flatten(child.entries, notes), notes, change).map(asEntry),
          })),
        }
      : node,
  )

const swap = (
  nodes: Array<Node>,
  [taken, replacement]: readonly [unknown, unknown],
  notes: Notes,
): Array<Node> => {
  let found = false
  const swapped = everyLevel(nodes, notes, (level, keep) =>
    level.flatMap((node) => {
      if (node.source !== taken) return keep(node)
      found = true
      return flatten([replacement], notes).map((each) => ({ ...each, replaces: [node] }))
    }),
  )
  if (!found) notes.faults.push(fault("override", "a layer is swapped, but the wiring does not list it"))
  return swapped
}

const override = (nodes: Array<Node>, entries: ReadonlyArray<unknown>, notes: Notes): Array<Node> => {
  const overrides = flatten(entries, notes).flatMap((node) =>
    node.kind === "plain" ? valuesOf(node, notes) : node,
  )
  const unused = new Set(overrides.flatMap(liveKeys))
  const overridden = new Set(unused)
  const result = everyLevel(nodes, notes, (level, keep) => {
    const hitsOf = (node: Node): ReadonlyArray<string> => ownKeys(node).filter((key) => overridden.has(key))
    const replaced = level.filter((node) => hitsOf(node).length > 0)
    const here = new Set(replaced.flatMap(hitsOf))
    const waiting = new Set(overrides)
    return level.flatMap((node) => {
      const hits = hitsOf(node)
      // The children of a replaced node go with it, but an override of one of their services is no mistake.
      const kept = keep(node)
      if (hits.length === 0) return kept
      for (const key of hits) unused.delete(key)
      // Each override takes the place of the first provider that it replaces.
      const placed = [...waiting]
        .filter((each) => liveKeys(each).some((key) => hits.includes(key)) && waiting.delete(each))
        .map((each) => ({
          ...each,
          masked: each.provides.filter((key) => !here.has(key)),
          replaces: replaced.filter((old) => hitsOf(old).some((key) => each.provides.includes(key))),
        }))
      const masked = [...(node.masked ?? none), ...hits]
      return masked.length < node.provides.length ? [{ ...kept, masked }, ...placed] : placed
    })
  })
  for (const node of overrides) {
    const tookEffect = overrides.some((each) => each.source === node.source && !unused.has(each.provides[0]!))
    for (const key of liveKeys(node)) {
      if (unused.has(key) && !(tookEffect && isEffectKey(key))) notes.faults.push(nothingOverridden(key))
    }
  }
  return result
}

/**
 * A plain override as one provider for each service that it turned out to have. Their `source` tells that they
 * belong together. It is not the layer, which has been built already and so cannot be swapped out.
 */
const valuesOf = (node: Node, notes: Notes): Array<Node> => {
  const services = notes.built?.get(node.layer)
  if (!services) notes.unbuilt.add(node.layer!)
  return [...(services ?? none)]
    .filter(([key]) => key !== Layer.CurrentMemoMap.key)
    .map(([key, service]) => ({ ...makeNode("sync", [{ key }], () => service), source: node }))
}
