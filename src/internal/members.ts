/** Providers that need every member of a collection, whoever listed it. */
import { typed } from "./cast.ts"
import { type Fault, fault } from "./fault.ts"
import type { Level } from "./level.ts"
import { type AnyTag, type Node, ownKeys } from "./node.ts"
import { tagWith } from "./tag.ts"

const OptionsId = "~effect-wiring/Member"

export interface MemberOptions {
  readonly order?: number | undefined
  readonly qualifier?: string | undefined
}

export interface Member extends MemberOptions {
  readonly name: string
  readonly key: string
}

export const memberTag = <T>(collection: string, name: string, options: MemberOptions = {}): T => {
  if (Number.isNaN(options.order)) throw new TypeError(`The order of ${collection}#${name} is not a number`)
  return tagWith(`${collection}#${name}`, () => ({ [OptionsId]: options }))
}

/** An override keeps the place and the qualifier of the member that it replaces. */
const optionsOf = (node: Node, key: string): MemberOptions | undefined => {
  const replaced = node.replaces?.find((old) => old.provides.includes(key))
  const tag: AnyTag | undefined = node.tags[node.provides.indexOf(key)]
  return replaced ? optionsOf(replaced, key) : typed<{ [OptionsId]?: MemberOptions }>(tag)[OptionsId]
}

const outOfReach = (key: string): Fault =>
  fault("missing", `${key} is listed in a private part, where its collection cannot reach it`, key)

/** A node's `expand`. It adds the members as needs, by `order` and then as listed, and passes them to `body`. */
export const gather =
  (collection: string, body: (members: Array<[Member, unknown]>, needs: never) => unknown): Node["expand"] =>
  (node, level: Level) => {
    const prefix = `${collection}#`
    const membersOf = (other: Node) => ownKeys(other).filter((key) => key.startsWith(prefix))
    const found = new Map<string, Member>()
    const add = (other: Node) => {
      for (const key of membersOf(other))
        found.set(key, { ...optionsOf(other, key), key, name: key.slice(prefix.length) })
    }
    level.around.nodes.forEach(add)
    level.nodes.forEach(add)
    for (const [other, child] of level.inner()) {
      // A member in a lifetime becomes a need, which the planner then finds captive.
      if (child.lifetime) add(other)
      else level.around.notes.faults.push(...membersOf(other).map(outOfReach))
    }
    const members = [...found.values()].sort((a, b) => (a.order ?? 0) - (b.order ?? 0))
    const keys = members.map((member) => member.key)
    return {
      ...node,
      needs: [...node.needs, ...keys],
      fields: [...node.fields, ...keys],
      body: (needs: Record<string, unknown>) =>
        body(
          members.map((member) => [member, needs[member.key]]),
          typed(needs),
        ),
    }
  }
