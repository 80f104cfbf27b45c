/** Modules: wirings with a name, which are built once however many include them, and may keep services private. */
import type { Entry } from "./internal/check/entries.ts"
import type { EntriesOf } from "./internal/check/flatten.ts"
import type { Marked, Tag } from "./internal/check/needs.ts"
import type { ModuleOf } from "./internal/check/rewrite.ts"
import { makeModule } from "./internal/features/modules/module.ts"

export type { Definition, Includes, Module } from "./internal/check/entries.ts"

/**
 * Defines a module, which is listed as it is. Its name is how the compiler knows it again, so it must be a literal.
 * What it leaves open, it needs from those that include it. With `exposes`, its other services are private.
 *
 * @example
 * ```ts
 * const Storage = Module.make("Storage", { wiring: Wiring.make(DbPostgres, RepoSql), exposes: [Repo] })
 * const App = Wiring.make(Storage, SettingsLocal)
 * ```
 */
export const make: <
  const Name extends string,
  Listed extends Entry,
  const Exposes extends ReadonlyArray<Tag> | undefined = undefined,
>(
  name: Name,
  options: { readonly wiring: Listed; readonly exposes?: Exposes },
) => ModuleOf<Name, EntriesOf<Listed>, Marked<Exposes>> = makeModule
