import { duplicate } from "./fault.ts"
import type { Notes } from "./flatten.ts"
import { liveKeys, type Node, none } from "./node.ts"

/** Takes out the defaults whose services have an ordinary provider. */
export const settleDefaults = (
  listed: ReadonlyArray<Node>,
  { faults }: Notes,
): { nodes: ReadonlyArray<Node>; yielded: ReadonlyArray<Node> } => {
  const defaults = listed.filter((node) => node.role === "default")
  if (defaults.length === 0) return { nodes: listed, yielded: none }
  const ordinary = new Set(listed.flatMap((node) => (node.role ? none : liveKeys(node))))
  const seen = new Map<string, Node>()
  const nodes = listed.flatMap((node) => {
    if (node.role !== "default") return node
    const taken = liveKeys(node).filter((key) => ordinary.has(key))
    for (const key of taken) {
      if (seen.has(key)) faults.push(duplicate(key, [seen.get(key)?.name, node.name]))
      seen.set(key, node)
    }
    const masked = [...(node.masked ?? none), ...taken]
    return taken.length === 0 ? node : masked.length < node.provides.length ? { ...node, masked } : none
  })
  return { nodes, yielded: [...new Set(seen.values())] }
}
