/** Modules at run time: shared, private and replaceable. */
import { Context, Effect, Layer, Option } from "effect"
import {
  Choice,
  Collection,
  Environment,
  Events,
  Lazy,
  Lifetime,
  Module,
  Provider,
  Wiring,
  Wrapper,
} from "effect-wiring"
import { beforeEach, describe, expect, test } from "vitest"
import { journal } from "../support/run.ts"
import { byHand, configured, configuredAs, refusalOf, runWith } from "./support.ts"

class Url extends Context.Service<Url, string>()("Url") {}
class Pool extends Context.Service<Pool, string>()("Pool") {}
class Db extends Context.Service<Db, string>()("Db") {}
class Users extends Context.Service<Users, string>()("Users") {}
class Orders extends Context.Service<Orders, string>()("Orders") {}
class Mail extends Context.Service<Mail, string>()("Mail") {}

const { lines, hold, write } = journal()
beforeEach(() => void (lines.length = 0))

const holding = (name: string) => (need: string) => hold(name, `${name} on ${need}`)
const PoolLive = Provider.make(Pool, {}, () => hold("Pool", "Pool"))
const DbLive = Provider.make(Db, { pool: Pool }, ({ pool }) => holding("Db")(pool))
const UsersLive = Provider.make(Users, { db: Db }, ({ db }) => holding("Users")(db))
const OrdersLive = Provider.make(Orders, { db: Db }, ({ db }) => holding("Orders")(db))
const PoolPlain = Layer.effect(Pool, hold("Pool", "Pool"))
const DbPlain = Layer.effect(Db, Pool.use(holding("Db")))
const UsersPlain = Layer.effect(Users, Db.use(holding("Users")))
const OrdersPlain = Layer.effect(Orders, Db.use(holding("Orders")))

const Storage = Module.make("Storage", { wiring: Wiring.make(PoolLive, DbLive), exposes: [Db] })
const OpenStorage = Module.make("Storage", { wiring: Wiring.make(PoolLive, DbLive) })
const PlainStorage = Module.make("Storage", { wiring: Wiring.make(PoolPlain, DbPlain), exposes: [Db] })
const UsersModule = Module.make("Users", { wiring: Wiring.make(Storage, UsersLive), exposes: [Users] })
const OrdersModule = Module.make("Orders", { wiring: Wiring.make(Storage, OrdersLive), exposes: [Orders] })

const has = <Id>(tag: Context.Service<Id, string>) => Effect.map(Effect.serviceOption(tag), Option.isSome)

describe("a module that two others include", () => {
  test.each<[string, Layer.Layer<Users | Orders>]>([
    ["by hand", byHand(PoolPlain, DbPlain, UsersPlain, OrdersPlain)],
    ["in modules", Wiring.toLayer(Wiring.make(UsersModule, OrdersModule))],
    ["and that is listed itself", Wiring.toLayer(Wiring.make(UsersModule, Storage, OrdersModule))],
    ["with roots", Wiring.toLayer(Wiring.make(UsersModule, OrdersModule), { roots: [Users, Orders] })],
    [
      "in wirings without names",
      Wiring.toLayer(Wiring.make(Wiring.make(OpenStorage, UsersLive), Wiring.make(OpenStorage, OrdersLive))),
    ],
    [
      "made of plain layers",
      Wiring.toLayer(
        Wiring.make(
          Module.make("Users", { wiring: Wiring.make(PlainStorage, UsersPlain), exposes: [Users] }),
          Module.make("Orders", { wiring: Wiring.make(PlainStorage, OrdersPlain) }),
        ),
      ),
    ],
  ])("is built once, and released after both: %s", async (_, App) => {
    expect(await runWith(App, Effect.all([Users, Orders]))).toEqual([
      "Users on Db on Pool",
      "Orders on Db on Pool",
    ])
    expect(lines).toEqual(["+Pool", "+Db", "+Users", "+Orders", "-Orders", "-Users", "-Db", "-Pool"])
  })

  test("is a duplicate as a wiring without a name, and the sentence points to modules", async () => {
    const Shared = Wiring.make(PoolLive, DbLive)
    const App = Wiring.make(Wiring.make(Shared, UsersLive), Wiring.make(Shared, OrdersLive))
    expect(await refusalOf(App)).toMatch(/Db has more than one provider.*Module\.make/)
    expect(lines).toEqual([])
  })

  test("is built once in each environment, with that environment's provider of its open need", async () => {
    const Open = Module.make("Open", { wiring: DbLive })
    const Base = Wiring.make(Wiring.make(Open, UsersLive), Wiring.make(Open, OrdersLive))
    const environments = Environment.make({
      test: Wiring.make(Base, Provider.value(Pool, "memory")),
      production: Wiring.make(Base, Provider.value(Pool, "postgres")),
    })
    expect(await runWith(Environment.toLayer(environments, { name: "test" }), Db)).toBe("Db on memory")
    expect(await runWith(Environment.toLayer(environments, { name: "production" }), Db)).toBe(
      "Db on postgres",
    )
    expect(lines.filter((line) => line === "+Db")).toHaveLength(2)
  })

  test("starts in time with the number of modules, not of the paths to them", async () => {
    const modules: Array<unknown> = [OpenStorage]
    const make = Module.make as (name: string, options: object) => unknown
    for (let index = 0; index < 100; index++) {
      const wiring = Wiring.make(...(modules.slice(-3) as []))
      modules.push(make(`M${index}`, index % 2 ? { wiring, exposes: [Db] } : { wiring }))
    }
    const App = Wiring.make(modules.at(-1) as typeof Storage, UsersLive)
    expect(await runWith(Wiring.toLayer(App), Users)).toBe("Users on Db on Pool")
    expect(await runWith(Wiring.toLayer(Wiring.override(App, Layer.succeed(Pool, "mock"))), Db)).toBe(
      "Db on mock",
    )
  })
})

describe("a module that a parent has", () => {
  const Request = Lifetime.make("request", { wiring: OrdersModule })
  const twice = Request.use(({ run }) => Effect.replicateEffect(run({}, Orders), 2))
  const ofTwoRequests = ["+Orders", "-Orders", "+Orders", "-Orders"]

  test("is not built again in its lifetime", async () => {
    await runWith(Wiring.toLayer(Wiring.make(Request.provider, Storage)), twice)
    expect(lines).toEqual(["+Pool", "+Db", ...ofTwoRequests, "-Db", "-Pool"])
  })

  test("nor when the parent has it in private", async () => {
    await runWith(Wiring.toLayer(Wiring.make(Request.provider, UsersModule)), twice)
    expect(lines).toEqual(["+Pool", "+Db", "+Users", ...ofTwoRequests, "-Users", "-Db", "-Pool"])
  })

  test("nor when it is made of plain layers", async () => {
    const Plain = Lifetime.make("request", { wiring: Wiring.make(PlainStorage, OrdersPlain) })
    const App = Wiring.toLayer(Wiring.make(PlainStorage, Plain.provider))
    await runWith(
      App,
      Plain.use(({ run }) => Effect.replicateEffect(run({}, Orders), 2)),
    )
    expect(lines).toEqual(["+Pool", "+Db", ...ofTwoRequests, "-Db", "-Pool"])
  })

  test("is built for each opening when only the lifetime has it", async () => {
    await runWith(Wiring.toLayer(Wiring.make(Request.provider)), twice)
    expect(lines.filter((line) => line === "+Pool")).toHaveLength(2)
  })

  test("is not built again in a choice or a lazy part", async () => {
    const LazyOrders = Lazy.make(Orders, OrdersModule)
    const Chosen = Choice.make(Users, {}, () => Effect.succeed("sql"), { sql: UsersModule })
    const App = Wiring.toLayer(Wiring.make(Storage, Chosen, LazyOrders.provider))
    await runWith(App, Effect.flatten(LazyOrders))
    expect(lines.filter((line) => line.startsWith("+"))).toEqual(["+Pool", "+Db", "+Users", "+Orders"])
    expect(lines.slice(-2)).toEqual(["-Db", "-Pool"])
  })
})

describe("a wrapper that two parts of an application include", () => {
  class Api extends Context.Service<Api, { readonly call: Effect.Effect<void, string> }>()("Api") {}
  const ApiLive = Provider.value(Api, { call: Effect.andThen(write("attempt"), Effect.fail("down")) })
  const retrying = () => Wrapper.sync(Api, {}, ({ call }) => ({ call: Effect.retry(call, { times: 2 }) }))
  const Retrying = retrying()
  const Retries = Module.make("Retries", { wiring: Retrying })

  test.each<[string, number, Layer.Layer<Api>]>([
    ["in wirings", 3, Wiring.toLayer(Wiring.make(ApiLive, Wiring.make(Retrying), Wiring.make(Retrying)))],
    ["as a module", 3, Wiring.toLayer(Wiring.make(ApiLive, Wiring.make(Retries), Wiring.make(Retries)))],
    [
      "in two modules",
      3,
      Wiring.toLayer(
        Wiring.make(
          ApiLive,
          Module.make("A", { wiring: Retrying }),
          Module.make("B", { wiring: Retrying, exposes: [] }),
        ),
      ),
    ],
    ["but two wrappers stack", 9, Wiring.toLayer(Wiring.make(ApiLive, retrying(), retrying()))],
  ])("applies once: %s", async (_, attempts, App) => {
    await runWith(
      App,
      Api.use(({ call }) => Effect.flip(call)),
    )
    expect(lines).toHaveLength(attempts)
  })

  test("applies once when one of them is a lifetime", async () => {
    const Request = Lifetime.make("request", { wiring: Retrying })
    const App = Wiring.toLayer(Wiring.make(ApiLive, Retrying, Request.provider))
    await runWith(
      App,
      Request.use(({ run }) =>
        run(
          {},
          Api.use(({ call }) => Effect.flip(call)),
        ),
      ),
    )
    expect(lines).toHaveLength(3)
  })
})

describe("two layers that hold some of the same services", () => {
  const Services = Layer.merge(PoolPlain, Layer.succeed(Url, "services"))
  const Server = Layer.merge(Layer.provideMerge(DbPlain, PoolPlain), Layer.succeed(Url, "server"))

  test("are a duplicate when they are declared, and the sentence points to a module with exposes", async () => {
    const App = Wiring.make(
      Provider.fromLayer(Services, { provides: [Pool, Url], needs: [] }),
      Provider.fromLayer(Server, { provides: [Db, Pool, Url], needs: [] }),
    )
    expect(await refusalOf(App)).toMatch(/Pool has more than one provider.*Module\.make.*exposes/)
  })

  test("run with one in a module that exposes the rest, and build what both seal once", async () => {
    const App = Wiring.make(Services, Module.make("Server", { wiring: Server, exposes: [Db] }))
    expect(await runWith(Wiring.toLayer(App), Effect.all([Db, Url]))).toEqual(["Db on Pool", "services"])
    expect(lines).toEqual(["+Pool", "+Db", "-Db", "-Pool"])
  })
})

describe("a module with exposes", () => {
  const DbAt = Provider.sync(Db, { url: Url }, ({ url }) => url)
  const MailAt = Provider.sync(Mail, { url: Url }, ({ url }) => url)

  test.each<[string, Layer.Layer<Db | Mail | Url>]>([
    [
      "providers",
      Wiring.toLayer(
        Wiring.make(
          Module.make("Storage", { wiring: Wiring.make(DbAt, Provider.value(Url, "db")), exposes: [Db] }),
          Provider.value(Url, "app"),
          Module.make("Mail", { wiring: Wiring.make(MailAt, Provider.value(Url, "mail")), exposes: [Mail] }),
        ),
      ),
    ],
    [
      "plain layers",
      Wiring.toLayer(
        Wiring.make(
          Module.make("Storage", {
            wiring: Wiring.make(Layer.succeed(Url, "db"), Layer.effect(Db, Url)),
            exposes: [Db],
          }),
          Layer.succeed(Url, "app"),
          Module.make("Mail", { wiring: Wiring.make(Layer.succeed(Url, "mail"), MailAt), exposes: [Mail] }),
        ),
      ),
    ],
  ])("has a Url of its own, beside another's and the application's: %s", async (_, App) => {
    expect(await runWith(App, Effect.all([Db, Mail, Url]))).toEqual(["db", "mail", "app"])
  })

  test("keeps its other services, and the modules that it includes, from the program", async () => {
    const seen = Effect.all([has(Users), has(Db), has(Pool)])
    expect(await runWith(Wiring.toLayer(UsersModule), seen)).toEqual([true, false, false])
    expect(await runWith(Wiring.toLayer(PlainStorage), seen)).toEqual([false, true, false])
  })

  test("takes what it leaves open from around it", async () => {
    const App = Wiring.make(
      Module.make("Storage", { wiring: DbAt, exposes: [Db] }),
      Provider.value(Url, "app"),
    )
    expect(await runWith(Wiring.toLayer(App), Db)).toBe("app")
  })

  test("still adds to the application's collections, and observes its events", async () => {
    const Checks = Collection.make<string>()("Checks")
    const Placed = Events.make<number>()("Placed")
    const wiring = Wiring.make(
      PoolLive,
      Provider.sync(Checks.member("pool"), { pool: Pool }, ({ pool }) => pool),
      Provider.value(Placed.observer("log"), (order) => write(`order ${order}`)),
    )
    const App = Wiring.make(Checks.provider, Placed.provider, Module.make("Quiet", { wiring, exposes: [] }))
    const program = Effect.andThen(
      Placed.use(({ publish }) => publish(7)),
      Checks,
    )
    expect(await runWith(Wiring.toLayer(App), program)).toEqual(["Pool"])
    expect(lines).toEqual(["+Pool", "order 7", "-Pool"])
  })

  test("is reached by an override of a private service, whose provider is never built", async () => {
    const App = Wiring.override(Wiring.make(UsersModule, OrdersModule), Layer.succeed(Pool, "mock"))
    expect(await runWith(Wiring.toLayer(App), Effect.all([Users, Orders, has(Pool)]))).toEqual([
      "Users on Db on mock",
      "Orders on Db on mock",
      false,
    ])
    expect(lines).not.toContain("+Pool")
  })

  test("has an exposed default give way", async () => {
    const wiring = Wiring.make(DbAt, Provider.asDefault(Provider.value(Url, "default")))
    const Defaulted = Module.make("Storage", { wiring, exposes: [Db, Url] })
    expect(await runWith(Wiring.toLayer(Defaulted), Db)).toBe("default")
    expect(await runWith(Wiring.toLayer(Wiring.make(Defaulted, Provider.value(Url, "app"))), Db)).toBe("app")
  })

  test("applies an ambient layer to the whole application", async () => {
    const Configured = Module.make("Config", {
      wiring: Provider.ambient(configuredAs("module")),
      exposes: [],
    })
    const App = Wiring.make(
      Provider.make(Db, {}, () => configured),
      Configured,
    )
    expect(await runWith(Wiring.toLayer(App), Effect.all([Db, configured]))).toEqual(["module", "module"])
  })
})

describe("one swap for a fake that has a helper service of its own", () => {
  class Outbox extends Context.Service<Outbox, string>()("Outbox") {}
  const Smtp = Wiring.make(
    PoolLive,
    Provider.make(Mail, { pool: Pool }, ({ pool }) => holding("Mail")(pool)),
  )
  const SmtpModule = Module.make("Mail", { wiring: Smtp, exposes: [Mail] })
  const Fake = Wiring.make(
    Provider.value(Outbox, "outbox"),
    Provider.sync(Mail, { outbox: Outbox }, ({ outbox }) => outbox),
  )
  const Signup = Provider.sync(Users, { mail: Mail }, ({ mail }) => mail)
  const Including = Wiring.make(
    Module.make("Users", { wiring: Wiring.make(SmtpModule, Signup), exposes: [Users] }),
    Module.make("Orders", { wiring: SmtpModule }),
  )

  test.each<[string, Layer.Layer<Users>]>([
    ["a wiring", Wiring.toLayer(Wiring.swap(Wiring.make(Smtp, Signup), Smtp, Fake))],
    ["a nested wiring", Wiring.toLayer(Wiring.swap(Wiring.make(Wiring.make(Signup, Smtp)), Smtp, Fake))],
    ["a module", Wiring.toLayer(Wiring.swap(Wiring.make(SmtpModule, Signup), SmtpModule, Fake))],
    ["a module that two include", Wiring.toLayer(Wiring.swap(Including, SmtpModule, Fake))],
    [
      "a module, by another of its name",
      Wiring.toLayer(
        Wiring.swap(Including, SmtpModule, Module.make("Mail", { wiring: Fake, exposes: [Mail] })),
      ),
    ],
  ])("replaces %s, and nothing of it is built", async (_, App) => {
    expect(await runWith(App, Users)).toBe("outbox")
    expect(lines).toEqual([])
  })

  test("gives the test the helper, and leaves the wiring that it was made from as it was", async () => {
    const App = Wiring.make(SmtpModule, Signup)
    expect(await runWith(Wiring.toLayer(Wiring.swap(App, SmtpModule, Fake)), Outbox)).toBe("outbox")
    expect(await runWith(Wiring.toLayer(App), Users)).toBe("Mail on Pool")
  })
})

describe("an entry that is there only under a flag", () => {
  const under = (flag: boolean) => (flag ? PoolLive : Wiring.make())
  const Optional = Provider.sync(Db, { pool: Provider.optional(Pool) }, ({ pool }) => pool._tag)

  test("serves an optional need either way", async () => {
    expect(await runWith(Wiring.toLayer(Wiring.make(under(true), Optional)), Db)).toBe("Some")
    expect(await runWith(Wiring.toLayer(Wiring.make(under(false), Optional)), Db)).toBe("None")
  })

  test("is missed by a required need", async () => {
    expect(await refusalOf(Wiring.make(under(false), DbLive))).toBe("Pool has no provider; Db needs it")
  })
})

describe("a fault across modules", () => {
  const Report = Provider.sync(Mail, { pool: Pool }, ({ pool }) => pool)
  const Twin = Module.make("Storage", { wiring: Wiring.make(PoolLive, DbLive), exposes: [Db] })
  const PoolOfUsers = Provider.sync(Pool, { users: Users }, ({ users }) => users)

  test.each<[string, unknown]>([
    ["two different modules are named Storage", Wiring.make(UsersModule, Twin)],
    [
      "two different modules are named Storage",
      Wiring.make(Storage, Lifetime.make("job", { wiring: Twin }).provider),
    ],
    [
      "Db has more than one provider (in Storage, in Billing)",
      Wiring.make(Storage, Module.make("Billing", { wiring: Provider.value(Db, "billing") })),
    ],
    ["Pool is private to Storage; Mail needs it", Wiring.make(Storage, Report)],
    ["Pool has no provider; Db needs it", Module.make("Storage", { wiring: DbLive, exposes: [Db] })],
    [
      "Db has no provider; the module Storage exposes it",
      (Module.make as (name: string, options: object) => unknown)("Storage", {
        wiring: PoolLive,
        exposes: [Db],
      }),
    ],
    [
      "cycle: Db -> Pool -> Users -> Db",
      Wiring.make(
        Module.make("A", { wiring: DbLive, exposes: [Db] }),
        Module.make("B", { wiring: Wiring.make(PoolOfUsers, UsersLive) }),
      ),
    ],
    [
      "Users (application) needs Db (request), which ends sooner",
      Wiring.make(
        Module.make("Users", { wiring: UsersLive, exposes: [Users] }),
        Lifetime.make("request", { wiring: Storage }).provider,
      ),
    ],
  ])("is refused before anything is built: %s", async (sentence, App) => {
    expect(await refusalOf(App)).toContain(sentence)
    expect(lines).toEqual([])
  })
})
