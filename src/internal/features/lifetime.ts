import * as Effect from "effect/Effect"
import { makeContext } from "../adapter/effect.ts"
import { type AnyTag, checkTags, makeNode, none } from "../model/node.ts"
import { checkEntries } from "../model/wiring.ts"
import type { Build } from "../runtime/build.ts"
import { parentOf } from "./children/parent.ts"
import { toProvider } from "./providerLayer.ts"
import { type Bounds, checkBounds, openByKey } from "./late/keyedOpenings.ts"
import { type Openings, openings } from "./children/openings.ts"
import { parent } from "./children/provider.ts"
import { noNeeds } from "./provider.ts"
import { tagWith } from "./tag.ts"

interface Options {
  readonly wiring: unknown
  readonly given?: Readonly<Record<string, AnyTag>> | undefined
  readonly overrides?: ReadonlyArray<AnyTag> | undefined
}

/** The tag of a lifetime, whose service `opener` makes. Its type is whatever the caller declares. */
const define = <L>(
  name: string,
  { wiring, given = {}, overrides = [] }: Options,
  opener: (openings: Openings) => unknown,
): L => {
  const values = Object.entries(given).map(([field, tag]) => {
    const pick = (_needs: never, _self: never, build: Build): unknown => {
      const supplied = Object(parentOf(build)!.given)
      if (field in supplied) return supplied[field]
      throw new TypeError(`The ${name} lifetime was opened without \`${field}\``)
    }
    return toProvider({ ...makeNode("given", [tag], none, pick), readsBuild: true })
  })
  const child = {
    label: name,
    lifetime: true,
    makesAnother: false,
    entries: [...values, ...checkEntries([wiring])],
    overrides: checkTags(overrides),
    inputs: overrides,
  }
  return tagWith(`${name} lifetime`, (tag) => ({
    provider: parent("effect", [tag], noNeeds, [child], (_, [open]) =>
      Effect.map(openings(tag.key, open), opener),
    ),
  }))
}

export const lifetime = <L>(name: string, options: Options): L =>
  define(name, options, (openings) => ({
    run: (given: unknown, effect: Effect.Effect<unknown>) => openings.run(given, effect),
    open: (given: unknown) =>
      Effect.map(openings.scoped(given), (build) => makeContext(build.services.visibleIn())),
  }))

export const keyedLifetime = <L>(name: string, options: Options & Bounds & { readonly key: AnyTag }): L => {
  checkBounds(name, options)
  return define(name, { ...options, given: { key: options.key } }, (openings) =>
    openByKey(name, openings, options),
  )
}
