import type * as Layer from "effect/Layer"
import { nearestRouter, toMemoMap } from "../../adapter/memo/effect.ts"
import type { Built, Router } from "../../adapter/memo/router.ts"
import { none } from "../../model/node.ts"
import type { Step } from "../../plan/step.ts"
import { type Asker, type Boundary, identityOf, type Request, type Sealed } from "./request.ts"

/** The entries of a wiring, as one of its steps sees them. */
export interface Entries extends Asker {
  mockFor(request: Request): Built | undefined
  /** The step that lists the requested layer. */
  stepOf(request: Request): Step | undefined
  instanceOf(step: Step, request: Request): Built | undefined
  /** Gives what was `built` as the wiring's consumers see it. */
  wrap(request: Request, built: Built | undefined): Built | undefined
  onRebuilt(step: Step): void
}

/**
 * Decides which instance a layer gets. It is the memo map of a step or of a swapped layer, so Effect asks it for every
 * layer in there, however deeply that is sealed.
 *
 * 1. A listed layer is the instance that the nearest wiring lists, mocked and wrapped.
 * 2. The boundary refuses an instance from further out if one of its inputs would differ here.
 * 3. Any other layer is shared as the boundary says, which is normally as by hand.
 * 4. Whoever holds a shared layer keeps open what it was built from. See `sealed.ts`.
 */
export class Sharing implements Router {
  readonly memoMap: Layer.MemoMap = toMemoMap(this)
  readonly boundary: Boundary
  readonly around: Sharing | undefined
  readonly #entries: Entries | undefined

  /** A swapped layer has no `entries`. */
  constructor(boundary: Boundary, around: Sharing | undefined, entries?: Entries) {
    this.boundary = boundary
    this.around = around
    this.#entries = entries
  }

  /** The layers that no wiring lists, and that have been asked for here during the start. */
  get sealed(): ReadonlyArray<Sealed> {
    return this.#entries?.sealed ?? none
  }

  /** The sharing that a layer would meet if it were built in `map`. */
  static of(map: Layer.MemoMap | undefined): Sharing | undefined {
    const router = nearestRouter(map)
    return router instanceof Sharing ? router : undefined
  }

  answer(request: Request): Built | undefined {
    const asked = this.#withAsker(request)
    const built = this.#lists(asked)
      ? this.#fromEntries(asked)
      : (this.#fromAround(asked) ?? this.boundary.sealed(asked))
    return this.#entries ? this.#entries.wrap(asked, built) : built
  }

  /** Answers a request from further in, for a layer that is listed here or further out. */
  #reuse(request: Request): Built | undefined {
    const asked = this.#withAsker(request)
    const built = this.#lists(asked) ? this.#fromEntries(asked) : this.#fromAround(asked)
    return built && this.#entries ? this.#entries.wrap(asked, built) : built
  }

  #fromEntries(request: Request): Built | undefined {
    const entries = this.#entries!
    return entries.mockFor(request) ?? entries.instanceOf(entries.stepOf(request)!, request)
  }

  #fromAround(request: Request): Built | undefined {
    const entries = this.#entriesAround(request)
    if (!entries) return undefined
    const reuse = () => this.around!.#reuse(request)
    // No boundary stops a mock.
    if (entries.mockFor(request)) return reuse()
    const step = entries.stepOf(request)!
    const rebuild = (): undefined => {
      entries.onRebuilt(step)
    }
    return this.boundary.listed({ step, reuse, rebuild }, request)
  }

  /** The entries of the nearest wiring further out that lists the requested layer. */
  #entriesAround(request: Request): Entries | undefined {
    const around = this.around
    if (!around || this.boundary.replaces?.(identityOf(request.layer))) return undefined
    return around.#lists(request) ? around.#entries : around.#entriesAround(request)
  }

  #lists(request: Request): boolean {
    return !!(this.#entries?.stepOf(request) ?? this.#entries?.mockFor(request))
  }

  #withAsker(request: Request): Request {
    // Adding a field to a spread object is many times slower than replacing one.
    const asked = { askers: none, ...request }
    if (this.#entries) asked.askers = [...asked.askers, this.#entries]
    return asked
  }
}
