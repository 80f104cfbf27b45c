/** Storage in SQL, the same for PGlite and Postgres. A query that fails is a defect, and answers 500. */
import { Effect } from "effect"
import type { SqlError } from "effect/sql"
import { Module, Provider, Wiring } from "effect-wiring"
import type { Activity } from "../activities/Activity.ts"
import { ActivityRepo } from "../activities/ActivityRepo.ts"
import { SavedChoice } from "../settings/choice.ts"
import { DatabaseStore, StoreError } from "../settings/SettingsStore.ts"
import { JobRuns } from "../summary/JobRuns.ts"
import { Database, Migrated } from "./Database.ts"
import { Ping } from "./Ping.ts"

/** The row that holds the choice of store, and the channel that tells of a change to it. */
export const storeChoice = "settings_store"

/**
 * A write that waits, as for a lock, can be interrupted, and is then rolled back. Its commit cannot be.
 * So a caller that is otherwise uninterruptible always learns whether it was stored.
 */
const write = <A, E>(sql: Database["Service"], statement: Effect.Effect<A, E>) =>
  sql.withTransaction(Effect.interruptible(statement))

const anyRow = (query: Effect.Effect<ReadonlyArray<unknown>, SqlError.SqlError>) =>
  Effect.map(Effect.orDie(query), (rows) => rows.length > 0)

const ActivitiesSql = Provider.sync(ActivityRepo, { sql: Database }, ({ sql }) => ({
  add: ({ user, distanceKm, ...rest }) =>
    Effect.orDie(
      write(
        sql,
        sql`INSERT INTO activities ${sql.insert({ ...rest, user_name: user, distance_km: distanceKm })}`,
      ),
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
    write(
      sql,
      sql`INSERT INTO settings (user_name, key, value) VALUES (${user}, ${key}, ${value})
        ON CONFLICT (user_name, key) DO UPDATE SET value = excluded.value`,
    ).pipe(Effect.mapError(asStoreError)),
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
      (statements) => write(sql, statements),
      Effect.orDie,
    ),
})).pipe(Provider.named("ChoiceSql"))

const JobRunsSql = Provider.sync(JobRuns, { sql: Database }, ({ sql }) => ({
  has: (job, due) => anyRow(sql`SELECT job FROM job_runs WHERE job = ${job} AND due = ${due}`),
  add: (job, due) =>
    anyRow(sql`INSERT INTO job_runs (job, due) VALUES (${job}, ${due}) ON CONFLICT DO NOTHING RETURNING job`),
})).pipe(Provider.named("JobRunsSql"))

const PingSql = Provider.sync(Ping, { sql: Database }, ({ sql }) => Effect.orDie(sql`SELECT 1`)).pipe(
  Provider.named("PingSql"),
)

/** It needs a `SqlClient`. `Database` is private to it. */
export const SqlStorage = Module.make("SqlStorage", {
  wiring: Wiring.make(Migrated, ActivitiesSql, SettingsSql, ChoiceSql, JobRunsSql, PingSql),
  exposes: [ActivityRepo, DatabaseStore, SavedChoice, JobRuns, Ping],
})
