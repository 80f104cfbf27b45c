import { gathering, memberTag } from "./members.ts"
import { toProvider } from "./carrier.ts"
import { declare, noNeeds } from "./provider.ts"
import { tagWith } from "./tag.ts"

export const collection = <T>(name: string): T =>
  tagWith(name, (tag) => ({
    member: (key: string, options?: { readonly order?: number }) => memberTag(name, key, options),
    provider: toProvider({
      ...declare(
        "sync",
        [tag],
        noNeeds,
        gathering(name, (members) => Object.freeze(members.map(([, member]) => member))),
      ),
      gathers: name,
    }),
  }))
