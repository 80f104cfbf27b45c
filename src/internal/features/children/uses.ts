import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Adapter from "../../adapter/effect.ts"
import { currentMarks, withMarks } from "../../adapter/marks/effect.ts"
import { typed } from "../../model/cast.ts"
import { none } from "../../model/node.ts"

interface Use {
  /** The fiber that a stop interrupts. A use without one is left to finish. */
  fiber: Adapter.Running | undefined
  hasEnded: boolean
  /** A stop does not wait for a timer. On Effect 3 that would keep the stop from running under `runSync`. */
  readonly isTimer: boolean
}

/** Starts a fiber at once, from plain code. `done` is called once, however early the fiber is interrupted. */
export type Spawn = <A, E>(
  effect: Effect.Effect<A, E>,
  done?: (exit: Exit.Exit<A, E>) => void,
  kind?: "timer",
) => Adapter.Running

/** The work under way on something that is going to be released. Shutdown stops that work first. */
export class Uses {
  readonly #live = new Set<Use>()
  readonly #name: string
  #isStopped = false
  #onChange: Array<() => void> = []

  constructor(name: string) {
    this.#name = name
  }

  get isStopped(): boolean {
    return this.#isStopped
  }

  /** Runs `effect` as a use. After `stop` that is a defect. */
  guard<A, E>(effect: Effect.Effect<A, E>): Effect.Effect<A, E> {
    return this.#track(effect, true)
  }

  /** Runs `effect` so that `stop` waits for it, but neither interrupts nor refuses it. */
  finish<A>(effect: Effect.Effect<A>): Effect.Effect<A> {
    return this.#track(effect, false)
  }

  /**
   * Hands `body` a way to start fibers in the `captured` context. Each fiber is a use, and outlives the caller.
   * If `atStop` is "finish", `stop` waits for those fibers and does not interrupt them.
   */
  spawning<A, E>(
    captured: Adapter.Captured,
    atStop: "interrupt" | "finish",
    body: (spawn: Spawn) => Effect.Effect<A, E>,
  ): Effect.Effect<A, E> {
    return Adapter.withFork(captured, (fork, context) =>
      body((effect, done, kind) => {
        const use: Use = { fiber: undefined, hasEnded: false, isTimer: kind === "timer" }
        const isRefused = atStop === "interrupt" && this.#isStopped
        this.#live.add(use)
        const fiber = fork(
          isRefused ? Effect.interrupt : marked(effect, use, none),
          context,
          none,
          (exit) => {
            done?.(typed(exit))
            this.#end(use)
          },
        )
        if (atStop === "interrupt") use.fiber = fiber
        return fiber
      }),
    )
  }

  /** Whether `stop` would have to wait. */
  isBusy(spared: ReadonlyArray<object>): boolean {
    for (const use of this.#live) if (!use.isTimer && !spared.includes(use)) return true
    return false
  }

  /**
   * Refuses new uses, interrupts those under way and waits for them.
   * It spares the uses that have asked for the stop, since they are waiting for it in turn.
   */
  stop(spared: ReadonlyArray<object>): Effect.Effect<void> {
    return Adapter.callback((resume) => {
      this.#isStopped = true
      for (const use of this.#live) if (use.fiber && !spared.includes(use)) Adapter.interrupt(use.fiber)
      const check = () => (this.isBusy(spared) ? this.#onChange.push(check) : resume(Exit.void))
      check()
    })
  }

  #track<A, E>(effect: Effect.Effect<A, E>, isStoppable: boolean): Effect.Effect<A, E> {
    return Adapter.withFiber((fiber) => {
      const use: Use = { fiber: isStoppable ? fiber : undefined, hasEnded: false, isTimer: false }
      // Joining inside the handler's reach means that no interruption can leave the use behind.
      const joined = Effect.suspend(() => {
        if (isStoppable && this.#isStopped)
          return Effect.die(new Error(`${this.#name} was used after it had been released`))
        this.#live.add(use)
        return marked(effect, use, currentMarks())
      })
      return Effect.onExit(joined, () => {
        this.#end(use)
        return Effect.void
      })
    })
  }

  #end(use: Use): void {
    use.hasEnded = true
    use.fiber = undefined
    this.#live.delete(use)
    if (this.#onChange.length > 0) for (const notify of this.#onChange.splice(0)) notify()
  }
}

/** Each fiber carries the uses that it runs in, so that a stop can tell which of them have asked for it. */
const marked = <A, E>(effect: Effect.Effect<A, E>, use: Use, outer: ReadonlyArray<object>) =>
  withMarks(effect, [...outer.filter((each) => !typed<Use>(each).hasEnded), use])
