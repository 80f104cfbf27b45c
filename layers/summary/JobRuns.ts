import { Context, type Effect } from "effect"

export class JobRuns extends Context.Service<
  JobRuns,
  {
    /** Runs `work`, unless some replica has finished this job for the time `due`. One replica runs it at a time. */
    readonly once: (job: string, due: Date, work: Effect.Effect<void>) => Effect.Effect<void>
  }
>()("JobRuns") {}
