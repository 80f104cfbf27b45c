/**
 * Two plain layers that put out one service. The compiler rejects that, but a test runner may skip the compiler.
 * The start goes on, because two layers may rightly set one `Context.Reference`, and a key does not tell if it is one.
 */
import * as Effect from "effect/Effect"
import { isSetting } from "../adapter/settings.ts"
import { isReference } from "../model/node.ts"
import type { Step } from "../plan/step.ts"
import { reported } from "./reports.ts"
import type { Build } from "./state.ts"

/** Notes that the plain layers of `steps` have put out different services under `key`. */
export const notePlainDuplicate = (build: Build, key: string, steps: ReadonlyArray<Step>): void => {
  if (build.host.plainDuplicates.has(key)) return
  const isMeant = isSetting(key) || steps.some(({ node }) => node.ambient) || isKnownReference(build, key)
  if (isMeant) return
  build.host.plainDuplicates.add(key)
  build.plainDuplicates = [...(build.plainDuplicates ?? []), key]
}

const isKnownReference = ({ plan }: Build, key: string): boolean =>
  plan.steps.some(({ node }) =>
    [...node.tags, ...node.needs.map(({ tag }) => tag)].some((tag) => tag.key === key && isReference(tag)),
  )

export const warnOfPlainDuplicates = (build: Build, keys: ReadonlyArray<string>): Effect.Effect<void> => {
  const warn = (key: string) =>
    Effect.logWarning(
      `${key} comes from two plain layers, so some consumers may get one and some the other; remove one, or put it in the other's place with Wiring.swap. If it is a Context.Reference, set one of the two with Provider.value`,
    )
  return reported(build, Effect.forEach(keys, warn, { discard: true }))
}
