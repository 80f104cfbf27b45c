import type * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type { Fork, Locals, Running } from "../adapter/effect.ts"
import { none } from "../model/node.ts"

const ignore = (): void => {}

/** Starts the fibers of one build from plain code. It can be used once the start has begun. */
export class Fibers {
  #fork!: Fork
  #context!: Context.Context<never>

  begin(fork: Fork, context: Context.Context<never>): void {
    this.#fork = fork
    this.#context = context
  }

  /** The context that the build was started in. */
  get context(): Context.Context<never> {
    return this.#context
  }

  fork(
    effect: Effect.Effect<unknown, unknown>,
    done: Parameters<Fork>[3] = ignore,
    context: Context.Context<never> = this.#context,
    locals: ReadonlyArray<Locals> = none,
  ): Running {
    return this.#fork(effect, context, locals, done)
  }
}
