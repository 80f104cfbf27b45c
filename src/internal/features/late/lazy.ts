import * as Effect from "effect/Effect"
import { type AnyTag, keyOf } from "../../model/node.ts"
import type { Build } from "../../runtime/build.ts"
import { patience } from "../../runtime/watchdog.ts"
import { type Openings, openings } from "../children/openings.ts"
import { parent, part, serviceIn } from "../children/provider.ts"
import { noNeeds } from "../provider.ts"
import { tagWith } from "../tag.ts"
import { SharedBuild } from "./sharedBuild.ts"

export const lazy = <T>(tag: AnyTag, entry: unknown): T =>
  tagWith(`${keyOf(tag)}[lazy]`, (own) => ({
    provider: parent("effect", [own], noNeeds, [part("lazy", entry, [tag])], (_, [open]) =>
      Effect.map(openings(own.key, open), (child) => onFirstUse(tag, child)),
    ),
  }))

const onFirstUse = (tag: AnyTag, child: Openings): Effect.Effect<unknown, unknown> => {
  let built: Build | undefined
  const shared = new SharedBuild({
    name: `The lazy ${tag.key}`,
    openings: child,
    keep: (build) => {
      built = build
      return Effect.void
    },
    lostFailure: `The lazy ${tag.key} could not be built`,
    // A caller's own timeout is how a program gives up a hung build, so the others must not be held up for long.
    maxTimeLimit: patience * 1000,
    isOnDemand: true,
  })
  const building = child.uses.guard(Effect.map(shared.joinOrRetry(), (build) => serviceIn(build, tag)))
  return Effect.suspend(() =>
    built && !child.uses.isStopped ? Effect.succeed(serviceIn(built, tag)) : building,
  )
}
