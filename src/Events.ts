/** Typed events, whose observers live in other modules than their publishers. */
import * as Effect from "effect/Effect"
import { Bus, type ObserverFailure } from "./internal/bus.ts"
import type { Provider, Wiring } from "./internal/check/entries.ts"
import type { Gathers, Named } from "./internal/check/traits.ts"
import { gather, type MemberOptions, memberTag } from "./internal/members.ts"
import type { AnyTag } from "./internal/node.ts"
import { declare, noNeeds, toProvider } from "./internal/provider.ts"
import { bareTag, type NamedTag, tagWith } from "./internal/tag.ts"
import { toWiring } from "./internal/wiring.ts"

export type { ObserverFailure } from "./internal/bus.ts"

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
      Provider<Named<`${Name} bus`, unknown>>,
      Provider<Named<Name, Publisher<Event, Qualifier>>, never, Named<`${Name} bus`, unknown>>,
      Provider<
        Named<`${Name} delivery`, void>,
        never,
        Named<`${Name} bus`, unknown>,
        string,
        Gathers<`${Name}#`>
      >,
    ]
  >
}

/** Defines an event: `Events.make<Order>()("OrderPlaced")`, or `Events.make<Order, "web" | "phone">()(…)`. */
export const make =
  <Event, Qualifier extends string = never>() =>
  <const Name extends string>(name: Name): Events<Name, Event, Qualifier> =>
    tagWith(name, (tag) => {
      const needs = { bus: bareTag<AnyTag>(`${name} bus`) }
      const delivery = {
        ...declare("effect", [bareTag(`${name} delivery`)], needs, () => Effect.void),
        follows: true,
        expand: gather(name, (observers, { bus }: { bus: Bus }) => bus.connect(observers)),
      }
      const nodes = [
        declare("sync", [needs.bus], noNeeds, () => new Bus(name)),
        declare("sync", [tag], needs, ({ bus }: { bus: Bus }) => ({ publish: bus.publish })),
        delivery,
      ]
      return {
        observer: (key: string, options?: MemberOptions) => memberTag(name, key, options),
        provider: toWiring({ entries: nodes.map(toProvider) }),
      }
    })
