/** Services that are built on first use. */
import type * as Effect from "effect/Effect"
import type { Entry } from "./internal/check/entries.ts"
import type { EntriesOf } from "./internal/check/flatten.ts"
import type { Tag } from "./internal/check/needs.ts"
import type { Failure, Parent, Part } from "./internal/check/results.ts"
import type { ServiceTag } from "./internal/adapter/effect.ts"
import type { Qualified } from "./Qualifier.ts"
import { lazy } from "./internal/features/late/lazy.ts"

/** The tag of an Effect that gives the service `Id`, and builds it the first time. List its `provider`. */
export interface Lazy<
  Id,
  Shape,
  Listed,
  Get = Effect.Effect<Shape, Failure<EntriesOf<Listed>>>,
> extends ServiceTag<Qualified<Id, "lazy", Get>, Get> {
  readonly provider: Parent<Qualified<Id, "lazy", Get>, never, string, Part<Listed, Id>>
}

/**
 * Defers building `tag` from `entry`, a provider or a wiring with its private needs, until it is first asked
 * for. It is built once even if callers race. After a failed try, the callers that waited share one
 * more, and the next caller tries again. A try that every caller has given up is interrupted.
 *
 * @example
 * ```ts
 * const LazyDb = Lazy.make(Db, DbPostgres)
 * const RepoLazy = Provider.sync(Repo, { db: LazyDb }, ({ db }) => ({
 *   find: Effect.flatMap(db, ({ query }) => query),
 * }))
 * const App = Wiring.make(RepoLazy, LazyDb.provider, SettingsLocal)
 * ```
 */
export const make = <Id, Shape, Listed extends Entry>(
  tag: Tag<Id, Shape>,
  entry: Listed,
): Lazy<Id, Shape, Listed> => lazy(tag, entry)
