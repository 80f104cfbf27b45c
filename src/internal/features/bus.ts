/** Delivers one kind of event. It holds what is published until the observers are built. */
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { capture, type Captured, yieldNow } from "../adapter/effect.ts"
import { typed } from "../model/cast.ts"
import type { Build } from "../runtime/build.ts"
import { harmless } from "../runtime/reports.ts"
import type { Member } from "./collections/members.ts"
import { stoppersOf } from "./children/stoppers.ts"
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
  readonly #name: string
  readonly #held: Array<[event: unknown, options: Options]> = []
  readonly #deliveries: Uses
  #observers: ReadonlyArray<[Member, unknown]> = []
  /** The application's context, once the observers are built. */
  #application: Captured | undefined
  #ended = false

  constructor(name: string) {
    this.#name = name
    this.#deliveries = new Uses(name)
  }

  readonly publish = (event: unknown, options: Options = {}): Effect.Effect<ReadonlyArray<ObserverFailure>> =>
    Effect.suspend(() => {
      if (this.#ended)
        return Effect.as(
          harmless(Effect.logWarning(`${this.#name} was published after its observers were released`)),
          [],
        )
      // A publisher cannot wait during start-up: the observers may be waiting for it.
      if (!this.#application) return Effect.as(Effect.succeed(this.#held.push([event, options])), [])
      const delivery = this.#deliver(event, options)
      if (options.wait !== false) return this.#deliveries.finish(delivery)
      // Nobody waits for it, so it must not run in the publisher's span or transaction.
      return this.#deliveries.spawning(this.#application, "finish", (spawn) => {
        if (this.#ended) return this.publish(event, options)
        spawn(Effect.andThen(yieldNow, delivery))
        return Effect.succeed([])
      })
    })

  #deliver(event: unknown, { qualifier }: Options): Effect.Effect<Array<ObserverFailure>> {
    const addressed = this.#observers.filter(
      ([member]) => member.qualifier === undefined || member.qualifier === qualifier,
    )
    const outcomes = Effect.forEach(addressed, ([{ name }, observer]) =>
      Effect.matchCauseEffect(
        Effect.suspend(() => typed<Observer>(observer)(event)),
        {
          onSuccess: () => Effect.succeed([]),
          onFailure: (cause) =>
            Effect.as(harmless(Effect.logError(`The observer ${name} of ${this.#name} failed`, cause)), [
              { observer: name, cause },
            ]),
        },
      ),
    )
    return Effect.map(outcomes, (all) => all.flat())
  }

  /** Delivers what was held, in order, and from then on at once, until the caller's scope closes. */
  connect(
    observers: ReadonlyArray<[Member, unknown]>,
    build: Build,
  ): Effect.Effect<void, never, Scope.Scope> {
    this.#observers = observers
    // A delivery may begin just as the last one has ended.
    const drain = (spared: ReadonlyArray<object>): Effect.Effect<void> =>
      Effect.flatMap(this.#deliveries.stop(spared), () => {
        if (this.#deliveries.isBusy(spared)) return drain(spared)
        this.#ended = true
        return Effect.void
      })
    const catchUp = (captured: Captured): Effect.Effect<void> =>
      Effect.suspend(() => {
        if (this.#held.length === 0) {
          this.#application = captured
          return Effect.void
        }
        return Effect.andThen(
          Effect.forEach(this.#held.splice(0), (each) => this.#deliver(...each)),
          catchUp(captured),
        )
      })
    return Effect.andThen(
      Effect.addFinalizer(() => drain(stoppersOf(build))),
      Effect.flatMap(capture, catchUp),
    )
  }
}
