/** Rule 2: an instance is not reused where one of its inputs would differ. */
import { Effect, Layer } from "effect"
import { Lifetime, Module, Provider, Qualifier, Reloadable, Wiring } from "effect-wiring"
import { beforeEach, describe, expect, test, vi } from "vitest"
import { version } from "../../support/effect.ts"
import { configured, configuredAs, runWith } from "../support.ts"
import {
  declaredForms,
  everyOrder,
  forms,
  overridden,
  parts,
  plainForms,
  runLogged,
  runWiring,
  separateParts,
  sharingParts,
  wiringOf,
} from "./forms.ts"
import { Audit, Db, declared, makeLayers, Orders, Repo, Report, Url, User } from "./layers.ts"

// A fault of sharing often shows as a start that waits for itself.
vi.setConfig({ testTimeout: 10_000 })

const { lines, open, numbered, builtOn, sealing, wrapper, builds } = makeLayers()
beforeEach(() => void (lines.length = 0))

const DbOpen = builtOn(Db, Url)
const DbDeclared = Provider.fromLayer(DbOpen, { provides: [Db], needs: [Url] })
const DbProvider = Provider.make(Db, { url: Url }, ({ url }) => open(`db of ${url}`))

/** The ways to list a `Db` that needs a `Url`, each with what another layer seals to get it. */
const declaredDbs: Array<[string, Wiring.Entry, Layer.Layer<Db, never, Url>]> = [
  ["a declared layer", DbDeclared, DbOpen],
  ["a layer whose declaration is sealed", DbDeclared, DbDeclared],
  ["a provider", DbProvider, DbProvider],
]
const dbs: typeof declaredDbs = [["a plain layer", DbOpen, DbOpen], ...declaredDbs]

const MainUrl = Provider.value(Url, "main")

/**
 * The orders of a listed layer and a part that has a config of its own. On Effect 3 a sealed config stays set for the
 * layers that follow, also by hand, so there the part is only listed last.
 */
const ordersAroundConfig = (listed: Wiring.Entry, provider: Wiring.Entry) =>
  everyOrder({ listed, provider }).filter(({ order }) => version === 4 || order === "listed, provider")

describe("two modules that each have a private Url", () => {
  const modulesWith = (db: Wiring.Entry, repo: Wiring.Entry, orders: Wiring.Entry) => ({
    Users: Module.make("Users", {
      wiring: wiringOf(Provider.value(Url, "users"), db, repo),
      exposes: [Repo],
    }),
    Shop: Module.make("Shop", {
      wiring: wiringOf(Provider.value(Url, "shop"), db, orders),
      exposes: [Orders],
    }),
  })
  const RepoProvider = Provider.sync(Repo, { db: Db }, ({ db }) => `repo of ${db}`)
  const OrdersProvider = Provider.sync(Orders, { db: Db }, ({ db }) => `orders of ${db}`)
  const both = Effect.all([Repo, Orders])
  const eachItsOwn = ["repo of db of users", "orders of db of shop"]

  test.each(declaredDbs)("each build %s that both list", async (_, listed) => {
    for (const { order, wiring } of everyOrder(modulesWith(listed, RepoProvider, OrdersProvider))) {
      expect(await runWiring(wiring, both), order).toEqual(eachItsOwn)
      expect(lines.splice(0).toSorted(), order).toEqual([
        "+db of shop",
        "+db of users",
        "-db of shop",
        "-db of users",
      ])
    }
  })

  test.each(declaredDbs)(
    "each give their own instance of %s to a layer that seals it",
    async (_, listed, sealed) => {
      const modules = modulesWith(listed, sealing(Repo, Db, sealed), sealing(Orders, Db, sealed))
      for (const { order, wiring } of everyOrder(modules)) {
        lines.length = 0
        expect(await runWiring(wiring, both), order).toEqual(eachItsOwn)
        expect([builds("db of users"), builds("db of shop")], order).toEqual([1, 1])
      }
    },
  )

  test.each<[string, Layer.Layer<Db, never, Url>]>([
    ["Layer.orDie", Layer.orDie(DbOpen)],
    ["Layer.unwrap", Layer.unwrap(Effect.succeed(DbOpen))],
    ["Layer.provide", sealing(Db, Audit, Layer.effect(Audit, Url))],
  ])("each build the sealed parts of a declared %s that both list", async (_, layer) => {
    const listed = Provider.fromLayer(layer, { provides: [Db], needs: [Url] })
    for (const { order, wiring } of everyOrder(modulesWith(listed, RepoProvider, OrdersProvider)))
      expect(await runWiring(wiring, both), order).toEqual(eachItsOwn)
  })

  test("each build a declared layer whose need is built from that Url", async () => {
    const AuditDeclared = Provider.fromLayer(builtOn(Audit, Db), { provides: [Audit], needs: [Db] })
    const repo = Provider.sync(Repo, { audit: Audit }, ({ audit }) => audit)
    const orders = Provider.sync(Orders, { audit: Audit }, ({ audit }) => audit)
    for (const { order, wiring } of everyOrder(
      modulesWith(wiringOf(DbDeclared, AuditDeclared), repo, orders),
    ))
      expect(await runWiring(wiring, both), order).toEqual(["audit of db of users", "audit of db of shop"])
  })

  test("share a declared layer that does not need that Url", async () => {
    const listed = declared(Db, Layer.effect(Db, open("db")))
    await runWiring(wiringOf(...Object.values(modulesWith(listed, RepoProvider, OrdersProvider))), both)
    expect(lines).toEqual(["+db", "-db"])
  })

  test("share a plain layer that both list, as by hand", async () => {
    const { Users, Shop } = modulesWith(DbOpen, builtOn(Repo, Db), builtOn(Orders, Db))
    expect(await runWiring(wiringOf(Users, Shop), both)).toEqual([
      "repo of db of users",
      "orders of db of users",
    ])
  })
})

test("two modules that get one Url from the application share a declared layer that both list", async () => {
  const Users = Module.make("Users", { wiring: Wiring.make(DbDeclared, builtOn(Repo, Db)), exposes: [Repo] })
  const Shop = Module.make("Shop", {
    wiring: Wiring.make(DbDeclared, builtOn(Orders, Db)),
    exposes: [Orders],
  })
  await runWith(Wiring.toLayer(Wiring.make(MainUrl, Users, Shop)), Effect.void)
  expect(builds("db of main")).toBe(1)
})

describe("a lifetime that overrides a service of the application", () => {
  const makeRequest = (...entries: Array<Wiring.Entry>) =>
    Lifetime.make("request", { given: { url: Url }, overrides: [Url], wiring: wiringOf(...entries) })

  test.each(dbs)("builds its own instance of %s that needs the service", async (_, listed, sealed) => {
    const Request = makeRequest(sealing(Orders, Db, sealed))
    const program = Request.use(({ run }) =>
      Effect.all([run({ url: "a" }, Orders), run({ url: "b" }, Orders), Db]),
    )
    const services = await runWiring(wiringOf(MainUrl, listed, Request.provider), program)
    expect(services).toEqual(["orders of db of a", "orders of db of b", "db of main"])
  })

  test("builds its own instance of a layer that the application only seals", async () => {
    const Request = makeRequest(sealing(Orders, Db, DbOpen))
    const program = Request.use(({ run }) => Effect.all([run({ url: "a" }, Orders), Repo]))
    const services = await runWiring(wiringOf(MainUrl, sealing(Repo, Db, DbOpen), Request.provider), program)
    expect(services).toEqual(["orders of db of a", "repo of db of main"])
  })

  const RepoOpen = builtOn(Repo, Db)
  const RepoProvider = Provider.make(Repo, { db: Db }, ({ db }) => open(`repo of ${db}`))

  test.each<[string, Wiring.Entry, Layer.Layer<Repo, never, Db>]>([
    ["a plain layer", RepoOpen, RepoOpen],
    ["a declared layer", Provider.fromLayer(RepoOpen, { provides: [Repo], needs: [Db] }), RepoOpen],
    ["a provider", RepoProvider, RepoProvider],
  ])("gets a Repo on its own Db when it seals the application's Repo: %s", async (_, listed, sealed) => {
    const ownDbs = [Provider.value(Db, "transaction"), Layer.succeed(Db, "transaction")]
    for (const ownDb of ownDbs) {
      const wiring = wiringOf(ownDb, sealing(Orders, Repo, sealed))
      const Request = Lifetime.make("request", { overrides: [Db], wiring })
      const program = Request.use(({ run }) => Effect.all([run({}, Orders), Repo]))
      const services = await runWiring(
        wiringOf(Provider.value(Db, "pool"), listed, Request.provider),
        program,
      )
      expect(services).toEqual(["orders of repo of transaction", "repo of pool"])
    }
  })

  test.each(declaredForms)("reuses %s that does not need the service, on Effect 4", async (_, form) => {
    const { listed, sealed } = form(Db, open("db"))
    const Request = makeRequest(sealing(Orders, Db, sealed))
    const program = Request.use(({ run }) =>
      Effect.all([run({ url: "a" }, Orders), run({ url: "b" }, Orders)]),
    )
    await runWiring(wiringOf(MainUrl, listed, Request.provider), program)
    expect(builds("db")).toBe(version === 4 ? 1 : 3)
  })

  test.each(plainForms)("builds %s again, since nothing tells what that layer needs", async (_, form) => {
    const { listed, sealed } = form(Db, open("db"))
    const Request = makeRequest(sealing(Orders, Db, sealed))
    await runWiring(
      wiringOf(MainUrl, listed, Request.provider),
      Request.use(({ run }) => run({ url: "a" }, Orders)),
    )
    expect(builds("db")).toBe(2)
  })

  test("builds again a declared layer that needs the service through a layer that is sealed too", async () => {
    const RepoDeclared = Provider.fromLayer(RepoOpen, { provides: [Repo], needs: [Db] })
    const Request = makeRequest(sealing(Orders, Repo, Layer.provide(RepoOpen, DbOpen)))
    const orders = Request.use(({ run }) => run({ url: "a" }, Orders))
    const App = wiringOf(MainUrl, DbDeclared, RepoDeclared, Request.provider)
    expect(await runWiring(App, orders)).toBe("orders of repo of db of a")
  })

  test.each(dbs)(
    "warns once that the wrapper is missed when it builds %s again",
    async (_, listed, sealed) => {
      const Request = makeRequest(sealing(Orders, Db, sealed))
      const program = Request.use(({ run }) =>
        Effect.all([run({ url: "a" }, Orders), run({ url: "b" }, Orders)]),
      )
      const { result, logged } = await runLogged(
        wiringOf(MainUrl, listed, wrapper(Db, "traced"), Request.provider),
        program,
      )
      expect(result).toEqual(["orders of db of a", "orders of db of b"])
      expect(logged).toEqual([expect.stringContaining("wrapper")])
    },
  )

  test("logs nothing when the layer that it builds again has no wrapper", async () => {
    const Request = makeRequest(sealing(Orders, Db, DbOpen))
    const orders = Request.use(({ run }) => run({ url: "a" }, Orders))
    const { logged } = await runLogged(wiringOf(MainUrl, DbDeclared, Request.provider), orders)
    expect(logged).toEqual([])
  })

  describe("and includes a module of the application", () => {
    test.each(declaredDbs)(
      "keeps the application's, and warns once if %s in it needs the service",
      async (_, listed) => {
        const Storage = Module.make("Storage", { wiring: wiringOf(listed) })
        const Request = makeRequest(Storage, builtOn(Orders, Db))
        const program = Request.use(({ run }) =>
          Effect.all([run({ url: "a" }, Orders), run({ url: "b" }, Orders)]),
        )
        const { result, logged } = await runLogged(wiringOf(MainUrl, Storage, Request.provider), program)
        expect(result).toEqual(["orders of db of main", "orders of db of main"])
        expect(logged).toEqual([expect.stringContaining("Storage")])
        expect(logged[0]).toContain("Url")
      },
    )

    test("logs nothing if the module does not need the service", async () => {
      const Storage = Module.make("Storage", { wiring: Provider.make(Db, {}, () => open("db")) })
      const Request = makeRequest(Storage, builtOn(Orders, Db))
      const orders = Request.use(({ run }) => run({ url: "a" }, Orders))
      const { logged } = await runLogged(wiringOf(MainUrl, Storage, Request.provider), orders)
      expect(logged).toEqual([])
      expect(builds("db")).toBe(1)
    })
  })
})

test("a lifetime that has a mock of its own reuses nothing of the application", async () => {
  const DbLive = Layer.effect(Db, open("db"))
  const wiring = Wiring.override(
    Wiring.make(Provider.value(User, "real"), sealing(Orders, Db, DbLive)),
    Provider.value(User, "mock"),
  )
  const Request = Lifetime.make("request", { wiring })
  await runWith(
    Wiring.toLayer(Wiring.make(DbLive, Request.provider)),
    Request.use(({ run }) => run({}, Orders)),
  )
  expect(builds("db")).toBe(2)
})

describe("an opening inside another that is given the same service", () => {
  const AuditOpen = builtOn(Audit, User)

  describe.each<[string, Layer.Layer<Audit, never, User>]>([
    ["a plain layer", AuditOpen],
    ["a declared layer", Provider.fromLayer(AuditOpen, { provides: [Audit], needs: [User] })],
    ["a provider", Provider.make(Audit, { user: User }, ({ user }) => open(`audit of ${user}`))],
    ["a Layer.unwrap", Layer.unwrap(Effect.succeed(AuditOpen))],
  ])("builds its own instance of %s", (_, AuditLive) => {
    const given = { user: User }
    const Request = Lifetime.make("request", { given, wiring: sealing(Orders, Audit, AuditLive) })
    const Job = Lifetime.make("job", { given, wiring: sealing(Report, Audit, AuditLive) })
    const App = Wiring.toLayer(Wiring.make(Request.provider, Job.provider))
    const job = Job.use(({ run }) => run({ user: "system" }, Report))
    const inRequest = <A, R>(effect: Effect.Effect<A, never, R>) =>
      Request.use(({ run }) => run({ user: "ada" }, effect))

    test("when a request runs a job", async () => {
      const services = await runWith(App, inRequest(Effect.all([job, Orders])))
      expect(services).toEqual(["report of audit of system", "orders of audit of ada"])
    })

    test("when a request opens a job in a scope", async () => {
      const opened = Job.use((job) => job.open({ user: "system" }))
      const report = Effect.flatMap(opened, (context) => Effect.provide(Report, context))
      expect(await runWith(App, inRequest(Effect.scoped(report)))).toBe("report of audit of system")
    })

    test("when a request runs a request", async () => {
      const inner = Request.use(({ run }) => run({ user: "bob" }, Orders))
      expect(await runWith(App, inRequest(inner))).toBe("orders of audit of bob")
    })

    test("when another opening lies between the two", async () => {
      const Step = Lifetime.make("step", { wiring: Provider.value(Url, "step") })
      const WithStep = Wiring.toLayer(Wiring.make(Request.provider, Job.provider, Step.provider))
      const step = Step.use(({ run }) => run({}, job))
      expect(await runWith(WithStep, inRequest(step))).toBe("report of audit of system")
    })

    test("when the request lists the layer that the job seals", async () => {
      const Listing = Lifetime.make("listing", { given, wiring: AuditLive })
      const program = Listing.use(({ run }) => run({ user: "ada" }, job))
      const report = await runWith(Wiring.toLayer(Wiring.make(Listing.provider, Job.provider)), program)
      expect(report).toBe("report of audit of system")
    })

    test("when the job is keyed by the service", async () => {
      const wiring = sealing(Report, Audit, AuditLive)
      const Keyed = Lifetime.keyed("keyed", { key: User, wiring, idleTimeToLive: "1 hour", capacity: 1 })
      const program = inRequest(Keyed.use(({ run }) => Effect.orDie(run("system", Report))))
      const report = await runWith(Wiring.toLayer(Wiring.make(Request.provider, Keyed.provider)), program)
      expect(report).toBe("report of audit of system")
    })
  })

  test.runIf(version === 4)("still reuses what the application lists or seals", async () => {
    const DbLive = Layer.effect(Db, open("db"))
    const Request = Lifetime.make("request", { given: { user: User }, wiring: sealing(Orders, Db, DbLive) })
    const Job = Lifetime.make("job", { given: { user: User }, wiring: sealing(Report, Db, DbLive) })
    const job = Job.use(({ run }) => run({ user: "system" }, Report))
    const program = Request.use(({ run }) => run({ user: "ada" }, job))
    for (const entry of [DbLive, sealing(Repo, Db, DbLive)]) {
      lines.length = 0
      await runWiring(wiringOf(entry, Request.provider, Job.provider), program)
      expect(builds("db")).toBe(1)
    }
  })
})

describe.each(parts)("%s that gives a listed layer another input", (_, makePart) => {
  const DbConfigured = Layer.effect(
    Db,
    Effect.flatMap(configured, (url) => open(`db of ${url}`)),
  )
  const configuredDbs: Array<[string, Wiring.Entry]> = [
    ["a plain layer", DbConfigured],
    ["a declared layer", declared(Db, DbConfigured)],
  ]
  const MainConfig = Provider.ambient(configuredAs("main"))
  const eachItsOwn = ["orders of db of other", "db of main"]

  test.each(dbs)("builds its own instance of %s over which it seals a service", async (_, listed, sealed) => {
    const { provider, orders } = makePart(
      sealing(Orders, Db, Layer.provide(sealed, Layer.succeed(Url, "other"))),
    )
    for (const { order, wiring } of everyOrder({ listed, provider }))
      expect(await runWiring(wiringOf(MainUrl, wiring), Effect.all([orders, Db])), order).toEqual(eachItsOwn)
  })

  test.each(configuredDbs)(
    "builds its own instance of %s over which it seals a config",
    async (_, listed) => {
      const { provider, orders } = makePart(
        sealing(Orders, Db, Layer.provide(DbConfigured, configuredAs("other"))),
      )
      for (const { order, wiring } of ordersAroundConfig(listed, provider))
        expect(await runWiring(wiringOf(MainConfig, wiring), Effect.all([orders, Db])), order).toEqual(
          eachItsOwn,
        )
    },
  )

  test.each(configuredDbs)(
    "builds its own instance of %s before which it lists a config",
    async (_, listed) => {
      const { provider, orders } = makePart(
        wiringOf(configuredAs("other"), sealing(Orders, Db, DbConfigured)),
      )
      for (const { order, wiring } of ordersAroundConfig(listed, provider))
        expect(await runWiring(wiringOf(MainConfig, wiring), Effect.all([orders, Db])), order).toEqual(
          eachItsOwn,
        )
    },
  )

  test.each(dbs)("warns once that the wrapper of %s is missed", async (_, listed, sealed) => {
    const { provider, orders } = makePart(
      sealing(Orders, Db, Layer.provide(sealed, Layer.succeed(Url, "other"))),
    )
    const { result, logged } = await runLogged(
      wiringOf(MainUrl, listed, wrapper(Db, "traced"), provider),
      orders,
    )
    expect(result).toBe("orders of db of other")
    expect(logged).toEqual([expect.stringContaining("wrapper")])
  })

  test("still gets the mock of that layer", async () => {
    const { provider, orders } = makePart(
      sealing(Orders, Db, Layer.provide(DbOpen, Layer.succeed(Url, "other"))),
    )
    const Test = overridden(wiringOf(MainUrl, DbDeclared, provider), Layer.succeed(Db, "mock"))
    expect(await runWiring(Test, orders)).toBe("orders of mock")
  })
})

describe.each(parts)("%s that has a private service", (_, makePart) => {
  const Private = Provider.value(User, "private")

  test.each(declaredForms)("reuses %s that does not need that service, in every order", async (_, form) => {
    const { listed, sealed } = form(Db, open("db"))
    const { provider, orders } = makePart(wiringOf(Private, sealing(Orders, Db, sealed)))
    for (const { order, wiring } of everyOrder({ listed, provider })) {
      lines.length = 0
      await runWiring(wiring, orders)
      expect(builds("db"), order).toBe(1)
    }
  })

  test.each(plainForms)("reuses %s that is listed before it", async (_, form) => {
    const { listed, sealed } = form(Db, open("db"))
    const { provider, orders } = makePart(wiringOf(Private, sealing(Orders, Db, sealed)))
    await runWiring(wiringOf(listed, provider), orders)
    expect(builds("db")).toBe(1)
  })

  test("does not hand that service to a plain layer that the application lists after it", async () => {
    const { provider, orders } = makePart(
      wiringOf(Provider.value(Url, "private"), sealing(Orders, Db, DbOpen)),
    )
    const Storage = Module.make("Storage", {
      wiring: Wiring.make(Layer.succeed(Url, "main"), DbOpen),
      exposes: [Db],
    })
    const services = await runWiring(wiringOf(provider, Storage), Effect.all([orders, Db]))
    expect(services).toEqual(["orders of db of private", "db of main"])
  })
})

describe("a qualified provider of a service that the application has", () => {
  const Replica = Qualifier.make(Db, "replica")
  const both = Effect.all([Replica, Db])

  test.each(dbs)("gets its own Db when it seals %s over another Url", async (_, listed, sealed) => {
    const provider = Qualifier.provider(Replica, Db, Layer.provide(sealed, Layer.succeed(Url, "replica")))
    for (const { order, wiring } of everyOrder({ listed, provider }))
      expect(await runWiring(wiringOf(MainUrl, wiring), both), order).toEqual(["db of replica", "db of main"])
  })

  test.each(dbs)("gets its own Db when it lists %s with another Url", async (_, listed) => {
    const entry = wiringOf(Provider.value(Url, "replica"), listed)
    const provider = Qualifier.provider(Replica, Db, entry, { overrides: [Url] })
    for (const { order, wiring } of everyOrder({ listed, provider }))
      expect(await runWiring(wiringOf(MainUrl, wiring), both), order).toEqual(["db of replica", "db of main"])
  })

  test("gets its own Db when it seals the listed layer over another config", async () => {
    const DbLive = Layer.effect(Db, configured)
    const provider = Qualifier.provider(Replica, Db, Layer.provide(DbLive, configuredAs("replica")))
    for (const listed of [DbLive, declared(Db, DbLive)]) {
      for (const { order, wiring } of ordersAroundConfig(listed, provider))
        expect(await runWiring(wiring, both), order).toEqual(["replica", "unset"])
    }
  })

  test.each(forms)("gets its own instance of %s with the same inputs", async (_, form) => {
    const { listed, sealed } = form(Db, open("db"))
    for (const entry of [listed, Layer.provide(sealed, Layer.empty)]) {
      for (const { order, wiring } of everyOrder({
        listed,
        provider: Qualifier.provider(Replica, Db, entry),
      })) {
        lines.length = 0
        await runWiring(wiring, both)
        expect(builds("db"), order).toBe(2)
      }
    }
  })

  test.each(dbs)(
    "builds again %s that needs a service which it lists and overrides",
    async (_, listed, sealed) => {
      const Archive = Qualifier.make(Repo, "archive")
      const entry = wiringOf(Provider.value(Url, "archive"), sealing(Repo, Db, sealed))
      const provider = Qualifier.provider(Archive, Repo, entry, { overrides: [Url] })
      for (const { order, wiring } of everyOrder({ listed, provider })) {
        const services = await runWiring(wiringOf(MainUrl, wiring), Effect.all([Archive, Db]))
        expect(services, order).toEqual(["repo of db of archive", "db of main"])
      }
    },
  )
})

describe("a layer that is not listed, and that both the application and a part seal,", () => {
  const DbLive = Layer.effect(Db, open("db"))
  const RepoLive = sealing(Repo, Db, DbLive)

  test.each(sharingParts)("is shared with %s as by hand, and released after both", async (_, makePart) => {
    const { provider, orders } = makePart(sealing(Orders, Db, DbLive))
    for (const { order, wiring } of everyOrder({ RepoLive, provider })) {
      lines.length = 0
      await runWiring(wiring, orders)
      expect(builds("db"), order).toBe(1)
      expect(lines.at(-1), order).toBe("-db")
    }
  })

  test.each(separateParts)("is built afresh by %s", async (_, makePart) => {
    const { provider, orders } = makePart(sealing(Orders, Db, DbLive))
    for (const { order, wiring } of everyOrder({ RepoLive, provider })) {
      lines.length = 0
      await runWiring(wiring, orders)
      expect(builds("db"), order).toBe(2)
    }
  })

  describe.each(parts)("is built by %s from its own Url", (_, makePart) => {
    const RepoOnMain = sealing(Repo, Db, Layer.provide(DbOpen, Layer.succeed(Url, "main")))

    test.each<[string, Wiring.Entry]>([
      ["a provider that it lists", wiringOf(Provider.value(Url, "own"), sealing(Orders, Db, DbOpen))],
      ["a plain layer that it lists", wiringOf(Layer.succeed(Url, "own"), sealing(Orders, Db, DbOpen))],
      ["a layer that it seals", sealing(Orders, Db, Layer.provide(DbOpen, Layer.succeed(Url, "own")))],
    ])("when that comes from %s", async (_, entry) => {
      const { provider, orders } = makePart(entry)
      for (const { order, wiring } of everyOrder({ RepoOnMain, provider })) {
        const services = await runWiring(wiring, Effect.all([orders, Repo]))
        expect(services, order).toEqual(["orders of db of own", "repo of db of main"])
      }
    })
  })
})

describe("a reload", () => {
  const makeCounted = () => Layer.effect(Db, numbered("db"))
  const makeShop = (DbLive: Layer.Layer<Db>) => {
    const Shop = Reloadable.make("Shop", { wiring: sealing(Orders, Db, DbLive), exposes: [] })
    const aroundReload = Shop.use(({ run, reload }) =>
      Effect.all([run(Orders), Effect.andThen(reload, run(Orders))]),
    )
    return { provider: Shop.provider, aroundReload }
  }

  test("builds a sealed layer again", async () => {
    const { provider, aroundReload } = makeShop(makeCounted())
    const orders = await runWith(Wiring.toLayer(Wiring.make(provider)), aroundReload)
    expect(orders).toEqual(["orders of db 1", "orders of db 2"])
  })

  test("builds a sealed layer again although the application seals it too", async () => {
    const DbLive = makeCounted()
    const { provider, aroundReload } = makeShop(DbLive)
    const orders = await runWith(
      Wiring.toLayer(Wiring.make(sealing(Repo, Db, DbLive), provider)),
      aroundReload,
    )
    expect(new Set(orders).size).toBe(2)
    expect(builds("db 3")).toBe(1)
  })

  test("keeps a sealed layer that the application lists, and leaves it open", async () => {
    const DbLive = makeCounted()
    const { provider, aroundReload } = makeShop(DbLive)
    const orders = await runWith(Wiring.toLayer(Wiring.make(DbLive, provider)), aroundReload)
    expect(orders).toEqual(["orders of db 1", "orders of db 1"])
    expect(lines.indexOf("-db 1")).toBe(lines.length - 1)
  })
})
