import { type AnyTag, keyOf } from "../model/node.ts"
import { parent, part, serviceOf } from "./children/provider.ts"
import { noNeeds } from "./provider.ts"
import { bareTag } from "./tag.ts"

export const qualify = <T>(tag: AnyTag, name: string): T => bareTag(`${keyOf(tag)}[${name}]`)

export const qualifiedProvider = <P>(
  qualified: AnyTag,
  tag: AnyTag,
  entry: unknown,
  options?: { readonly overrides?: ReadonlyArray<AnyTag> },
): P =>
  parent(
    "effect",
    [qualified],
    noNeeds,
    [part(keyOf(qualified), entry, [tag], { makesAnother: true, inputs: options?.overrides ?? [] })],
    (_, [open]) => serviceOf(open!, tag),
  )
