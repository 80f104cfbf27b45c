import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Adapter from "../../adapter/effect.ts"

interface Use {
  fiber: Adapter.Running | undefined
}

/** The work under way on something that is going to be released. Shutdown stops that work first. */
export class Uses {
  private readonly live = new Set<Use>()
  private readonly name: string
  private stopped = false
  private changed: Array<() => void> = []

  constructor(name: string) {
    this.name = name
  }

  /** Runs `effect` as a use. After `stop` that is a defect. */
  guard<A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> {
    return this.track(effect, true)
  }

  /** Runs `effect` so that `stop` waits for it, but neither interrupts nor refuses it. */
  finish<A>(effect: Effect.Effect<A>): Effect.Effect<A> {
    return this.track(effect, false)
  }

  private track<A, E, R>(effect: Effect.Effect<A, E, R>, stoppable: boolean): Effect.Effect<A, E, R> {
    return Adapter.withFiber((fiber) => {
      const use: Use = { fiber: stoppable ? fiber : undefined }
      // Joining inside the handler's reach means that no interruption can leave the use behind.
      const joined = Effect.suspend(() => {
        if (stoppable && this.stopped)
          return Effect.die(new Error(`${this.name} was used after it had been released`))
        this.live.add(use)
        return effect
      })
      return Effect.onExit(joined, () => {
        this.live.delete(use)
        if (this.changed.length > 0) for (const notify of this.changed.splice(0)) notify()
        return Effect.void
      })
    })
  }

  /** Refuses new uses, interrupts those under way and waits for them, but for the caller's own. */
  stop(caller?: Adapter.Running): Effect.Effect<void> {
    return Adapter.withFiber((fiber) => {
      const self = caller ?? fiber
      this.stopped = true
      const others = () => [...this.live].filter((use) => use.fiber !== self)
      const own = this.live.size - others().length
      for (const use of others()) if (use.fiber) Adapter.interrupt(use.fiber)
      return Adapter.callback((resume) => {
        const check = () => (this.live.size > own ? this.changed.push(check) : resume(Exit.void))
        check()
      })
    })
  }
}
