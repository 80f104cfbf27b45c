/** Uses each of Effect 3's four kinds of tag, and decodes its config with `@effect/schema`. */
import { Schema } from "@effect/schema"
import { Config, Context, Effect, Layer } from "effect"
import { Environment, Provider, Wiring } from "effect-wiring/v3"

export class Settings extends Context.Tag("Settings")<Settings, { readonly port: number }>() {}
export class Db extends Effect.Tag("Db")<Db, { readonly query: Effect.Effect<string> }>() {}
export class Repo extends Context.Tag("Repo")<Repo, { readonly find: Effect.Effect<string> }>() {}
export class Names extends Effect.Service<Names>()("Names", { succeed: { database: "postgres" } }) {}
export interface Words {
  readonly on: string
}
export const Words = Context.GenericTag<Words>("Words")

const SettingsSchema = Schema.Struct({ port: Schema.NumberFromString.pipe(Schema.int()) })

export const SettingsLive = Provider.make(Settings, {}, () =>
  Effect.flatMap(Config.all({ port: Config.string("PORT") }), Schema.decodeUnknown(SettingsSchema)),
)
export const DbMemory = Provider.value(Db, { query: Effect.succeed("memory") }).pipe(
  Provider.named("DbMemory"),
  Environment.only("development"),
)
export const DbPostgres = Provider.sync(
  Db,
  { settings: Settings, names: Names, words: Words },
  ({ settings, names, words }) => ({
    query: Effect.succeed(`${names.database} ${words.on} ${settings.port}`),
  }),
).pipe(Provider.named("DbPostgres"))
export const RepoSql = Provider.make(Repo, { db: Db }, () =>
  Effect.map(Db.query, (row) => ({ find: Effect.succeed(row) })),
)

export const Base = Wiring.make(RepoSql, SettingsLive, Names.Default, Provider.value(Words, { on: "on" }))
export const Production = Wiring.make(Base, DbPostgres)
export const environments = Environment.make({
  development: Wiring.make(Base, DbMemory),
  production: Production,
})
export const Mocked = Wiring.override(Production, Layer.succeed(Db, { query: Effect.succeed("mock") }))
