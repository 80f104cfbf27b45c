import { PgClient } from "@effect/sql-pg"
import { Effect, Redacted, Stream } from "effect"
import { SqlClient } from "effect/sql"
import { Provider } from "effect-wiring"
import { SetupError, urlOf, variable } from "../config.ts"
import { ChoiceChanges } from "../settings/choice.ts"
import { explain } from "./Database.ts"
import { storeChoice } from "./sql.ts"

const connect = Effect.gen(function* () {
  const expected = "a URL like postgres://user:password@host:5432/database"
  const url = yield* variable("DATABASE_URL", urlOf("postgres", "postgresql"), expected)
  // Keep-alive probes let the listener notice a connection that died without a word.
  return yield* PgClient.make({ url: Redacted.make(url), keepAlive: "15 seconds" }).pipe(
    Effect.tap((sql) => sql`SELECT 1`),
    Effect.mapError((error) => new SetupError({ message: `DATABASE_URL cannot be used: ${explain(error)}` })),
  )
})

export const Postgres = Provider.fromLayer(PgClient.layerFrom(connect), {
  provides: [PgClient.PgClient, SqlClient.SqlClient],
  needs: [],
}).pipe(Provider.named("Postgres"))

/** Postgres keeps no notification for a listener that is away, so each new connection counts as a change. */
export const PostgresListener = Provider.sync(ChoiceChanges, { pg: PgClient.PgClient }, ({ pg }) =>
  Stream.unwrap(
    Effect.map(pg.listen(storeChoice), (queue) =>
      Stream.concat(Stream.succeed("connected"), Stream.fromQueue(queue)),
    ),
  ),
).pipe(Provider.named("PostgresListener"))
