/** A training log: users post what they ran, swam or cycled, and get a notice and a weekly summary by mail. */
import { Environment, Wiring } from "effect-wiring"
import { inEnvironments, selection } from "#environments"
import { Activities } from "./activities/module.ts"
import { Evaluation } from "./evaluation/module.ts"
import { Http } from "./http/module.ts"
import { Notifications } from "./notices/module.ts"
import { Settings } from "./settings/module.ts"
import { isEntry, start } from "./start.ts"
import { Summary } from "./summary/module.ts"

/** What every environment has. Storage, mail and login are left open, for each environment to provide. */
export const TrainingLog = Wiring.make(
  Evaluation, // The pace and the points of each kind of activity.
  Activities, // Tells the others when one is stored.
  Notifications, // Mails a short or a long notice of each.
  Settings, // Each user's, in a store that an admin switches while the application runs.
  Summary, // A weekly job, in which the current user is the system.
  Http, // Requests, in which the current user is the caller. It is last, so it stops first.
)

/** Each environment is checked here. Development also serves a drawing of them all. */
export const environments = Environment.make(
  inEnvironments(TrainingLog, (): Environment.Environments<unknown> => environments),
)

if (isEntry(import.meta.url)) {
  start((stopTimeout) => Environment.toLayer(environments, selection, { stopTimeout }))
}
