import { Array, Clock, Cron, Duration, Effect, Layer, Number, Result, Schema } from "effect"
import { Lifetime, Provider, Wiring } from "effect-wiring"
import { Journal, UserJournal } from "../activities/Journal.ts"
import { type SetupError, variable } from "../config.ts"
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

const mailSummaries = Effect.fnUntraced(function* (mailer: Mailer["Service"], to: Date) {
  const activities = yield* (yield* Journal).read({ from: new Date(to.getTime() - week), to })
  // The prefix keeps a user who is named `__proto__` from being a special key.
  for (const own of Object.values(Array.groupBy(activities, ({ user }) => `user ${user}`))) {
    const distanceKm = Number.round(Number.sumAll(own.map((each) => each.distanceKm)), 3)
    const points = Number.sumAll(own.map((each) => each.points))
    const text = `Activities: ${own.length}. Distance: ${distanceKm} km. Points: ${points}.`
    yield* mailer
      .send({ to: own[0].user, subject: `Your week to ${to.toISOString()}`, text })
      .pipe(Effect.catch(({ message }) => Effect.logError(message)))
  }
})

/** Some expressions parse and never come true, such as the 31st of February. */
const CronText = Schema.String.check(
  Schema.makeFilter((text) => Result.isSuccess(Result.try(() => Cron.next(Cron.parseUnsafe(text, "UTC"))))),
)

/** A plain layer: it provides nothing, and runs a timer for as long as the application does. */
export const WeeklySummary: Layer.Layer<never, SetupError, typeof JobLifetime.Identifier | JobRuns | Mailer> =
  Layer.effectDiscard(
    Effect.gen(function* () {
      const [job, runs, mailer] = yield* Effect.all([JobLifetime, JobRuns, Mailer])
      const text = yield* variable("SUMMARY_CRON", CronText, "a cron expression like 0 6 * * 1", "0 6 * * 1")
      const cron = Cron.parseUnsafe(text, "UTC")
      let due = new Date(0)
      yield* Effect.gen(function* () {
        const now = yield* Clock.currentTimeMillis
        // A timer may fire a moment early, which must not make the same time due again.
        due = Cron.next(cron, Math.max(now, due.getTime()))
        yield* Effect.sleep(due.getTime() - now)
        yield* runs.once("weekly-summary", due, job.run({}, mailSummaries(mailer, due)))
      }).pipe(
        Effect.catchDefect((defect) => Effect.logError("The weekly summary failed", defect)),
        Effect.forever,
        Effect.forkScoped,
      )
    }),
  )
