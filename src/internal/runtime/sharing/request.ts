/** What the sharing rule is asked, and what it asks in turn. */
import type * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import type * as Memo from "../../adapter/memo/router.ts"
import { IdentityId } from "../../adapter/memo/router.ts"
import { typed } from "../../model/cast.ts"
import { none } from "../../model/node.ts"
import type { Step } from "../../plan/step.ts"
import type { Activity } from "../resources/activity.ts"

/** A layer that no wiring lists, with the memo map that has it. */
export interface Sealed {
  readonly map: Layer.MemoMap
  readonly layer: Memo.Untyped
  readonly services: Context.Context<never>
}

/** A step that a request comes from. If its wiring is nested in another, the step out there is an asker too. */
export interface Asker {
  /** Stands for the asker's build. */
  readonly build: object
  readonly step: Step
  /** The sealed layers that it has got during its start, in the order that it asked for them. */
  readonly sealed: Array<Sealed>
  /** Whether the request comes after the start, so that a failure ends only the request. */
  isLate(): boolean
  /** Notes that it has got a layer from `builder`. If that is a step of the same build, it now uses what that step seals. */
  shareWith(builder: Asker): void
  activity(): Activity
  /** Keeps open all that the asker may use, for as long as the `scope` of the `holders` is open. */
  holdInputs(scope: Scope.Scope, holders: ReadonlyArray<Asker>): Effect.Effect<void>
  /** Wraps the asker's build of `layer`, or its wait for another's. */
  watch(layer: unknown, built: Memo.Built): Memo.Built
}

export interface Request extends Memo.Request {
  /** The innermost comes first. */
  readonly askers?: ReadonlyArray<Asker>
  /** Set by a mock that replaces only some of the layer's services, and needs the real layer for the rest. */
  readonly wantsReal?: boolean
}

/** A layer that a wiring further out lists. */
export interface Listing {
  readonly step: Step
  /** Gives that wiring's instance. */
  reuse(): Memo.Built | undefined
  /** Tells that wiring that its layer is built a second time. */
  rebuild(): undefined
}

/** Stands between a wiring, lifetime, private part or swapped layer and what is around it. */
export interface Boundary {
  /** Decides whether a layer that is listed further out is reused. If not, it counts as a sealed one. */
  listed(listing: Listing, request: Request): Memo.Built | undefined
  /** Gives a layer that no wiring lists. */
  sealed(request: Request): Memo.Built | undefined
  /** Whether something inside replaces `layer`, so that no wiring further out has a say. */
  replaces?(layer: unknown): boolean
}

/** The value by which a wiring lists `layer`. */
export const identityOf = (layer: Memo.Untyped): unknown =>
  typed<{ [IdentityId]?: unknown }>(layer)[IdentityId] ?? layer

/** Gets the requested layer from `map`, or builds it there. */
export const memoize = (
  map: Layer.MemoMap,
  request: Request,
  options?: Memo.BuildOptions,
): Memo.Built | undefined => {
  const askers = request.askers ?? none
  const built = request.in(map, { retries: askers.some((asker) => asker.isLate()), ...options })
  return built && askers.reduce((inner, asker) => asker.watch(request.layer, inner), built)
}
