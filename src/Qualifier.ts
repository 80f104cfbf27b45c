/** Qualifiers: distinct tags for several services of one shape. */
import type { Entry } from "./internal/check/entries.ts"
import type { EntriesOf } from "./internal/check/flatten.ts"
import type { KeyOf } from "./internal/check/keys.ts"
import type { Marked, Misfit, Tag } from "./internal/check/needs.ts"
import type { Failure, Parent, Part } from "./internal/check/results.ts"
import type { Checked } from "./internal/check/sentence.ts"
import type { Named } from "./internal/check/traits.ts"
import type { ServiceTag } from "./internal/adapter/effect.ts"
import { qualifiedProvider, qualify } from "./internal/features/qualifier.ts"

/** The identifier of a qualified function-style tag, which has no literal key to extend. */
export interface Qualifier<in out Id, out Name, out Shape> {
  readonly of: Id
  readonly qualifier: Name
  readonly shape: Shape
}

/** The identifier of the service `Id` qualified by `Name`. Its key is `Db[replica]`. */
export type Qualified<Id, Name extends string, Shape> =
  KeyOf<Id> extends infer Key extends string ? Named<`${Key}[${Name}]`, Shape> : Qualifier<Id, Name, Shape>

/**
 * A new tag with the shape of `tag`. Neither can stand in for the other.
 *
 * @example
 * ```ts
 * const Replica = Qualifier.make(Db, "replica")
 * const Reports = Provider.sync(Repo, { db: Replica }, ({ db }) => ({ find: db.query }))
 * ```
 */
export const make = <Id, Shape, const Name extends string>(
  tag: Tag<Id, Shape>,
  name: Name,
): ServiceTag<Qualified<Id, Name, Shape>, Shape> => qualify(tag, name)

/**
 * Provides `qualified` with the service `tag` from `entry`: a layer, provider or wiring that was written for
 * the unqualified tag. Each use builds its own instance, and whatever else `entry` provides stays private.
 * `overrides` names those private services that the application provides too, such as its own settings.
 *
 * @example
 * ```ts
 * const Replica = Qualifier.make(Db, "replica")
 * const Remote = Wiring.make(DbPostgres, Provider.value(Settings, { url: "replica" }))
 * const ReplicaLive = Qualifier.provider(Replica, Db, Remote, { overrides: [Settings] })
 * ```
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
  Part<Listed, BaseId, never, Failure<EntriesOf<Listed>>, "", BaseId | Marked<Overrides>>
> = qualifiedProvider
