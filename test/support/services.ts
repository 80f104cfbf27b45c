/** The small cast of services that the compile-error fixtures and the unit tests share. */
import { Effect, Layer } from "effect"
import { Provider } from "effect-wiring"
import { Service } from "./effect.ts"

export class Settings extends Service<Settings, { readonly url: string }>()("Settings") {}
export class Db extends Service<Db, { readonly query: Effect.Effect<string> }>()("Db") {}
export class Repo extends Service<Repo, { readonly find: Effect.Effect<string> }>()("Repo") {}
export class Mail extends Service<Mail, { readonly from: string }>()("Mail") {}
export class Cache extends Service<Cache, { readonly owner: string }>()("Cache") {}
export class CurrentUser extends Service<CurrentUser, string>()("CurrentUser") {}

export const fakeDb = { query: Effect.succeed("fake") }

export const SettingsLocal = Provider.value(Settings, { url: "local" })
export const DbPostgres = Provider.sync(Db, { settings: Settings }, ({ settings }) => ({
  query: Effect.succeed(settings.url),
}))
export const RepoSql = Provider.sync(Repo, { db: Db }, ({ db }) => ({ find: db.query }))
export const MailSmtp = Provider.value(Mail, { from: "smtp" })

export const SettingsPlain = Layer.succeed(Settings, { url: "plain" })
export const DbPlain = Layer.effect(
  Db,
  Effect.map(Settings, ({ url }) => ({ query: Effect.succeed(url) })),
)
export const RepoPlain = Layer.effect(
  Repo,
  Effect.map(Db, (db) => ({ find: db.query })),
)
