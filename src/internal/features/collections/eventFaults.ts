/** How the faults that involve an event are worded. `check/events.ts` has the same sentences. */
import { busKey, deliveryKey, eventBehind, observerRemedy, publicName } from "../../model/events.ts"
import { type Fault, fault, inLifetime, nothingOverridden } from "../../model/fault.ts"
import type { Feature, Level } from "../../plan/level.ts"
import type { Slot } from "../../plan/step.ts"
import type { MakeHooks } from "../../runtime/build.ts"

export const eventSentences: Feature = (level) => ({
  explainDuplicate: (key, slots) => explainEventDuplicate(level, key, slots),
  // Only an override can part a publisher from its bus, by finding nothing for the bus to replace.
  explainMissing: (key) => (eventBehind(key) === undefined ? undefined : nothingOverridden(publicName(key))),
  check() {
    level.hooks.push(hooks)
  },
})

/** A finished layer may hold an event whose provider is listed too. Defaults have answered the same hook by now. */
const hooks: MakeHooks = ({ setup }) => {
  const { explainClash } = setup.hooks
  return {
    explainClash: (declared, key) => {
      const event = eventBehind(key)
      return event === undefined ? explainClash?.(declared, key) : repeated(event, listOnce)
    },
  }
}

/** The event that `key` observes, if `level` or a level around it lists that event. */
export const observedEvent = (level: Level | undefined, key: string): string | undefined => {
  if (!level || !key.includes("#")) return undefined
  const event = key.slice(0, key.indexOf("#"))
  const isListed = level.steps.some(({ node }) => node.provides.includes(deliveryKey(event)))
  return isListed ? event : observedEvent(level.parent?.level, key)
}

export const withRemedy = (found: Fault): Fault => ({
  ...found,
  message: `${found.message}; ${observerRemedy}`,
})

export const shortLivedObserver = (key: string, lifetime: string, event: string): Fault =>
  withRemedy(fault("captive", `${key} (${lifetime}) ends sooner than its event ${event}`, key))

/** The sentence for an event that is listed twice, or for an observer that a lifetime lists again. */
export const explainEventDuplicate = (
  level: Level,
  key: string,
  slots: ReadonlyArray<Slot>,
): Fault | undefined => {
  const isRelisted = level.parent?.child.lifetime === true && slots.some((slot) => slot.parent)
  const observed = isRelisted ? observedEvent(level.parent?.level, key) : undefined
  if (observed !== undefined) return shortLivedObserver(key, level.lifetime, observed)
  const publishers = slots.filter((slot) => isPublisher(level, slot))
  const event = publishers.length > 1 ? key : eventBehind(key)
  if (event === undefined) return undefined
  const where = inLifetime(level.lifetime)
  return isRelisted ? withRemedy(repeated(event, where)) : repeated(event, where + listOnce)
}

/** Whether the service in `slot` comes from an event's provider, and not from a mock of the publisher. */
const isPublisher = ({ parent }: Level, slot: Slot): boolean => {
  const { step } = parent?.originOf(slot) ?? slot
  return step?.node.needs[0]?.key === busKey(slot.key)
}

const repeated = (key: string, rest: string): Fault =>
  fault("duplicate", `${key} has more than one provider${rest}`, key)

const listOnce = "; list the event's provider once, in a wiring that holds all who publish the event"
