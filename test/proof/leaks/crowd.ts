/** Callers that come for one late build at different times, and that give up at different times. */
import { Deferred, Effect, Exit, Fiber, type Scope } from "effect"
import { errorsIn, forkDetached, interruptNow } from "../effect.ts"
import type { Caller } from "./graph.ts"
import { type Resources, sleep, turns } from "./resources.ts"

type Running = Parameters<typeof interruptNow>[0]
type Call = Effect.Effect<unknown, unknown, Scope.Scope>

/** Where a crowd notes the situations that it has reached, and the fibers that must end with the application. */
interface Trace {
  readonly reached: Set<string>
  readonly background: Array<Fiber.Fiber<unknown, unknown>>
}

/** Longer than a hung build may hold up its successors, however often that time has been doubled in a trial. */
const longWait = 10 * 3_600_000

export class Crowd {
  private readonly resources: Resources
  private readonly name: string
  private readonly trace: Trace

  constructor(name: string, resources: Resources, trace: Trace) {
    this.name = name
    this.resources = resources
    this.trace = trace
  }

  /** Each caller runs `call`. Then one more runs `wait`, which only waits for the build, until it gets an answer. */
  run(callers: ReadonlyArray<Caller>, call: Call, wait: Call): Call {
    const visits = callers.map((caller) => this.visit(caller, call))
    const all = this.beside(visits, (fibers) => Effect.forEach(fibers, Fiber.await))
    return Effect.andThen(all, this.insist(wait, 0))
  }

  private visit({ arrives, givesUp }: Caller, call: Call) {
    const leave = "turns" in givesUp ? turns(givesUp.turns) : sleep(givesUp.seconds * 1000)
    return Effect.andThen(this.resources.pause(arrives), this.until(leave, call))
  }

  /** Each hang may cost it one long wait. A wait that no hang explains is one for a build that has ended. */
  private insist(wait: Call, timeouts: number): Call {
    const { struck, hanging, ledger } = this.resources
    const hangs = () => struck.filter(({ mishap }) => mishap === "hang").length
    const giveUp = Effect.map(sleep(longWait), () => {
      if (hanging.size === 0) ledger.breaches.add(`a caller waits for ${this.name} that has ended`)
      if (timeouts >= hangs()) ledger.breaches.add(`${this.name} is still blocked by an earlier hang`)
    })
    return Effect.flatMap(this.until(giveUp, wait), (isAnswered) => {
      if (isAnswered && hangs() > 0) this.trace.reached.add(`${this.name} that is served after a hang`)
      if (isAnswered) return Effect.void
      return timeouts < 2 ? this.insist(wait, timeouts + 1) : Effect.void
    })
  }

  /** Gives whether `call` has ended before `leave`. A caller that gives up does not wait for its own finalizers. */
  private until(leave: Effect.Effect<void>, call: Call) {
    return Effect.flatMap(Deferred.make<Exit.Exit<unknown, unknown> | undefined>(), (ended) => {
      const giveUp = Effect.andThen(leave, Deferred.succeed(ended, undefined))
      return this.beside([call, giveUp], ([caller]) => {
        caller!.addObserver((exit) => Effect.runFork(Deferred.succeed(ended, exit)))
        return Effect.map(Deferred.await(ended), (exit) => {
          if (exit) this.judge(exit)
          else this.trace.reached.add(`a caller that gives up on ${this.name}`)
          return exit !== undefined
        })
      })
    })
  }

  /** Runs `use` beside fibers that end with it. Effect 3's own `race` and `forEach` can hang if interrupted at a yield. */
  private beside<A>(calls: ReadonlyArray<Call>, use: (fibers: ReadonlyArray<Running>) => Effect.Effect<A>) {
    const start = Effect.forEach(calls, (call) => forkDetached(Effect.interruptible(call)))
    return Effect.acquireUseRelease(start, use, (fibers) =>
      Effect.sync(() => {
        this.trace.background.push(...fibers)
        for (const fiber of fibers) interruptNow(fiber)
      }),
    )
  }

  private judge(exit: Exit.Exit<unknown, unknown>) {
    if (Exit.isSuccess(exit)) return
    const { struck, ledger, isStopping } = this.resources
    const errors = errorsIn(exit.cause).map((error) => (error instanceof Error ? error.message : error))
    if (errors.length > 0) this.trace.reached.add(`${this.name} that fails`)
    if (isStopping) return
    if (errors.length === 0 && !struck.some(({ mishap }) => mishap.endsWith("interruption")))
      ledger.breaches.add(`a caller of ${this.name} was interrupted with another`)
    for (const error of errors)
      if (error !== "injected") ledger.breaches.add(`a caller of ${this.name} got "${error}"`)
  }
}
