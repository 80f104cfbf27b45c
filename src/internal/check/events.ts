/** How the faults that involve an event are worded. `features/collections/eventFaults.ts` has the same sentences. */
import type { BusKey, DeliveryKey, observerRemedy } from "../model/events.ts"
import type { AnyLevel } from "./level.ts"

export type Remedy = `; ${typeof observerRemedy}`

/** `"the bus of Sold"` and `"the delivery of Sold"` give `"Sold"`, and any other key gives `never`. */
export type EventBehind<Key> = Key extends BusKey<infer Event> | DeliveryKey<infer Event> ? Event : never

/** How a sentence speaks of a service. `"the bus of Sold"` gives `"Sold.provider"`, and `"Db"` gives `"Db"`. */
export type PublicName<Key> = Key extends BusKey<infer Event> | DeliveryKey<infer Event>
  ? `${Event}.provider`
  : Key

/** The event that `Key` observes, if the level or one around it lists that event. `"Sold#log"` gives `"Sold"`. */
export type ObservedEvent<L extends AnyLevel, Key> = Key extends `${infer Event}#${string}`
  ? DeliveryKey<Event> extends L["allKeys"]
    ? Event
    : never
  : never

/** The event whose provider is listed twice, if that is why `Key` has two providers. Otherwise it gives `never`. */
export type RepeatedEvent<L extends AnyLevel, Key> = Key extends string
  ? DeliveryKey<Key> extends L["allContested"]
    ? Key
    : EventBehind<Key>
  : never

/**
 * What to do about an event that is listed twice. A lifetime that lists its parent's event again does so for the
 * sake of an observer, which would then miss all that the parent's services publish.
 */
export type ListOnce<IsRelisted> = IsRelisted extends true
  ? Remedy
  : "; list the event's provider once, in a wiring that holds all who publish the event"

/** `"Sold#log"`, `"request"` and `"Sold"` give `"Sold#log (request) ends sooner than its event Sold; …"`. */
export type ShortLivedObserver<Key, Lifetime, Event> =
  `${Key & string} (${Lifetime & string}) ends sooner than its event ${Event & string}${Remedy}`
