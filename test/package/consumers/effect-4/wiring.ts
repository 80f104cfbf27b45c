import { Config, Context, Effect, Layer, Schema } from "effect"
import { FetchHttpClient, HttpClient } from "effect/http"
import { Environment, Provider, Wiring } from "effect-wiring"

export class Settings extends Context.Service<Settings, { readonly port: number }>()("Settings") {}
export class Db extends Context.Service<Db, { readonly query: Effect.Effect<string> }>()("Db") {}
export class Repo extends Context.Service<Repo, { readonly find: Effect.Effect<string> }>()("Repo") {}

export const SettingsLive = Provider.make(Settings, {}, () =>
  Effect.map(Config.schema(Schema.Int, "PORT"), (port) => ({ port })),
)
export const DbMemory = Provider.value(Db, { query: Effect.succeed("memory") }).pipe(
  Provider.named("DbMemory"),
  Environment.only("development"),
)
export const DbPostgres = Provider.sync(Db, { settings: Settings }, ({ settings }) => ({
  query: Effect.succeed(`postgres on ${settings.port}`),
})).pipe(Provider.named("DbPostgres"))
export const RepoSql = Provider.sync(
  Repo,
  { db: Db, http: Provider.optional(HttpClient.HttpClient) },
  ({ db }) => ({ find: db.query }),
)
export const Http = Provider.fromLayer(FetchHttpClient.layer, {
  provides: [HttpClient.HttpClient],
  needs: [],
})

export const Base = Wiring.make(RepoSql, SettingsLive, Provider.asDefault(Http))
export const Production = Wiring.make(Base, DbPostgres)
export const environments = Environment.make({
  development: Wiring.make(Base, DbMemory),
  production: Production,
})
export const Mocked = Wiring.override(Production, Layer.succeed(Db, { query: Effect.succeed("mock") }))
