/** Plugins: providers that are installed later and loaded by module specifier. A plugin is trusted code. */
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Tag } from "./internal/check/needs.ts"
import { loadPlugin, type PluginError } from "./internal/features/plugin.ts"

export { PluginError, type Reason } from "./internal/features/plugin.ts"

/** What a host asks of its plugins. */
export interface Contract<Id, Shape, Offers> {
  /** The service that a plugin must provide. */
  readonly provides: Tag<Id, Shape>
  /** The services that a plugin may need. */
  readonly offers: Offers
  /** The number that a plugin must export as `contract`. Raise it when any of those services changes shape. */
  readonly version: number
  /** Write `(specifier) => import(specifier)` in the application, so that specifiers resolve from there. */
  readonly import: (specifier: string) => Promise<unknown>
}

/**
 * Imports the module `specifier`, checks it against `contract`, and builds its service in the current scope.
 * Use it in the body of a provider that needs the offered services. The module must export a provider as its
 * default, and `contract`, the version. Take the specifier from the operator's config, never from a request.
 *
 * @example
 * ```ts
 * import { Config, Context, Effect } from "effect"
 * import { Plugin, Provider } from "effect-wiring"
 *
 * class Exporter extends Context.Service<Exporter, (rows: Array<string>) => string>()("Exporter") {}
 *
 * const contract = { provides: Exporter, offers: [], version: 1, import: (name: string) => import(name) } as const
 * const Loaded = Provider.make(Exporter, {}, () =>
 *   Effect.flatMap(Config.String("EXPORTER"), (specifier) => Plugin.load(contract, specifier)),
 * )
 * ```
 */
export const load = <Id, Shape, const Offers extends ReadonlyArray<Tag>>(
  contract: Contract<Id, Shape, Offers>,
  specifier: string,
): Effect.Effect<Shape, PluginError, Offers[number]["Identifier"] | Scope.Scope> =>
  loadPlugin(contract, specifier)
