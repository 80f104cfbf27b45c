/** Storage that lasts as long as the process. */
import { Effect } from "effect"
import { Module, Provider, Wiring } from "effect-wiring"
import type { Activity } from "../activities/Activity.ts"
import { ActivityRepo } from "../activities/ActivityRepo.ts"
import { SavedChoice } from "../settings/choice.ts"
import { makeMemoryStore } from "../settings/memory.ts"
import { DatabaseStore } from "../settings/SettingsStore.ts"
import { JobRuns } from "../summary/JobRuns.ts"
import { Ping } from "./Ping.ts"

const ActivitiesInMemory = Provider.sync(ActivityRepo, {}, () => {
  const all: Array<Activity> = []
  return {
    add: (activity) => Effect.sync(() => void all.push(activity)),
    find: ({ user, period }) =>
      Effect.sync(() =>
        all
          .filter((each) => user === undefined || each.user === user)
          .filter(({ at }) => period === undefined || (at >= period.from && at < period.to)),
      ),
  }
}).pipe(Provider.named("ActivitiesInMemory"))

// With one process and no restart, there is nobody to share a choice or a job with.
export const MemoryStorage = Module.make("MemoryStorage", {
  wiring: Wiring.make(
    ActivitiesInMemory,
    Provider.sync(DatabaseStore, {}, makeMemoryStore).pipe(Provider.named("SettingsInMemory")),
    Provider.value(SavedChoice, { get: Effect.undefined, set: () => Effect.void }).pipe(
      Provider.named("NotSaved"),
    ),
    Provider.value(JobRuns, { has: () => Effect.succeed(false), add: () => Effect.succeed(true) }).pipe(
      Provider.named("NotRecorded"),
    ),
    Provider.value(Ping, Effect.void).pipe(Provider.named("AlwaysReady")),
  ),
})
