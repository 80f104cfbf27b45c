import { busKey, deliveryKey } from "../model/events.ts"
import { type AnyTag, noBody, withFeature } from "../model/node.ts"
import { toWiring } from "../model/wiring.ts"
import { Bus } from "./bus.ts"
import { followers } from "./followers.ts"
import { eventSentences } from "./collections/eventFaults.ts"
import { gathering, type MemberOptions, memberTag } from "./collections/members.ts"
import { toProvider } from "./providerLayer.ts"
import { declare, noNeeds } from "./provider.ts"
import { bareTag, tagWith } from "./tag.ts"

export const events = <T>(name: string): T =>
  tagWith(name, (tag) => {
    const needs = { bus: bareTag<AnyTag>(busKey(name)) }
    const follower = { ...declare("effect", [bareTag(deliveryKey(name))], needs, noBody), follows: true }
    const delivery = gathering(
      withFeature(follower, followers),
      name,
      (observers, { bus }: { bus: Bus }, build) => bus.connect(observers, build),
    )
    const queue = declare("sync", [needs.bus], noNeeds, () => new Bus(name))
    const publisher = declare("sync", [tag], needs, ({ bus }: { bus: Bus }) => ({ publish: bus.publish }))
    // An override may take the publisher away from the bus, or bring the publisher alone, so both have the sentences.
    const nodes = [withFeature(queue, eventSentences), withFeature(publisher, eventSentences), delivery]
    return {
      observer: (key: string, options?: MemberOptions) => memberTag(name, key, options),
      provider: toWiring({ entries: nodes.map(toProvider) }),
    }
  })
