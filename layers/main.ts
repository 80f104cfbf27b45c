/** A training log: users post what they ran, swam or cycled, and get a notice and a weekly summary by mail. */
import { Wiring } from "effect-wiring"
import { inEnvironments } from "#environments"
import { ActivityRepoTimed } from "./activities/ActivityRepo.ts"
import { ActivityStored } from "./activities/Journal.ts"
import { Cycling } from "./evaluation/cycling.ts"
import { Evaluators } from "./evaluation/Evaluators.ts"
import { Running } from "./evaluation/running.ts"
import { Swimming } from "./evaluation/swimming.ts"
import { RequestLifetime } from "./http/request.ts"
import { Http } from "./http/server.ts"
import { MailNotice } from "./notices/mailNotice.ts"
import { LongNotice, Notices, ShortNotice } from "./notices/Notices.ts"
import { Settings } from "./settings/wiring.ts"
import { isEntry, start } from "./start.ts"
import { JobLifetime, WeeklySummary } from "./summary/weekly.ts"

/** What every environment has. Storage, mail and login are left open, for each environment to provide. */
export const TrainingLog = Wiring.make(
  // An evaluator for each kind of activity.
  Evaluators.provider,
  Running,
  Swimming,
  Cycling,

  // Storing an activity is timed, and publishes an event. Its observer mails a short or a long notice.
  ActivityRepoTimed,
  ActivityStored.provider,
  MailNotice,
  Notices.provider,
  ShortNotice,
  LongNotice,

  // Each user's settings, in a store that an admin switches while the application runs.
  Settings,

  // The current user is the caller in a request, and the system in a job.
  RequestLifetime.provider,
  JobLifetime.provider,

  WeeklySummary,
  Http,
)

export const environments = inEnvironments(TrainingLog)

if (isEntry(import.meta.url)) start(environments)
