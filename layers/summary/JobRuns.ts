import { Context, type Effect } from "effect"

/** What has been run for each due time, by any replica. */
export class JobRuns extends Context.Service<
  JobRuns,
  {
    readonly has: (job: string, due: Date) => Effect.Effect<boolean>
    /** Records a run. Of all who add the same one, only the first gets `true`. */
    readonly add: (job: string, due: Date) => Effect.Effect<boolean>
  }
>()("JobRuns") {}
