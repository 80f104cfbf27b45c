import { type AnyTag, noBody, withFeature } from "../model/node.ts"
import { toWiring } from "../model/wiring.ts"
import { Bus } from "./bus.ts"
import { followers } from "./followers.ts"
import { gathering, type MemberOptions, memberTag } from "./collections/members.ts"
import { toProvider } from "./providerLayer.ts"
import { declare, noNeeds } from "./provider.ts"
import { bareTag, tagWith } from "./tag.ts"

export const events = <T>(name: string): T =>
  tagWith(name, (tag) => {
    const needs = { bus: bareTag<AnyTag>(`${name} bus`) }
    const follower = { ...declare("effect", [bareTag(`${name} delivery`)], needs, noBody), follows: true }
    const delivery = gathering(
      withFeature(follower, followers),
      name,
      (observers, { bus }: { bus: Bus }, build) => bus.connect(observers, build),
    )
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
