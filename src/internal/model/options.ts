/** The options that `Wiring.toLayer` and its kin take. */
import type { DurationInput } from "../adapter/effect.ts"
import type { AnyTag } from "./node.ts"

/** What a wiring gives to the program, and what it takes from the outside. */
export interface Boundary {
  readonly roots?: ReadonlyArray<AnyTag> | undefined
  readonly needs?: ReadonlyArray<AnyTag> | undefined
}

/** How long a start or a stop may take, and how services stop. */
export interface Deadlines {
  /**
   * Past this, the start fails with `StartTimeout`, and all that was acquired is released.
   * It fails no later build, but a later build that is this old is begun again if it holds others up.
   */
  readonly startTimeout?: DurationInput | undefined
  /** Past this, what is stuck is logged by name and left behind. Every other finalizer still gets its turn. */
  readonly stopTimeout?: DurationInput | undefined
  /** Stops each service as soon as its dependents have stopped, and not one at a time. */
  readonly stopConcurrently?: boolean | undefined
}

/** The options of `Wiring.swap` on a layer. */
export interface SwapOptions {
  /** Says that the real layer may be built only after the start, as in a `LayerMap` or a lifetime. */
  readonly later?: boolean | undefined
}
