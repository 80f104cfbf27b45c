/** A default gives way to an ordinary provider in any namespace that it is visible in, or on a level around. */
import { defaultAgainstPlain, duplicate } from "../model/fault.ts"
import { type Node, nodeOf, withFeature } from "../model/node.ts"
import { declare, noteDuplicates } from "../plan/duplicates.ts"
import type { Feature, Level } from "../plan/level.ts"
import { type Listed, report } from "../plan/listed.ts"
import { declaredAround } from "../plan/resolve.ts"
import type { Namespace, Slot, Step } from "../plan/step.ts"
import type { Hooks } from "../runtime/hooks.ts"
import { claim, exposedTo } from "./modules/namespaces.ts"
import { copyOf } from "./provider.ts"
import { toProvider } from "./providerLayer.ts"

/** The planner must know what a default provides before anything is built, and a plain layer does not tell. */
export const asDefault = <P>(entry: unknown): P => {
  const node = nodeOf(entry)
  if (!node || (node.kind === "plain" && !node.ambient))
    throw new TypeError("only a provider can be a default; declare a plain layer with Provider.fromLayer")
  if (node.role === "wrapper") throw new TypeError("a wrapper cannot be a default")
  return toProvider(defaultNode(copyOf("Provider.asDefault", entry)))
}

export const defaultNode = (node: Node): Node => withFeature({ ...node, role: "default" }, defaults)

const defaults: Feature = (level) => ({
  settle() {
    level.yielded = settleDefaults(level)
    level.hooks.push(() => hooks)
  },
})

const hooks: Hooks = {
  explainClash: ({ node }, key) => (node.role === "default" ? defaultAgainstPlain(key) : undefined),
}

/** Declares the defaults that stay, and takes the others out of the level. Gives those that gave way. */
const settleDefaults = (level: Level): Array<Listed> => {
  const defaults = level.steps.filter((step) => step.node.role === "default")
  const yielded = new Set<Listed>()
  const seen: Array<readonly [key: string, namespaces: ReadonlySet<Namespace>, Step]> = []
  const successions: Array<readonly [Step, Slot]> = []
  const kept = defaults.map((step) =>
    step.listed.provides.filter((key) => {
      const namespaces = exposedTo(step.namespaces, key)
      const successor = successorIn(level, namespaces, key)
      if (!successor) return true
      const other = seen.find(
        (each) => each[0] === key && [...namespaces].some((namespace) => each[1].has(namespace)),
      )?.[2]
      if (other)
        report(level.notes, duplicate(key, [other.node.name, step.node.name]), other.listed, step.listed)
      seen.push([key, namespaces, step])
      successions.push([step, successor])
      yielded.add(step.listed)
      return false
    }),
  )
  for (const [step, slot] of successions)
    for (const namespace of step.namespaces) claim(level, namespace, slot)
  defaults.forEach((step, index) => declare(level, step, kept[index]))
  if (yielded.size > 0)
    level.steps = level.steps.filter((step) => !yielded.has(step.listed) || step.outputs.length > 0)
  return [...yielded]
}

const successorIn = (level: Level, namespaces: ReadonlySet<Namespace>, key: string): Slot | undefined => {
  const ordinary = new Set([...namespaces].flatMap((namespace) => namespace.slots.get(key) ?? []))
  if (ordinary.size > 1) noteDuplicates(level, ...ordinary)
  const [first] = ordinary
  return (
    first ??
    (namespaces.has(level.root) && !level.overrides.has(key) ? declaredAround(level, key) : undefined)
  )
}
