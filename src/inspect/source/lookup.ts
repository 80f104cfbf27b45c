/** What the command adds to a plan from the source. `graph`, called from code, has none of it. */
import type { Place } from "../model.ts"
import type { SourceLayer, SourceService } from "./model.ts"
import { coreOf } from "./walk.ts"

export interface Reading {
  /** What the source says of a layer or a provider that a wiring lists. */
  readonly layerOf: (value: unknown) => SourceLayer | undefined
  /** What tells it from the others. */
  readonly identityOf: (value: unknown) => unknown
  /** A place of the source, as it is shown. */
  readonly shown: (place: Place) => Place
}

export const unread: Reading = {
  layerOf: () => undefined,
  identityOf: (value) => value,
  shown: (place) => place,
}

/** The layer that a provider declares, under whatever has named or restricted it since. Else the entry itself. */
export const bodyOf = (entry: SourceLayer): SourceLayer => {
  const core = coreOf(entry)
  const [inner] = core.isProvider && core.form.kind === "through" ? core.form.inner : []
  const body = inner?.isProvider ? bodyOf(inner) : core
  return body.isProvider ? core : body
}

/** What a listed layer goes by. `Provider.fromLayer(DbLive, …)` goes by `DbLive`, unless it has a variable itself. */
export const titleOf = (layer: SourceLayer): SourceLayer => (layer.isNamed ? layer : bodyOf(layer))

/** The start of an expression names a plain layer, but would only repeat a provider's service. */
export const nameOf = ({ name, isNamed, isProvider }: SourceLayer): string | undefined =>
  isNamed || !isProvider ? name : undefined

/**
 * A route has marks among its needs, which the router that serves it takes off: `Request<"Requires", Db>` has
 * the kind `Requires` and is about `Db`.
 */
export const markOf = (
  need: SourceService,
): { readonly kind: string; readonly about: string } | undefined => {
  const [, kind, about] = need.hasTag ? [] : (/^Request<"(\w+)", (.*)>$/s.exec(need.name) ?? [])
  return kind === undefined ? undefined : { kind, about: about! }
}
