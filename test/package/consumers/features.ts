/** One of everything, exported without annotations, so that each inferred type must be nameable in a declaration. */
import { Effect } from "effect"
import {
  Choice,
  Collection,
  Events,
  Keyed,
  Lazy,
  Lifetime,
  Provider,
  Qualifier,
  Reloadable,
  Wiring,
  Wrapper,
} from "effect-wiring"
import { Db, DbMemory, Repo, RepoSql, Settings, SettingsLive } from "./wiring.js"

export const Replica = Qualifier.make(Db, "replica")
export const Steps = Collection.make<string>()("Steps")
export const Texts = Keyed.make<Record<"short", string>>()("Texts", ["short"])
export const Short = Texts.at("short")
export const Stored = Events.make<string>()("Stored")
export const LazySettings = Lazy.make(Settings, SettingsLive)
export const Chosen = Choice.make(Db, {}, () => Effect.succeed("memory"), { memory: DbMemory })
export const Storage = Reloadable.make("Storage", { wiring: Chosen, exposes: [Db] })
export const Request = Lifetime.make("request", { wiring: RepoSql })
export const Session = Lifetime.keyed("session", {
  key: Qualifier.make(Short, "id"),
  wiring: Wiring.make(),
  idleTimeToLive: "1 minute",
  capacity: 1,
})
export const Timed = Wrapper.sync(Db, {}, (db) =>
  Wrapper.intercept(db, (proceed) => Effect.withSpan(proceed, "db")),
)
export const ReadOnly = Provider.view(Db, (db) => db.query)

export const Everything = Wiring.make(
  Qualifier.provider(Replica, Db, DbMemory),
  Steps.provider,
  Provider.value(Steps.member("first"), "first"),
  Texts.provider,
  Provider.value(Short, "hi"),
  Stored.provider,
  LazySettings.provider,
  Storage.provider,
  Request.provider,
  Session.provider,
  Timed,
)

export const request = Effect.flatMap(Request, ({ run }) =>
  run(
    {},
    Effect.flatMap(Repo, (repo) => repo.find),
  ),
)
