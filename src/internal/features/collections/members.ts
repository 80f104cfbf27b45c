/** The members of a collection, and the observers of an event. */
import { typed } from "../../model/cast.ts"
import { FeatureId, type Node, withFeature } from "../../model/node.ts"
import type { Step } from "../../plan/step.ts"
import type { Build } from "../../runtime/build.ts"
import { longWaits } from "../longWaits.ts"
import { tagWith } from "../tag.ts"
import { collections, MemberId, type MemberOptions, optionsOf } from "./pass.ts"

export type { MemberOptions }

export interface Member extends MemberOptions {
  readonly name: string
}

export const memberTag = <T>(collection: string, name: string, options: MemberOptions = {}): T => {
  if (Number.isNaN(options.order)) throw new TypeError(`The order of ${collection}#${name} is not a number`)
  return tagWith(`${collection}#${name}`, () => ({ [MemberId]: options, [FeatureId]: collections }))
}

/** Makes `node` gather `collection`. In the place of its own body, `body` is called with the members in their order. */
export const gathering = (
  node: Node,
  collection: string,
  body: (members: Array<[Member, unknown]>, services: never, build: Build) => unknown,
): Node => {
  const prefix = `${collection}#`
  const gather = (services: Record<string, never>, _self: never, build: Build, step: Step): unknown => {
    const members = step.needs
      .filter(({ key }) => key.startsWith(prefix))
      .map(({ key, tag }): [Member, unknown] => [
        { ...optionsOf(tag), name: key.slice(prefix.length) },
        services[key],
      ])
    return body(members, typed(services), build)
  }
  return withFeature({ ...node, gathers: collection, body: gather, readsBuild: true }, collections, longWaits)
}
