/** Finds the source of a listed value. Only the command reads source, so `graph` uses `noSource`. */
import type { Place } from "../model.ts"
import type { SourceLayer, SourceService } from "./model.ts"
import { coreOf } from "./walk.ts"

export interface SourceLookup {
  /** What the source says of a layer or a provider that a wiring lists. */
  readonly layerOf: (value: unknown) => SourceLayer | undefined
  /** A value that is the same for two mentions of one layer, and differs for different layers. */
  readonly identityOf: (value: unknown) => unknown
  /** Turns a place with an absolute path into the place that the graph shows. */
  readonly displayPlace: (place: Place) => Place
}

export const noSource: SourceLookup = {
  layerOf: () => undefined,
  identityOf: (value) => value,
  displayPlace: (place) => place,
}

/** The layer that a provider declares, even if the provider was renamed or restricted. Any other entry is its own body. */
export const bodyOf = (entry: SourceLayer): SourceLayer => {
  const core = coreOf(entry)
  const [inner] = core.isProvider && core.form.kind === "through" ? core.form.inner : []
  const body = inner?.isProvider ? bodyOf(inner) : core
  return body.isProvider ? core : body
}

/** The layer that gives an entry its name. For `Provider.fromLayer(DbLive, …)` without a variable, that is `DbLive`. */
export const titleOf = (layer: SourceLayer): SourceLayer => (layer.isNamed ? layer : bodyOf(layer))

/** The start of an expression names a plain layer, but would only repeat a provider's service. */
export const nameOf = ({ name, isNamed, isProvider }: SourceLayer): string | undefined =>
  isNamed || !isProvider ? name : undefined

/**
 * A route has markers among its needs, which the router that serves it takes off: `Request<"Requires", Db>` has
 * the kind `Requires` and is about `Db`.
 */
export const routeMarkerOf = (
  need: SourceService,
): { readonly kind: string; readonly about: string } | undefined => {
  const [, kind, about] = need.hasTag ? [] : (/^Request<"(\w+)", (.*)>$/s.exec(need.name) ?? [])
  return kind === undefined ? undefined : { kind, about: about! }
}
