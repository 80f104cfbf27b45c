/**
 * Routes and middleware add themselves to a registry that they have sealed, such as Effect's HTTP router. A build that
 * shares no layers must still share those, or the server outside would have no routes and would skip the middleware.
 */
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import { lookup, servicesOf } from "../adapter/effect.ts"
import { type Built, isRegistry } from "../adapter/memo/effect.ts"

export class Registries {
  readonly #outside: Layer.MemoMap
  readonly #shared = new Set<unknown>()

  constructor(outside: Layer.MemoMap) {
    this.#outside = outside
  }

  /** Gives what was `built`, unless it is a registry. That is built `again` in the memo map outside. */
  share(built: Context.Context<never>, again: (map: Layer.MemoMap) => Built): Built {
    const [only, ...rest] = servicesOf(built)
    if (!only || rest.length > 0 || !isRegistry(...only) || this.#shared.has(only[1]))
      return Effect.succeed(built)
    return Effect.map(again(this.#outside), (shared) => {
      this.#shared.add(lookup(shared, only[0], () => undefined))
      return shared
    })
  }
}
