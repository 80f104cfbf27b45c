/** Delivers one kind of event. It holds what is published until the observers are built. */
import type * as Cause from "effect/Cause"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { capture, type Captured, withFork, yieldNow } from "../adapter/effect.ts"
import { typed } from "../model/cast.ts"
import type { Member } from "./collections/members.ts"
import { Uses } from "./children/uses.ts"

/** An observer that failed. The failure has been logged too. */
export interface ObserverFailure {
  readonly observer: string
  readonly cause: Cause.Cause<unknown>
}

interface Options {
  readonly qualifier?: string | undefined
  readonly wait?: boolean | undefined
}

type Observer = (event: unknown) => Effect.Effect<unknown, unknown>

export class Bus {
  private readonly name: string
  private readonly held: Array<[event: unknown, options: Options]> = []
  private readonly background = new Set<Deferred.Deferred<void>>()
  private readonly awaited: Uses
  private observers: ReadonlyArray<[Member, unknown]> = []
  /** The application's context, once the observers are built. */
  private application: Captured | undefined
  private ended = false

  constructor(name: string) {
    this.name = name
    this.awaited = new Uses(name)
  }

  readonly publish = (event: unknown, options: Options = {}): Effect.Effect<ReadonlyArray<ObserverFailure>> =>
    Effect.suspend(() => {
      if (this.ended)
        return Effect.as(
          Effect.logWarning(`${this.name} was published after its observers were released`),
          [],
        )
      // A publisher cannot wait during start-up: the observers may be waiting for it.
      if (!this.application) return Effect.as(Effect.succeed(this.held.push([event, options])), [])
      const delivery = this.deliver(event, options)
      if (options.wait !== false) return this.awaited.finish(delivery)
      // Nobody waits for it, so it must not run in the publisher's span or transaction.
      return Effect.flatMap(Deferred.make<void>(), (done) =>
        withFork(this.application, (fork, context) => {
          if (this.ended) return this.publish(event, options)
          this.background.add(done)
          const end = Effect.suspend(() => {
            this.background.delete(done)
            return Deferred.succeed(done, undefined)
          })
          fork(Effect.ensuring(Effect.andThen(yieldNow, delivery), end), context, [], () => {})
          return Effect.succeed([])
        }),
      )
    })

  private deliver(event: unknown, { qualifier }: Options): Effect.Effect<Array<ObserverFailure>> {
    const addressed = this.observers.filter(
      ([member]) => member.qualifier === undefined || member.qualifier === qualifier,
    )
    const outcomes = Effect.forEach(addressed, ([{ name }, observer]) =>
      Effect.matchCauseEffect(
        Effect.suspend(() => typed<Observer>(observer)(event)),
        {
          onSuccess: () => Effect.succeed([]),
          onFailure: (cause) =>
            Effect.as(Effect.logError(`The observer ${name} of ${this.name} failed`, cause), [
              { observer: name, cause },
            ]),
        },
      ),
    )
    return Effect.map(outcomes, (all) => all.flat())
  }

  /** Delivers what was held, in order, and from then on at once, until the caller's scope closes. */
  connect(observers: ReadonlyArray<[Member, unknown]>): Effect.Effect<void, never, Scope.Scope> {
    this.observers = observers
    // A delivery of either kind may start one of the other.
    const drain: Effect.Effect<void> = Effect.flatMap(this.awaited.stop(), () => {
      if (this.background.size > 0)
        return Effect.andThen(Effect.forEach([...this.background], Deferred.await), drain)
      this.ended = true
      return Effect.void
    })
    const catchUp = (captured: Captured): Effect.Effect<void> =>
      Effect.suspend(() => {
        if (this.held.length === 0) {
          this.application = captured
          return Effect.void
        }
        return Effect.andThen(
          Effect.forEach(this.held.splice(0), (each) => this.deliver(...each)),
          catchUp(captured),
        )
      })
    return Effect.andThen(
      Effect.addFinalizer(() => drain),
      Effect.flatMap(capture, catchUp),
    )
  }
}
