/**
 * An event's provider has two services of its own beside the publisher. A user cannot need or provide them, so a
 * fault in one is told as a fault of the event. Their keys read as plain words in a report of the start or the stop.
 */
export type BusKey<Event extends string> = `the bus of ${Event}`
export type DeliveryKey<Event extends string> = `the delivery of ${Event}`

export const busKey = (event: string): string => `the bus of ${event}`
export const deliveryKey = (event: string): string => `the delivery of ${event}`

/** The event that has `key` as the key of its bus or its delivery, if there is one. */
export const eventBehind = (key: string): string | undefined =>
  /^the (?:bus|delivery) of (.*)/s.exec(key)?.[1]

/** How a sentence speaks of the service `key`. The bus and the delivery of `Sold` are both `Sold.provider`. */
export const publicName = (key: string): string => {
  const event = eventBehind(key)
  return event === undefined ? key : `${event}.provider`
}

/** The one remedy for every way of giving an observer a service that ends sooner than the event does. */
export const observerRemedy =
  "list the event and its observers outside the lifetime, and send what they need in the event (docs/recipes.md#an-observer-that-needs-the-current-user)"
