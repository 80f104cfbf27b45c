/** Typed events, whose observers live in other modules than their publishers. */
import type * as Effect from "effect/Effect"
import type { Provider, Wiring } from "./internal/check/entries.ts"
import type { Gathers, Named } from "./internal/check/traits.ts"
import type { ObserverFailure } from "./internal/features/bus.ts"
import { events } from "./internal/features/events.ts"
import type { NamedTag } from "./internal/features/tag.ts"
import type { BusKey, DeliveryKey } from "./internal/model/events.ts"

export type { ObserverFailure } from "./internal/features/bus.ts"

/** The service that publishes one kind of event. */
export interface Publisher<in Event, in Qualifier = never> {
  /**
   * Runs the observers one after another, and gives those that failed; a failure stops none of the others.
   * With `wait: false` it returns at once, and shutdown waits for the delivery. During start-up it returns
   * at once too, and the event is delivered when the observers are built.
   */
  readonly publish: (
    event: Event,
    options?: { readonly qualifier?: Qualifier; readonly wait?: boolean },
  ) => Effect.Effect<ReadonlyArray<ObserverFailure>>
}

/** The service of an observer. */
export type Observer<Event> = (event: Event) => Effect.Effect<unknown, unknown>

/** The tag of an event's publisher. */
export interface Events<Name extends string, Event, Qualifier = never> extends NamedTag<
  Name,
  Publisher<Event, Qualifier>
> {
  /**
   * The tag of one observer, to provide like any service. With a `qualifier` it gets only the events
   * published with that one. Observers run by `order`, and then as listed.
   */
  readonly observer: <const Key extends string>(
    name: Key,
    options?: { readonly qualifier?: Qualifier; readonly order?: number },
  ) => NamedTag<`${Name}#${Key}`, Observer<Event>>
  /** The publisher and its delivery, which are apart so that an observer may need a publisher. List it once. */
  readonly provider: Wiring<
    [
      Provider<Named<BusKey<Name>, unknown>>,
      Provider<Named<Name, Publisher<Event, Qualifier>>, never, Named<BusKey<Name>, unknown>>,
      Provider<
        Named<DeliveryKey<Name>, void>,
        never,
        Named<BusKey<Name>, unknown>,
        string,
        Gathers<`${Name}#`>
      >,
    ]
  >
}

/**
 * Defines an event. A second type argument gives its qualifiers: `Events.make<Order, "web" | "phone">()`.
 *
 * @example
 * ```ts
 * const SignedUp = Events.make<string>()("SignedUp")
 * const Greet = Provider.value(SignedUp.observer("greet"), (user) => Effect.log(`Welcome, ${user}`))
 * const App = Wiring.make(SignedUp.provider, Greet)
 * const signUp = SignedUp.use(({ publish }) => publish("guest"))
 * ```
 */
export const make =
  <Event, Qualifier extends string = never>() =>
  <const Name extends string>(name: Name): Events<Name, Event, Qualifier> =>
    events(name)
