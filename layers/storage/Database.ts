import { Context, Effect } from "effect"
import { Migrator, SqlClient } from "effect/sql"
import { Provider } from "effect-wiring"
import { SetupError } from "../config.ts"

/** The SQL client once its schema is up to date. Whatever needs this cannot start before the migrations end. */
export class Database extends Context.Service<Database, SqlClient.SqlClient>()("Database") {}

/** Add to the end, and never edit one that has been released: each database runs each of them once. */
const migrations = (sql: SqlClient.SqlClient) => ({
  "1_activities": Effect.gen(function* () {
    yield* sql`CREATE TABLE activities (
      id uuid PRIMARY KEY,
      position bigint GENERATED ALWAYS AS IDENTITY,
      user_name text NOT NULL,
      at timestamptz NOT NULL,
      kind text NOT NULL,
      distance_km double precision NOT NULL,
      minutes double precision NOT NULL,
      pace text NOT NULL,
      points double precision NOT NULL
    )`
    yield* sql`CREATE INDEX ON activities (user_name, position)`
    yield* sql`CREATE INDEX ON activities (at)`
  }),
  "2_settings": Effect.gen(function* () {
    yield* sql`CREATE TABLE settings (user_name text, key text, value text NOT NULL, PRIMARY KEY (user_name, key))`
    yield* sql`CREATE TABLE choices (subject text PRIMARY KEY, name text NOT NULL)`
  }),
  "3_job_runs": Effect.asVoid(sql`CREATE TABLE job_runs (job text, due timestamptz, PRIMARY KEY (job, due))`),
})

/** The migrator locks its own table in a transaction, so replicas that start together take turns. */
export const Migrated = Provider.make(Database, { sql: SqlClient.SqlClient }, ({ sql }) =>
  Migrator.make({})({ loader: Migrator.fromRecord(migrations(sql)) }).pipe(
    Effect.mapError(
      (error) => new SetupError({ message: `The database cannot be migrated: ${explain(error)}` }),
    ),
    Effect.as(sql),
  ),
).pipe(Provider.named("Migrated"))

/** What the innermost error says, since the outer ones only tell which step it was. */
export const explain = (error: Error): string =>
  (error.cause instanceof Error && explain(error.cause)) || error.message
