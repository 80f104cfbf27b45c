/** Wirings that the planner or the builder once got wrong, each shrunk from a random one. */
import { Effect, Layer } from "effect"
import {
  Choice,
  Collection,
  Lazy,
  Lifetime,
  Module,
  Provider,
  Reloadable,
  Wiring,
  Wrapper,
} from "effect-wiring"
import { describe, expect, test } from "vitest"
import { reference, Service, servicesOf } from "./effect.ts"
import { type Boxed, boxed } from "./wirings/kit.ts"

class Db extends Service<Db, string>()("Db") {}
class Repo extends Service<Repo, string>()("Repo") {}
class Cache extends Service<Cache, string>()("Cache") {}
class Mail extends Service<Mail, string>()("Mail") {}
// Effect 3 keeps one default for each key, and test files share a process.
const Level = reference("Verbosity", "info")

const read = <Id, A, E>(effect: Effect.Effect<A, E, Id>, layer: Layer.Layer<NoInfer<Id>, unknown>) =>
  Effect.runPromise(Effect.provide(effect, layer))

const DbPlain = Layer.succeed(Db, "db")
const DbValue = Provider.value(Db, "db")
const CachePlain = Layer.succeed(Cache, "cache")
const RepoOfDb = Provider.sync(Repo, { db: Db }, ({ db }) => db)
const MailOfDb = Layer.effect(Mail, Db)
const saying = (word: string) => Wrapper.sync(Db, {}, (inner) => `${word} ${inner}`)

test("an optional need does not wait for a lifetime that holds a plain layer", async () => {
  const Request = Lifetime.make("request", { wiring: Wiring.make(RepoOfDb, CachePlain) })
  const App = Wiring.make(
    Request.provider,
    Provider.sync(Db, { mail: Provider.optional(Mail) }, () => "db"),
  )
  const Late = Wiring.make(Layer.effectDiscard(Effect.void), App, Layer.effectDiscard(Db))
  const opening = Effect.flatMap(Request, (request) => request.run({}, Repo))
  expect(await read(opening, Wiring.toLayer(Late))).toBe("db")
})

describe("a wrapper in a module with plain layers", () => {
  const Caching = Module.make("Caching", { wiring: Wiring.make(CachePlain, saying("cached")), exposes: [] })
  const all = Effect.all([Db, Repo, Mail])

  test("wraps a service from outside for all its consumers", async () => {
    const wrapped = ["cached db", "cached db", "cached db"]
    expect(await read(all, Wiring.toLayer(Wiring.make(RepoOfDb, DbPlain, Caching, MailOfDb)))).toEqual(
      wrapped,
    )
    expect(await read(all, Wiring.toLayer(Wiring.make(RepoOfDb, DbValue, Caching, MailOfDb)))).toEqual(
      wrapped,
    )
  })

  test("takes its listed place among the other wrappers", async () => {
    const App = Wiring.make(DbPlain, saying("timed"), Caching, saying("logged"))
    expect(await read(Db, Wiring.toLayer(App))).toBe("logged cached timed db")
  })

  test("applies once if it is listed outside too", async () => {
    const retried = saying("retried")
    const Inner = Module.make("Inner", { wiring: Wiring.make(CachePlain, retried), exposes: [] })
    expect(await read(Db, Wiring.toLayer(Wiring.make(DbPlain, retried, Inner)))).toBe("retried db")
    expect(await read(Db, Wiring.toLayer(Wiring.make(DbPlain, Inner, retried)))).toBe("retried db")
  })

  test("wraps the module's own service, and not its namesake outside", async () => {
    const wiring = Wiring.make(Layer.succeed(Db, "own db"), saying("cached"), RepoOfDb)
    const App = Wiring.make(DbValue, Module.make("Storage", { wiring, exposes: [Repo] }), MailOfDb)
    expect(await read(all, Wiring.toLayer(App))).toEqual(["db", "cached own db", "db"])
  })

  test("may need a provider that needs the namesake of the module's own service", async () => {
    const timed = Wrapper.sync(Db, { repo: Repo }, (inner, { repo }) => `${inner} timed in ${repo}`)
    const wiring = Wiring.make(
      Layer.succeed(Db, "own db"),
      timed,
      Provider.sync(Mail, { db: Db }, ({ db }) => db),
    )
    const App = Wiring.make(DbValue, RepoOfDb, Module.make("Mailing", { wiring, exposes: [Mail] }))
    expect(await read(all, Wiring.toLayer(App))).toEqual(["db", "db", "own db timed in db"])
  })

  test("is a cycle with such a provider if the module has no service of its own", async () => {
    const timed = Wrapper.sync(Db, { repo: Repo }, (inner) => inner)
    const Timing = Module.make("Timing", { wiring: Wiring.make(CachePlain, timed), exposes: [] })
    // @ts-expect-error cycle
    const layer = Wiring.toLayer(Wiring.make(DbValue, RepoOfDb, Timing))
    await expect(read(Db, layer)).rejects.toThrow("cycle: Repo -> Db -> Repo")
  })

  test("is built for a root", async () => {
    expect(await read(Db, Wiring.toLayer(Wiring.make(DbValue, Caching), { roots: [Db] }))).toBe("cached db")
  })

  test("is not undone by a layer that puts the same service out again", async () => {
    const hiding: Layer.Layer<Mail> = Layer.merge(Layer.succeed(Mail, "mail"), DbPlain)
    expect(await read(Db, Wiring.toLayer(Wiring.make(DbPlain, Caching, hiding)))).toBe("cached db")
  })
})

describe("a shared module of plain layers", () => {
  const Storage = Module.make("Storage", { wiring: DbPlain })

  test("may be exposed by two modules", async () => {
    const Users = Module.make("Users", { wiring: Storage, exposes: [Db] })
    const Orders = Module.make("Orders", { wiring: Storage, exposes: [Db] })
    expect(await read(Repo, Wiring.toLayer(Wiring.make(Users, Orders, RepoOfDb)))).toBe("db")
  })

  test("is wrapped for each module that includes it, wherever the wrapper is listed", async () => {
    const cached = saying("cached")
    const Wrapped = Module.make("Wrapped", { wiring: Wiring.make(DbPlain, cached) })
    const inShared = Wiring.make(
      Module.make("Users", { wiring: Wiring.make(Wrapped, RepoOfDb), exposes: [Repo] }),
      Module.make("Orders", { wiring: Wiring.make(Wrapped, MailOfDb), exposes: [Mail] }),
    )
    const inOne = Wiring.make(
      Module.make("Users", { wiring: Wiring.make(Storage, RepoOfDb), exposes: [Repo] }),
      Module.make("Orders", { wiring: Wiring.make(Storage, cached, MailOfDb), exposes: [Mail] }),
    )
    const both = Effect.all([Repo, Mail])
    expect(await read(both, Wiring.toLayer(inShared))).toEqual(["cached db", "cached db"])
    expect(await read(both, Wiring.toLayer(inOne))).toEqual(["cached db", "cached db"])
  })

  test("is shown by a lifetime with the parent's wrappers", async () => {
    const Request = Lifetime.make("request", { wiring: Storage })
    const opening = Effect.flatMap(Request, (request) => request.run({}, Db))
    const App = Wiring.make(Storage, saying("cached"), Request.provider)
    expect(await read(opening, Wiring.toLayer(App))).toBe("cached db")
  })

  test("may be listed after a part that includes it and needs nothing of it", async () => {
    const only = Wiring.make(Storage, CachePlain)
    const choice = Choice.make(Cache, {}, () => Effect.succeed("only" as const), { only })
    expect(await read(Mail, Wiring.toLayer(Wiring.make(choice, Layer.effect(Mail, Cache), Storage)))).toBe(
      "cache",
    )
  })
})

describe("a wrapper of a reference", () => {
  const louder = Wrapper.sync(Level, {}, (inner) => inner.toUpperCase())
  const debug = Layer.succeed(Level, "debug")

  test("wraps what an earlier plain layer sets, and refuses a later one", async () => {
    expect(await read(Level, Wiring.toLayer(Wiring.make(debug, louder)))).toBe("DEBUG")
    // Only on Effect 3 do types know which reference a plain layer sets.
    const late = Wiring.toLayer(Wiring.make(louder, debug as Layer.Layer<never>))
    await expect(read(Level, late)).rejects.toThrow(
      "a wrapper of Verbosity needs Verbosity, which is listed after it",
    )
  })

  test("is no rival of a lifetime that sets it", async () => {
    const Request = Lifetime.make("request", { wiring: Wiring.make(), given: { level: Level } })
    const opening = Effect.flatMap(Request, (request) => request.run({ level: "trace" }, Level))
    const App = Wiring.make(louder, Request.provider)
    expect(await read(Effect.all([Level, opening]), Wiring.toLayer(App))).toEqual(["INFO", "trace"])
  })
})

test("a provider in a module does not wait for the namesake of a plain layer's service", async () => {
  const Storage = Module.make("Storage", { wiring: Wiring.make(DbPlain, RepoOfDb), exposes: [Repo] })
  const App = Wiring.make(
    Storage,
    Provider.sync(Db, { repo: Repo }, ({ repo }) => `a view of ${repo}`),
  )
  expect(await read(Db, Wiring.toLayer(App))).toBe("a view of db")
})

test("a layer that is swapped in for an ambient one is ambient", async () => {
  const Live = Provider.ambient(Layer.succeed(Level, "warn"))
  const App = Wiring.make(
    Provider.make(Db, {}, () => Level),
    Live,
  )
  expect(await read(Db, Wiring.toLayer(Wiring.swap(App, Live, Layer.succeed(Level, "debug"))))).toBe("debug")
})

test("a nested lifetime shows a shared module's service as the lifetime between wraps it", async () => {
  const Storage = Module.make("Storage", { wiring: DbValue })
  const Request = Lifetime.make("request", { wiring: Storage })
  const Session = Lifetime.make("session", { wiring: Wiring.make(saying("cached"), Request.provider) })
  const inner = Effect.flatMap(Request, (request) => request.run({}, Db))
  const opening = Effect.flatMap(Session, (session) => session.run({}, inner))
  expect(await read(opening, Wiring.toLayer(Wiring.make(Storage, Session.provider)))).toBe("cached db")
})

test("a lifetime may share a module that wraps its plain service, which the application keeps private", async () => {
  const Storage = Module.make("Storage", { wiring: Wiring.make(DbPlain, saying("cached")) })
  const Hidden = Module.make("Hidden", { wiring: Storage, exposes: [] })
  const Request = Lifetime.make("request", { wiring: Storage })
  const opening = Effect.flatMap(Request, (request) => request.run({}, Db))
  expect(await read(opening, Wiring.toLayer(Wiring.make(Hidden, CachePlain, Request.provider)))).toBe(
    "cached db",
  )
})

test("a need of a module's plain service is not captive of a lifetime's namesake", async () => {
  const Storage = Module.make("Storage", { wiring: Wiring.make(DbPlain, RepoOfDb), exposes: [Repo] })
  const Request = Lifetime.make("request", { wiring: DbValue })
  expect(await read(Repo, Wiring.toLayer(Wiring.make(Storage, Request.provider)))).toBe("db")
})

test("a declared layer may name a service twice", async () => {
  const twice = Provider.fromLayer(DbPlain, { provides: [Db, Db], needs: [] })
  expect(await read(Db, Wiring.toLayer(Wiring.make(twice)))).toBe("db")
})

test("an opening has the parent's service in the place of a default that gave way", async () => {
  const Request = Lifetime.make("request", { wiring: Provider.value(Db, "none").pipe(Provider.asDefault) })
  const opening = Effect.scoped(Effect.flatMap(Request, (request) => request.open({})))
  const context = await read(opening, Wiring.toLayer(Wiring.make(DbValue, Request.provider)))
  expect(servicesOf(context)).toContainEqual(["Db", "db"])
})

describe("a private part", () => {
  class Flags extends Service<Flags, Boxed>()("Flags") {}
  class Prices extends Service<Prices, Boxed>()("Prices") {}

  const recorded = () => {
    const built: Array<string> = []
    const Connection = Provider.sync(Db, {}, () => (built.push("Db"), "db"))
    return { built, Connection }
  }

  test("builds only what its mock needs, under a wrapper too", async () => {
    const { built, Connection } = recorded()
    const loud = Wrapper.sync(Repo, {}, (inner) => inner.toUpperCase())
    const LazyRepo = Lazy.make(Repo, Wiring.make(Connection, RepoOfDb, loud))
    const App = Wiring.override(Wiring.make(LazyRepo.provider), Provider.value(Repo, "mock"))
    expect(await read(Effect.flatten(LazyRepo), Wiring.toLayer(App))).toBe("MOCK")
    expect(built).toEqual([])
  })

  test("builds everything while one of its services is not mocked", async () => {
    const { built, Connection } = recorded()
    const flags = Wiring.override(
      Wiring.make(Provider.value(Flags, boxed("flags"))),
      Provider.value(Flags, boxed("mock")),
    )
    const wiring = Wiring.make(Connection, flags, Provider.value(Prices, boxed("prices")))
    const Settings = Reloadable.make("Settings", { wiring, exposes: [Flags, Prices] })
    await read(Flags, Wiring.toLayer(Wiring.make(Settings.provider)))
    expect(built).toEqual(["Db"])
  })

  test("builds everything after a swap, which only edits its list", async () => {
    const { built, Connection } = recorded()
    const LazyRepo = Lazy.make(Repo, Wiring.make(Connection, RepoOfDb))
    const App = Wiring.swap(Wiring.make(LazyRepo.provider), RepoOfDb, Provider.value(Repo, "other"))
    expect(await read(Effect.flatten(LazyRepo), Wiring.toLayer(App))).toBe("other")
    expect(built).toEqual(["Db"])
  })
})

describe("a lifetime", () => {
  test("shows a shared module's service as a wrapper in its private module has left it", async () => {
    const Storage = Module.make("Storage", { wiring: DbValue })
    const Audit = Module.make("Audit", { wiring: Wiring.make(Storage, saying("audited")), exposes: [] })
    const Request = Lifetime.make("request", { wiring: Audit })
    const program = Effect.flatMap(Request, (request) => request.run({}, Db))
    expect(await read(program, Wiring.toLayer(Wiring.make(Storage, Request.provider)))).toBe("audited db")
  })

  test("has its parent's reference, if it may override that but does not", async () => {
    const Request = Lifetime.make("request", {
      wiring: Provider.sync(Db, { level: Level }, ({ level }) => level),
      overrides: [Level],
    })
    const App = Wiring.make(Provider.value(Level, "debug"), Request.provider)
    const program = Effect.flatMap(Request, (request) => request.run({}, Db))
    expect(await read(program, Wiring.toLayer(App, { roots: [Request] }))).toBe("debug")
  })
})

test("a module may name, among what it exposes, a member that is listed elsewhere", async () => {
  const Checks = Collection.make<string>()("Checks")
  const First = Checks.member("first")
  const Health = Module.make("Health", { wiring: Checks.provider, exposes: [Checks, First] })
  expect(await read(Checks, Wiring.toLayer(Wiring.make(Health, Provider.value(First, "db"))))).toEqual(["db"])
})
