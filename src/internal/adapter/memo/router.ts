/** How the library stands between a layer and its memo map. These types are the same on Effect 3 and 4. */
import type * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"

export type Untyped = Layer.Layer<never, unknown>
export type Built = Effect.Effect<Context.Context<never>, unknown>

/** Builds a layer in a memo map, for as long as the scope is open. */
export type Build = (map: Layer.MemoMap, scope: Scope.Scope) => Built

export interface BuildOptions {
  /** The memo map that is asked for the layer's parts, if not the one that was asked for the layer. */
  readonly parts?: Layer.MemoMap | undefined
  /** Is called if the layer is built, and not found. */
  readonly onBuild?: (() => void) | undefined
  /** Lets the next request try again after a failure. Effect 4 always does, and Effect 3 would keep the failure. */
  readonly retries?: boolean | undefined
}

/** One use of a layer, however deep in another layer it is sealed. */
export interface Request {
  /**
   * A `build` gets the layer, from a memo map or by building it there. A `lookup` comes from a fork of the memo map,
   * which builds the layer itself if it gets nothing. A `direct` request comes from the layer, before any memo map.
   */
  readonly kind: "build" | "lookup" | "direct"
  readonly layer: Untyped
  readonly scope: Scope.Scope
  /** The memo map that was asked. */
  readonly map: Layer.MemoMap
  /** Does in `map` what Effect would have done without a router. Only a lookup can give `undefined`. */
  readonly in: (map: Layer.MemoMap, options?: BuildOptions) => Built | undefined
}

/** Answers in the place of a memo map. */
export interface Router {
  answer(request: Request): Built | undefined
}

/** What is built in the place of a layer. If the layer `sharedAs` is built anew for each use, then so is this. */
export interface Replacement {
  readonly build: Build
  readonly sharedAs?: Untyped
}

/** Is asked each time that an intercepted layer is built, with the context that it is built in. */
export type Interceptor = (layer: Untyped, context: Context.Context<never>) => Replacement | undefined

/** On a layer that is built for another value, this holds that value. A wiring lists the value, and not the layer. */
export const IdentityId = "~effect-wiring/Sealed"

const Notes = Symbol.for("effect-wiring/notes")

/** A table by layer that all wirings under one memo map share. It is kept on the map, so that it ends with the map. */
export const notesOn = <Note>(map: Layer.MemoMap): WeakMap<Untyped, Note> => {
  if (!Object.hasOwn(map, Notes)) Reflect.defineProperty(map, Notes, { value: new WeakMap() })
  return Reflect.get(map, Notes) ?? new WeakMap()
}
