import { typed } from "../model/cast.ts"
import type { Named } from "../check/traits.ts"
import { makeTag, type ServiceTag } from "../adapter/effect.ts"
import type { AnyTag } from "../model/node.ts"

/** An ordinary Effect tag that this library made, with the literal key `Key`. */
export type NamedTag<Key, Shape> = ServiceTag<Named<Key, Shape>, Shape>

/** A new tag with `members` added. Its type is whatever the caller declares. */
export const tagWith = <T>(key: string, members: (tag: AnyTag) => object): T => {
  const tag = makeTag(key)
  return typed(Object.assign(tag, members(tag)))
}

export const bareTag = <T>(key: string): T => typed(makeTag(key))
