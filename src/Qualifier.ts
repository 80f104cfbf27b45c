/** Qualifiers: distinct tags for several services of one shape. */
import type { EntriesOf, Entry } from "./internal/check/entries.ts"
import type { Misfit, Tag } from "./internal/check/needs.ts"
import type { Failure, Parent } from "./internal/check/nodes.ts"
import type { Checked, KeyOf } from "./internal/check/sentence.ts"
import type { Named } from "./internal/check/traits.ts"
import type { ServiceTag } from "./internal/effect.ts"
import { keyOf } from "./internal/node.ts"
import { parent, type Part, part, serviceOf } from "./internal/parent.ts"
import { noNeeds } from "./internal/provider.ts"
import { bareTag } from "./internal/tag.ts"

/** The identifier of a qualified function-style tag, which has no literal key to extend. */
export interface Qualifier<in out Id, out Name, out Shape> {
  readonly of: Id
  readonly qualifier: Name
  readonly shape: Shape
}

/** The identifier of the service `Id` qualified by `Name`. Its key is `Db[replica]`. */
export type Qualified<Id, Name extends string, Shape> =
  KeyOf<Id> extends infer Key extends string ? Named<`${Key}[${Name}]`, Shape> : Qualifier<Id, Name, Shape>

/** A new tag with the shape of `tag`. Neither can stand in for the other. */
export const make = <Id, Shape, const Name extends string>(
  tag: Tag<Id, Shape>,
  name: Name,
): ServiceTag<Qualified<Id, Name, Shape>, Shape> => bareTag(`${keyOf(tag)}[${name}]`)

/**
 * Provides `qualified` with the service `tag` from `entry`: a layer, provider or wiring that was written for
 * the unqualified tag. Each use builds its own instance, and whatever else `entry` provides stays private.
 * `overrides` names those private services that the application provides too, such as its own settings.
 */
export const provider: <
  Id,
  Shape,
  BaseId,
  BaseShape,
  Listed extends Entry,
  const Overrides extends ReadonlyArray<Tag> = [],
>(
  this: Checked<Misfit<Id, Shape, BaseId, BaseShape>>,
  qualified: Tag<Id, Shape>,
  tag: Tag<BaseId, BaseShape>,
  entry: Listed,
  options?: { readonly overrides?: Overrides },
) => Parent<
  Id,
  Failure<EntriesOf<Listed>>,
  string,
  Part<Listed, BaseId | Overrides[number]["Identifier"]>
> = (qualified, tag, entry, options) =>
  parent(
    "effect",
    [qualified],
    noNeeds,
    [part(keyOf(qualified), entry, [tag, ...(options?.overrides ?? [])])],
    (_, [open]) => serviceOf(open!, tag.key),
  )
