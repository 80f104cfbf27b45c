import { Context, Duration, Effect } from "effect"
import { Provider, Wrapper } from "effect-wiring"
import type { Activity } from "./Activity.ts"

/** From `from`, up to but not including `to`. */
export interface Period {
  readonly from: Date
  readonly to: Date
}

/** Everyone's activities, oldest first. Each environment's storage provides it. */
export class ActivityRepo extends Context.Service<
  ActivityRepo,
  {
    readonly add: (activity: Activity) => Effect.Effect<void>
    readonly find: (filter: {
      readonly user: string | undefined
      readonly period: Period | undefined
    }) => Effect.Effect<ReadonlyArray<Activity>>
  }
>()("ActivityRepo") {}

/** Times every call, whichever storage is behind it, and warns of a slow one. */
export const ActivityRepoTimed = Wrapper.sync(ActivityRepo, {}, (repo) =>
  Wrapper.intercept(repo, (proceed, { method }) =>
    Effect.gen(function* () {
      const [duration, result] = yield* Effect.timed(proceed)
      const millis = Math.round(Duration.toMillis(duration))
      yield* (millis < 500 ? Effect.logDebug : Effect.logWarning)(`ActivityRepo.${method} took ${millis} ms`)
      return result
    }),
  ),
).pipe(Provider.named("ActivityRepoTimed"))
