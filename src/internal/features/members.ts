/** The members of a collection, and the observers of an event. */
import { typed } from "../model/cast.ts"
import type { Need, Node } from "../model/node.ts"
import { MemberId, type MemberOptions, optionsOf } from "../plan/members.ts"
import { tagWith } from "./tag.ts"

export type { MemberOptions }

export interface Member extends MemberOptions {
  readonly name: string
}

export const memberTag = <T>(collection: string, name: string, options: MemberOptions = {}): T => {
  if (Number.isNaN(options.order)) throw new TypeError(`The order of ${collection}#${name} is not a number`)
  return tagWith(`${collection}#${name}`, () => ({ [MemberId]: options }))
}

/** The body of a provider that gathers `collection`. It passes the members to `body`, in their order. */
export const gathering =
  (collection: string, body: (members: Array<[Member, unknown]>, services: never) => unknown): Node["body"] =>
  (services: Record<string, never>, _self, needs: ReadonlyArray<Need>) =>
    body(
      needs
        .filter(({ key }) => key.startsWith(`${collection}#`))
        .map(({ key, tag }) => [
          { ...optionsOf(tag), name: key.slice(collection.length + 1) },
          services[key],
        ]),
      typed(services),
    )
