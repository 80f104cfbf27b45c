import { noBody } from "../../model/node.ts"
import { declare, noNeeds } from "../provider.ts"
import { toProvider } from "../providerLayer.ts"
import { tagWith } from "../tag.ts"
import { gathering, memberTag } from "./members.ts"

export const collection = <T>(name: string): T =>
  tagWith(name, (tag) => {
    const node = declare("sync", [tag], noNeeds, noBody)
    return {
      member: (key: string, options?: { readonly order?: number }) => memberTag(name, key, options),
      provider: toProvider(
        gathering(node, name, (members) => Object.freeze(members.map(([, member]) => member))),
      ),
    }
  })
