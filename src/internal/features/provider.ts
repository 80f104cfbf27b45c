/** Makes providers and their needs. */
import * as Layer from "effect/Layer"
import { defaultOf } from "../adapter/effect.ts"
import { typed } from "../model/cast.ts"
import {
  type AnyTag,
  describeValue,
  type Handover,
  isReference,
  keyOf,
  makeNeed,
  makeNode,
  type Need,
  NeedId,
  noBody,
  type Node,
  nodeOf,
  none,
} from "../model/node.ts"
import { toProvider } from "./providerLayer.ts"

/**
 * The node for a copy of a provider or a plain layer. Where both are used, they are one instance.
 * `caller` is the public function, for the error.
 */
export const copyOf = (caller: string, entry: unknown): Node => {
  if (!Layer.isLayer(entry))
    throw new TypeError(`${caller} takes a layer or a provider, got ${describeValue(entry)}`)
  const node = nodeOf(entry) ?? makeNode("plain", none, none, noBody)
  return { ...node, layer: node.layer ?? typed(entry) }
}

/** A node for `tags`, whose body is called with the record `needs` filled in. */
export const declare = (
  kind: Node["kind"],
  tags: ReadonlyArray<AnyTag>,
  needs: object,
  body: Node["body"],
): Node => {
  if (typeof body !== "function" || typeof needs !== "object" || needs === null) {
    const got = `${describeValue(needs)} and ${describeValue(body)}`
    throw new TypeError(
      `The provider of ${keyOf(tags[0]!)} takes a record of needs and a function, got ${got}`,
    )
  }
  const fields = Object.keys(needs)
  const list = Array<Need>(fields.length)
  for (let index = 0; index < fields.length; index++)
    list[index] = needOf(tags, fields[index]!, typed<Record<string, AnyTag>>(needs)[fields[index]!]!)
  return makeNode(kind, tags, list, body)
}

/** The need under `field` of the provider of `tags`. */
const needOf = (tags: ReadonlyArray<AnyTag>, field: string | number, need: AnyTag): Need => {
  const handover = handoverOf(need)
  const tag = handover ? handover.tag : need
  if (typeof tag?.key === "string") return makeNeed(field, tag, handover)
  const whose = tags.length > 0 ? `the provider of ${keyOf(tags[0]!)}` : "a declared layer"
  throw new TypeError(`Expected a service tag, got ${describeValue(tag)} (the need \`${field}\` of ${whose})`)
}

/** How `need` is handed over, unless it is a bare tag. A `Context.Reference` is optional by nature. */
export const handoverOf = (need: AnyTag): Handover | undefined => {
  if (typeof need !== "function") {
    if (typeof need !== "object" || need === null) return undefined
    if (NeedId in need) return typed(need[NeedId])
  }
  return isReference(need) ? referenceHandover(need) : undefined
}

const referenceHandover = (tag: AnyTag): Handover => ({
  tag,
  absent: () => defaultOf(tag),
})

export const noNeeds: object = {}

export const value = <P>(tag: AnyTag, service: unknown): P =>
  toProvider(declare("sync", [tag], noNeeds, () => service))
export const sync = <P>(tag: AnyTag, needs: object, body: Node["body"]): P =>
  toProvider(declare("sync", [tag], needs, body))
export const make = <P>(tag: AnyTag, needs: object, body: Node["body"]): P =>
  toProvider(declare("effect", [tag], needs, body))
export const fromLayer = <P>(
  layer: unknown,
  { provides, needs }: { readonly provides: ReadonlyArray<AnyTag>; readonly needs: ReadonlyArray<AnyTag> },
): P => {
  if (!Layer.isLayer(layer)) throw new TypeError("Provider.fromLayer takes a layer")
  if (!Array.isArray(provides))
    throw new TypeError(`Provider.fromLayer takes a list of tags as provides, got ${describeValue(provides)}`)
  // JavaScript callers, such as plugins, may leave the needs out, or give them as a set or a record.
  const listed = needs instanceof Set ? [...needs] : Object.values(needs ?? none)
  const list = listed.map((need, index) => needOf(provides, index, need))
  const tags = provides.length > 1 ? [...new Set(provides)] : provides
  return toProvider(makeNode("layer", tags, list, noBody, typed(layer)))
}
export const alias = <P>(tag: AnyTag, target: AnyTag): P =>
  sync(tag, { target }, (needs: { target: unknown }) => needs.target)
export const named = <P>(entry: unknown, name: string): P =>
  toProvider({ ...copyOf("Provider.named", entry), name })
