/** Storage in SQL, the same for PGlite and Postgres. A query that fails is a defect, and answers 500. */
import { Effect } from "effect"
import type { SqlError } from "effect/sql"
import { Provider, Wiring } from "effect-wiring"
import type { Activity } from "../activities/Activity.ts"
import { ActivityRepo } from "../activities/ActivityRepo.ts"
import { SavedChoice } from "../settings/choice.ts"
import { DatabaseStore, StoreError } from "../settings/SettingsStore.ts"
import { JobRuns } from "../summary/JobRuns.ts"
import { Database, Migrated } from "./Database.ts"

/** The row that holds the choice of store, and the channel that tells of a change to it. */
export const storeChoice = "settings_store"

const ActivitiesSql = Provider.sync(ActivityRepo, { sql: Database }, ({ sql }) => ({
  add: ({ user, distanceKm, ...rest }) =>
    Effect.orDie(
      sql`INSERT INTO activities ${sql.insert({ ...rest, user_name: user, distance_km: distanceKm })}`,
    ),
  find: ({ user, period }) =>
    Effect.orDie(sql<Activity>`
      SELECT id, user_name AS "user", at, kind, distance_km AS "distanceKm", minutes, pace, points
      FROM activities
      WHERE ${user === undefined ? sql`TRUE` : sql`user_name = ${user}`}
        AND ${period === undefined ? sql`TRUE` : sql`at >= ${period.from} AND at < ${period.to}`}
      ORDER BY position`),
})).pipe(Provider.named("ActivitiesSql"))

const asStoreError = ({ message }: SqlError.SqlError) =>
  new StoreError({ message: `The database failed: ${message}` })

const SettingsSql = Provider.sync(DatabaseStore, { sql: Database }, ({ sql }) => ({
  get: (user, key) =>
    sql<{ value: string }>`SELECT value FROM settings WHERE user_name = ${user} AND key = ${key}`.pipe(
      Effect.mapBoth({ onSuccess: ([row]) => row?.value, onFailure: asStoreError }),
    ),
  set: (user, key, value) =>
    sql`INSERT INTO settings (user_name, key, value) VALUES (${user}, ${key}, ${value})
        ON CONFLICT (user_name, key) DO UPDATE SET value = excluded.value`.pipe(
      Effect.mapError(asStoreError),
    ),
})).pipe(Provider.named("SettingsSql"))

const ChoiceSql = Provider.sync(SavedChoice, { sql: Database }, ({ sql }) => ({
  get: sql<{ name: string }>`SELECT name FROM choices WHERE subject = ${storeChoice}`.pipe(
    Effect.map(([row]) => row?.name),
    Effect.orDie,
  ),
  set: (name) =>
    sql`INSERT INTO choices (subject, name) VALUES (${storeChoice}, ${name})
        ON CONFLICT (subject) DO UPDATE SET name = excluded.name`.pipe(
      Effect.andThen(sql`NOTIFY ${sql(storeChoice)}`),
      sql.withTransaction,
      Effect.orDie,
    ),
})).pipe(Provider.named("ChoiceSql"))

/** The lock and the record end with the transaction, so if a replica dies in a job, one that waited takes over. */
const AdvisoryLock = Provider.sync(JobRuns, { sql: Database }, ({ sql }) => ({
  once: (job, due, work) =>
    Effect.gen(function* () {
      yield* sql`SELECT 1 FROM pg_advisory_xact_lock(hashtext(${job}))`
      const fresh =
        yield* sql`INSERT INTO job_runs (job, due) VALUES (${job}, ${due}) ON CONFLICT DO NOTHING RETURNING job`
      if (fresh.length > 0) yield* work
    }).pipe(sql.withTransaction, Effect.orDie),
})).pipe(Provider.named("AdvisoryLock"))

export const SqlStorage = Wiring.make(Migrated, ActivitiesSql, SettingsSql, ChoiceSql, AdvisoryLock)
