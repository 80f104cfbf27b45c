import { Array, Clock, Cron, Duration, Effect, Layer, Number, Result, Schedule, Schema } from "effect"
import { Lifetime, Provider, Wiring } from "effect-wiring"
import { Journal, UserJournal } from "../activities/Journal.ts"
import { variable } from "../config.ts"
import { CurrentUser } from "../login/Login.ts"
import { Mailer } from "../mail/Mailer.ts"
import { JobRuns } from "./JobRuns.ts"

/** A job has the same journal as a request, for the system user. */
export const JobLifetime = Lifetime.make("job", {
  wiring: Wiring.make(
    Provider.value(CurrentUser, { name: "system", role: "system" }).pipe(Provider.named("SystemUser")),
    UserJournal,
  ),
})

const week = Duration.toMillis("7 days")

/** Each user is claimed before their mail is sent, so that replicas and restarts share the work and repeat none. */
const mailSummaries = Effect.fnUntraced(function* (to: Date) {
  const [journal, runs, mailer] = yield* Effect.all([Journal, JobRuns, Mailer])
  if (yield* runs.has("weekly-summary", to)) return
  const activities = yield* journal.read({ from: new Date(to.getTime() - week), to })
  const byUser = Array.groupBy(activities, ({ user }) => `weekly-summary for ${user}`)
  for (const [claim, own] of Object.entries(byUser)) {
    const distanceKm = Number.round(Number.sumAll(own.map((each) => each.distanceKm)), 3)
    const points = Number.sumAll(own.map((each) => each.points))
    const text = `Activities: ${own.length}. Distance: ${distanceKm} km. Points: ${points}.`
    yield* mailer.send({ to: own[0].user, subject: `Your week to ${to.toISOString()}`, text }).pipe(
      Effect.catch(({ message }) => Effect.logError(message)),
      Effect.when(runs.add(claim, to)),
      Effect.uninterruptible,
    )
  }
  yield* runs.add("weekly-summary", to)
})

/** Some expressions parse and never come true, such as the 31st of February. */
const CronText = Schema.String.check(
  Schema.makeFilter((text) => Result.isSuccess(Result.try(() => Cron.prev(Cron.parseUnsafe(text, "UTC"))))),
)

/** It begins with the last time that was due, which a stop may have cut short or missed. */
const timer = Effect.gen(function* () {
  const job = yield* JobLifetime
  const text = yield* variable("SUMMARY_CRON", CronText, "a cron expression like 0 6 * * 1", "0 6 * * 1")
  const cron = Cron.parseUnsafe(text, "UTC")
  let due = Cron.prev(cron, yield* Clock.currentTimeMillis)
  yield* Effect.gen(function* () {
    yield* Effect.sleep(due.getTime() - (yield* Clock.currentTimeMillis))
    yield* job.run({}, mailSummaries(due)).pipe(
      Effect.sandbox,
      Effect.tapError((cause) =>
        Effect.logError("The weekly summary failed, and will be tried again", cause),
      ),
      Effect.retry(Schedule.min([Schedule.exponential("250 millis"), Schedule.spaced("30 seconds")])),
    )
    const last = Cron.prev(cron, yield* Clock.currentTimeMillis)
    due = last > due ? last : Cron.next(cron, due)
  }).pipe(Effect.forever, Effect.forkScoped)
})

/** A layer that provides nothing, and runs a timer for as long as the application does. */
export const WeeklySummary = Provider.fromLayer(Layer.effectDiscard(timer), {
  provides: [],
  needs: [JobLifetime, JobRuns, Mailer],
}).pipe(Provider.named("WeeklySummary"))
