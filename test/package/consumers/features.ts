/** One of everything, exported without annotations, so that each inferred type must be nameable in a declaration. */
import { Effect, Layer } from "effect"
import {
  Choice,
  Collection,
  Environment,
  Events,
  Keyed,
  Lazy,
  Lifetime,
  Module,
  Plugin,
  Provider,
  Qualifier,
  Reloadable,
  Wiring,
  Wrapper,
} from "effect-wiring"
import { configOf } from "./setup.js"
import { Db, DbMemory, Repo, RepoSql, Settings, SettingsLive } from "./wiring.js"

export const dbOf = (row: string) => ({ query: Effect.succeed(row) })

export const Replica = Qualifier.make(Db, "replica")
export const Reader = Qualifier.make(Db, "reader")
export const Plugged = Qualifier.make(Db, "plugged")
export const Steps = Collection.make<string>()("Steps")
export const Texts = Keyed.make<Record<"short", string>>()("Texts", ["short"])
export const Short = Texts.at("short")
export const Stored = Events.make<Array<string>>()("Stored")
export const LazySettings = Lazy.make(Settings, SettingsLive)
export const Chosen = Choice.make(Db, {}, () => Effect.succeed("memory"), { memory: DbMemory })
export const Storage = Reloadable.make("Storage", { wiring: Chosen, exposes: [Db] })
export const Request = Lifetime.make("request", { wiring: RepoSql })
export const SessionId = Qualifier.make(Short, "id")
export const Session = Lifetime.keyed("session", {
  key: SessionId,
  wiring: Wiring.make(),
  idleTimeToLive: "1 minute",
  capacity: 1,
})
export const Traced = Wrapper.sync(Db, {}, (db) =>
  Wrapper.intercept(db, (proceed) => Effect.withSpan(proceed, "db")),
)
export const Marked = Wrapper.make(Db, {}, (db) =>
  Effect.succeed(Wrapper.extend(db, { query: Effect.map(db.query, (row) => `wrapped ${row}`) })),
)
export const Query = Provider.view(Db, (db) => db.query)
export const FromPlugin = Provider.make(Plugged, {}, () =>
  Plugin.load(
    {
      provides: Db,
      offers: [],
      version: 1,
      import: async () => ({ default: Provider.value(Db, dbOf("plugin")), contract: 1 }),
    },
    "a-plugin",
  ),
)

export const Everything = Wiring.make(
  Qualifier.provider(Replica, Db, DbMemory),
  Provider.alias(Reader, Replica),
  Steps.provider,
  Provider.sync(Steps.member("first"), { query: Query }, ({ query }) => typeof query),
  Texts.provider,
  Provider.value(Short, "hi"),
  Stored.provider,
  Provider.value(Stored.observer("note"), (notes) => Effect.sync(() => notes.push("observed"))),
  LazySettings.provider,
  Storage.provider,
  Request.provider,
  Session.provider,
  Traced,
  Marked,
  FromPlugin,
)

export const Configured = Wiring.make(SettingsLive, Provider.ambient(configOf({ PORT: "80" })))

export const Repos = Module.make("Repos", {
  wiring: Wiring.make(Provider.value(Db, dbOf("private")), RepoSql),
  exposes: [Repo],
})
export const Modular = Wiring.make(Wiring.make(Repos), Repos, DbMemory)

export const DbPlain = Layer.effect(
  Db,
  Effect.sync(() => dbOf("real")),
)
export const RepoPlain = Layer.effect(
  Repo,
  Effect.map(Db, (db) => ({ find: db.query })),
)
export const Unsealed = Wiring.swap(
  Wiring.make(DbPlain, Layer.provide(RepoPlain, DbPlain)),
  DbPlain,
  Layer.succeed(Db, dbOf("swapped")),
)

export const useMock = Wiring.swap(DbPlain, Layer.succeed(Db, dbOf("kept")), { later: true })
export const ByHand = Layer.provide(RepoPlain, Layer.fresh(DbPlain))
export const Swapped = ByHand.pipe(Wiring.swap(DbPlain, Layer.succeed(Db, dbOf("by hand"))))
export const NamedPlain = RepoPlain.pipe(Provider.named("RepoPlain"), Environment.only("production"))
export const OfLayers = Environment.make({ test: useMock(ByHand), production: NamedPlain }, { needs: [Db] })

export const mocking = Wiring.withOverrides(Wiring.make(Repos))

export const Declared = Wiring.make(
  Provider.fromLayer(RepoPlain, { provides: [Repo], needs: [Db] }),
  Provider.asDefault(Provider.fromLayer(DbPlain, { provides: [Db], needs: [] })),
)
