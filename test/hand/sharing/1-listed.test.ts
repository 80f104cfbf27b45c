/** Rule 1: a listed layer is the instance that the nearest wiring lists, wherever it is sealed, mocked and wrapped. */
import { Context, Effect, Layer, LayerMap } from "effect"
import { Collection, Lazy, Lifetime, Module, Provider, Wiring, Wrapper } from "effect-wiring"
import { beforeEach, describe, expect, test, vi } from "vitest"
import { version } from "../../support/effect.ts"
import { failure } from "../../support/run.ts"
import { runWith, unchecked } from "../support.ts"
import {
  declaredForms,
  everyOrder,
  forms,
  overridden,
  parts,
  runLogged,
  runWiring,
  swapped,
  valueForms,
  wiringOf,
} from "./forms.ts"
import { Audit, Db, declared, makeLayers, Orders, Repo, Report, Url, User } from "./layers.ts"

// A fault of sharing often shows as a start that waits for itself.
vi.setConfig({ testTimeout: 10_000 })

const { lines, open, numbered, builtOn, sealing, wrapper, builds } = makeLayers()
beforeEach(() => void (lines.length = 0))

const Guard = wrapper(Repo, "guarded")

/** A `LayerMap` that builds `layer` after the start, and a program that gets the `Orders` of one key. */
const makeTenants = (layer: Layer.Layer<Orders>) => {
  class Tenants extends Context.Service<Tenants, LayerMap.LayerMap<string, Orders>>()("Tenants") {}
  const map = LayerMap.make((_tenant: string) => layer)
  const provider = Provider.fromLayer(Layer.effect(Tenants, map), { provides: [Tenants], needs: [] })
  const orders = Tenants.use((tenants) => Effect.provide(Orders, tenants.get("acme")))
  return { Tenants, provider, orders }
}

describe.each(forms)("a wrapper of %s that another layer seals", (_, form) => {
  const sealers: Array<[string, (sealed: Layer.Layer<Repo>) => Layer.Layer<Orders>]> = [
    ["a plain layer", (sealed) => sealing(Orders, Repo, sealed)],
    ["a declared layer", (sealed) => declared(Orders, sealing(Orders, Repo, sealed))],
    [
      "a layer that finds it only while it is built",
      (sealed) =>
        sealing(Orders, Repo, Layer.unwrap(Effect.as(Effect.yieldNow, Layer.merge(sealed, Layer.empty)))),
    ],
    ["a wiring within the wiring", (sealed) => Wiring.toLayer(Wiring.make(sealing(Orders, Repo, sealed)))],
  ]

  test.each(sealers)(
    "reaches %s in every order, and is built once and released between the two",
    async (_, sealer) => {
      const { listed, sealed } = form(Repo, open("repo"))
      for (const { order, wiring } of everyOrder({ listed, Guard, sealer: sealer(sealed) })) {
        const services = await runWiring(wiring, Effect.all([Repo, Orders]))
        expect(services, order).toEqual(["guarded repo", "orders of guarded repo"])
        expect(lines.splice(0), order).toEqual([
          "+repo",
          "+guarded repo",
          "+orders of guarded repo",
          "-orders of guarded repo",
          "-guarded repo",
          "-repo",
        ])
      }
    },
  )

  test.each(parts)(
    "gives one instance to the program, a layer, a lifetime, a lookup and %s",
    async (_, makePart) => {
      const { listed, sealed } = form(Repo, numbered("repo"))
      const guard = numbered("guard")
      const Numbered = Wrapper.make(Repo, {}, (repo) => Effect.map(guard, (name) => `${name} of ${repo}`))
      const part = makePart(Layer.provide(Layer.effect(Orders, Repo), sealed))
      const tenants = makeTenants(Layer.provide(Layer.effect(Orders, Repo), sealed))
      const Request = Lifetime.make("request", { wiring: Layer.provide(Layer.effect(Audit, Repo), sealed) })
      const ReportLive = Layer.provide(Layer.effect(Report, Repo), sealed)
      const App = wiringOf(part.provider, tenants.provider, Request.provider, ReportLive, Numbered, listed)
      const audit = Request.use(({ run }) => run({}, Audit))
      const instances = await runWiring(
        App,
        Effect.all([Repo, Report, audit, audit, tenants.orders, part.orders]),
      )
      expect(new Set(instances)).toEqual(new Set(["guard 1 of repo 1"]))
      expect([builds("repo 2"), builds("guard 2")]).toEqual([0, 0])
    },
  )

  test("stacks with a second wrapper, as they are listed", async () => {
    const { listed, sealed } = form(Repo, open("repo"))
    const entries = { listed, Guard, Cache: wrapper(Repo, "cached"), sealer: sealing(Orders, Repo, sealed) }
    for (const { order, wiring } of everyOrder(entries)) {
      const stack = order.indexOf("Guard") < order.indexOf("Cache") ? "cached guarded" : "guarded cached"
      expect(await runWiring(wiring, Orders), order).toBe(`orders of ${stack} repo`)
    }
  })

  test("wraps the mock, and the real layer is never built", async () => {
    const { listed, sealed } = form(Repo, open("repo"))
    for (const Mock of [Layer.succeed(Repo, "mock"), Provider.value(Repo, "mock")]) {
      for (const { order, wiring } of everyOrder({ listed, Guard, sealer: sealing(Orders, Repo, sealed) })) {
        const services = await runWiring(swapped(wiring, listed, Mock), Effect.all([Repo, Orders]))
        expect(services, order).toEqual(["guarded mock", "orders of guarded mock"])
      }
    }
    expect(builds("repo")).toBe(0)
  })

  test("applies although roots leave out the layer and the wrapper", async () => {
    const { listed, sealed } = form(Repo, open("repo"))
    const sealer = declared(Orders, sealing(Orders, Repo, sealed))
    for (const { order, wiring } of everyOrder({ listed, Guard, sealer })) {
      lines.length = 0
      expect(await runWiring(wiring, Orders, { roots: [Orders] }), order).toBe("orders of guarded repo")
      expect(builds("repo"), order).toBe(1)
      expect(lines.slice(-3), order).toEqual(["-orders of guarded repo", "-guarded repo", "-repo"])
    }
  })

  test.each(parts)("reaches into %s", async (_, makePart) => {
    const { listed, sealed } = form(Repo, open("repo"))
    const { provider, orders } = makePart(sealing(Orders, Repo, sealed))
    for (const { order, wiring } of everyOrder({ listed, Guard, provider })) {
      lines.length = 0
      expect(await runWiring(wiring, orders), order).toBe("orders of guarded repo")
      expect([builds("repo"), builds("guarded repo")], order).toEqual([1, 1])
    }
  })

  test("reaches into a lifetime", async () => {
    const { listed, sealed } = form(Repo, open("repo"))
    const Request = Lifetime.make("request", { wiring: sealing(Orders, Repo, sealed) })
    const orders = Request.use((request) => request.run({}, Orders))
    for (const { order, wiring } of everyOrder({ listed, Guard, request: Request.provider })) {
      lines.length = 0
      expect(await runWiring(wiring, orders), order).toBe("orders of guarded repo")
      expect(builds("repo"), order).toBe(1)
    }
  })

  test("reaches a LayerMap's lookup after the start, with and without roots", async () => {
    const { listed, sealed } = form(Repo, open("repo"))
    const { Tenants, provider, orders } = makeTenants(sealing(Orders, Repo, sealed))
    for (const options of [{}, { roots: [Tenants] }]) {
      lines.length = 0
      expect(await runWiring(wiringOf(listed, Guard, provider), orders, options)).toBe(
        "orders of guarded repo",
      )
      expect(builds("repo")).toBe(1)
      expect(lines.slice(-3)).toEqual(["-orders of guarded repo", "-guarded repo", "-repo"])
    }
  })

  // On Effect 3, `Effect.provide` builds afresh.
  test.runIf(version === 4)("reaches an Effect.provide in a provider's body", async () => {
    const { listed, sealed } = form(Repo, open("repo"))
    const body = Provider.make(Orders, {}, () => Effect.provide(Repo, sealed))
    for (const { order, wiring } of everyOrder({ listed, Guard, body }))
      expect(await runWiring(wiring, Orders), order).toBe("guarded repo")
  })

  test("applies in a lifetime that lists all three", async () => {
    const { listed, sealed } = form(Repo, open("repo"))
    for (const { order, wiring } of everyOrder({ listed, Guard, sealer: sealing(Orders, Repo, sealed) })) {
      const Request = Lifetime.make("request", { wiring })
      const orders = Request.use((request) => request.run({}, Orders))
      lines.length = 0
      expect(await runWiring(Request.provider, orders), order).toBe("orders of guarded repo")
      expect(builds("repo"), order).toBe(1)
    }
  })

  test("applies only inside the lifetime that lists the wrapper", async () => {
    const { listed, sealed } = form(Repo, open("repo"))
    for (const { order, wiring } of everyOrder({ Guard, sealer: sealing(Orders, Repo, sealed) })) {
      const Request = Lifetime.make("request", { wiring })
      const App = wiringOf(listed, sealing(Report, Repo, sealed), Request.provider)
      const program = Effect.all([Request.use((request) => request.run({}, Orders)), Report])
      expect(await runWiring(App, program), order).toEqual(["orders of guarded repo", "report of repo"])
    }
  })

  test("applies in a module that keeps the service private", async () => {
    const { listed, sealed } = form(Repo, open("repo"))
    for (const { order, wiring } of everyOrder({ listed, Guard, sealer: sealing(Orders, Repo, sealed) })) {
      const Shop = Module.make("Shop", { wiring, exposes: [Orders] })
      expect(await runWiring(Shop, Orders), order).toBe("orders of guarded repo")
    }
  })

  test("applies outside the module that exposes the wrapped service", async () => {
    const { listed, sealed } = form(Repo, open("repo"))
    const Storage = Module.make("Storage", { wiring: wiringOf(listed, Guard), exposes: [Repo] })
    for (const { order, wiring } of everyOrder({ Storage, sealer: sealing(Orders, Repo, sealed) }))
      expect(await runWiring(wiring, Orders), order).toBe("orders of guarded repo")
  })

  test("applies outside the module that lists only the wrapper", async () => {
    const { listed, sealed } = form(Repo, open("repo"))
    const Security = Module.make("Security", { wiring: Guard })
    for (const { order, wiring } of everyOrder({ listed, Security, sealer: sealing(Orders, Repo, sealed) }))
      expect(await runWiring(wiring, Orders), order).toBe("orders of guarded repo")
  })
})

describe("a wrapper of a sealed layer", () => {
  test.each(valueForms)("applies to %s in every order", async (_, form) => {
    const { listed, sealed } = form(Repo, "repo")
    for (const { order, wiring } of everyOrder({ listed, Guard, sealer: sealing(Orders, Repo, sealed) }))
      expect(await runWiring(wiring, Orders), order).toBe("orders of guarded repo")
  })

  test.each(valueForms)("leaves %s as it was for an application without the wrapper", async (_, form) => {
    const { listed, sealed } = form(Repo, "repo")
    const OrdersLive = sealing(Orders, Repo, sealed)
    await runWiring(wiringOf(listed, Guard, OrdersLive), Orders)
    expect(await runWiring(wiringOf(listed, OrdersLive), Orders)).toBe("orders of repo")
    expect(await runWith(OrdersLive, Orders)).toBe("orders of repo")
  })

  test("applies when it is a Wrapper.sync", async () => {
    const RepoLive = Layer.effect(Repo, open("repo"))
    const SyncGuard = Wrapper.sync(Repo, {}, (repo) => `guarded ${repo}`)
    const App = Wiring.make(RepoLive, SyncGuard, sealing(Orders, Repo, RepoLive))
    expect(Effect.runSync(Effect.provide(Orders, Wiring.toLayer(App)))).toBe("orders of guarded repo")
  })

  test("leaves the layer's other services as they are", async () => {
    const StorageLive = Layer.merge(Layer.effect(Db, open("db")), Layer.effect(Repo, open("repo")))
    const StorageDeclared = Provider.fromLayer(StorageLive, { provides: [Db, Repo], needs: [] })
    const sealer = Layer.provide(
      Layer.effect(Orders, Effect.map(Effect.all([Db, Repo]), String)),
      StorageLive,
    )
    for (const listed of [StorageLive, StorageDeclared]) {
      for (const { order, wiring } of everyOrder({ listed, Guard, sealer }))
        expect(await runWiring(wiring, Orders), order).toBe("db,guarded repo")
    }
  })

  test("applies at each depth of a chain of listed layers", async () => {
    const DbLive = Layer.effect(Db, open("db"))
    const RepoLive = sealing(Repo, Db, DbLive)
    const OrdersLive = sealing(Orders, Repo, RepoLive)
    for (const { order, wiring } of everyOrder({
      DbLive,
      Trace: wrapper(Db, "traced"),
      RepoLive,
      Guard,
      OrdersLive,
    }))
      expect(await runWiring(wiring, Orders), order).toBe("orders of guarded repo of traced db")
  })

  test("does not apply to another layer of the same service", async () => {
    const RepoLive = Layer.effect(Repo, open("repo"))
    const App = Wiring.make(RepoLive, Guard, sealing(Orders, Repo, Layer.effect(Repo, open("other"))))
    expect(await runWith(Wiring.toLayer(App), Orders)).toBe("orders of other")
  })

  test("fails the start with its own error, and what seals the layer is never built", async () => {
    const RepoLive = Layer.effect(Repo, open("repo"))
    const refused = new Error("refused")
    const Failing = Wrapper.make(Repo, {}, () => Effect.fail(refused))
    for (const { order, wiring } of everyOrder({
      RepoLive,
      Failing,
      sealer: sealing(Orders, Repo, RepoLive),
    })) {
      expect(await failure(Layer.build(unchecked(wiring))), order).toBe(refused)
      expect(lines.splice(0), order).toEqual(["+repo", "-repo"])
    }
  })
})

describe("a wrapper whose need seals the wrapped layer", () => {
  const Audited = Wrapper.sync(Repo, { audit: Audit }, (repo, { audit }) => `${repo} under ${audit}`)
  const expected = ["audit of repo", "orders of repo under audit of repo"]

  test.each(forms)(
    "gives that need the unwrapped service, and all others the wrapped one: %s",
    async (_, form) => {
      const { listed, sealed } = form(Repo, open("repo"))
      const audit = declared(Audit, sealing(Audit, Repo, sealed))
      const OrdersLive = sealing(Orders, Repo, sealed)
      for (const orders of [OrdersLive, declared(Orders, OrdersLive)]) {
        for (const { order, wiring } of everyOrder({ listed, Audited, audit, orders })) {
          lines.length = 0
          expect(await runWiring(wiring, Effect.all([Audit, Orders])), order).toEqual(expected)
          expect(builds("repo"), order).toBe(1)
        }
      }
    },
  )

  test.each(forms)("does so when the need is a plain layer that is listed in time: %s", async (_, form) => {
    const { listed, sealed } = form(Repo, open("repo"))
    const plain = wiringOf(sealing(Audit, Repo, sealed), sealing(Orders, Repo, sealed))
    for (const { order, wiring } of everyOrder({ listed, Audited, plain }))
      expect(await runWiring(wiring, Effect.all([Audit, Orders])), order).toEqual(expected)
  })

  test.each(declaredForms)("does so for a need of that need: %s", async (_, form) => {
    const { listed, sealed } = form(Repo, open("repo"))
    const report = declared(Report, sealing(Report, Repo, sealed))
    const audit = Provider.sync(Audit, { report: Report }, ({ report }) => report)
    const orders = declared(Orders, sealing(Orders, Repo, sealed))
    for (const { order, wiring } of everyOrder({ listed, Audited, report, audit, orders }))
      expect(await runWiring(wiring, Orders), order).toBe("orders of repo under report of repo")
  })

  test.each(forms)("refuses a plain layer that seals %s before the wrapper's plain need", async (_, form) => {
    const { listed, sealed } = form(Repo, open("repo"))
    const App = wiringOf(listed, Audited, sealing(Orders, Repo, sealed), Layer.effect(Audit, open("audit")))
    const error = await failure(Layer.build(unchecked(App)))
    expect(error).toBeInstanceOf(Wiring.WiringError)
    expect((error as Wiring.WiringError).faults.map(({ kind }) => kind)).toEqual(["order"])
  })
})

describe.each(forms)("an unlisted layer that seals %s which has a wrapper", (_, form) => {
  const makeShared = () => {
    const { listed, sealed } = form(Repo, open("repo"))
    const Shared = sealing(Orders, Repo, sealed)
    return { listed, Shared, ReportLive: sealing(Report, Orders, Shared) }
  }

  /** Whether the `Report` of `wiring` is built on the wrapped service, and if not, how the user is told. */
  const outcomeOf = (wiring: Wiring.Entry, report: Effect.Effect<string, unknown, unknown>) =>
    runLogged(wiring, report).then(
      ({ result, logged }) => {
        if (result.includes("guarded")) return "wrapped"
        return logged.some((line) => line.includes("wrapper")) ? "a warning" : "silence"
      },
      (error: Error) => (error.message.startsWith("cycle:") ? "a cycle" : error),
    )

  test("is never unwrapped in silence for a consumer that shares it with the wrapper's need", async () => {
    const { listed, Shared, ReportLive } = makeShared()
    const Audited = Wrapper.sync(Repo, { audit: Audit }, (repo) => `guarded ${repo}`)
    const audit = declared(Audit, sealing(Audit, Orders, Shared))
    for (const report of [ReportLive, declared(Report, ReportLive)]) {
      for (const { order, wiring } of everyOrder({ listed, Audited, audit, report }))
        expect(await outcomeOf(wiring, Report), order).toBeOneOf(["wrapped", "a warning", "a cycle"])
    }
  })

  test("is never unwrapped in silence in the lifetime that has the wrapper, if the application seals it too", async () => {
    const { listed, Shared, ReportLive } = makeShared()
    const Request = Lifetime.make("request", { wiring: wiringOf(Guard, ReportLive) })
    const App = wiringOf(listed, sealing(Audit, Orders, Shared), Request.provider)
    const report = Request.use(({ run }) => run({}, Report))
    expect(await outcomeOf(App, report)).toBeOneOf(["wrapped", "a warning"])
  })

  test("is wrapped in a lifetime under the application that has the wrapper", async () => {
    const { listed, ReportLive } = makeShared()
    const Request = Lifetime.make("request", { wiring: ReportLive })
    const report = Request.use(({ run }) => run({}, Report))
    expect(await runWiring(wiringOf(listed, Guard, Request.provider), report)).toBe(
      "report of orders of guarded repo",
    )
  })
})

describe.each(parts)("%s that seals a listed layer", (_, makePart) => {
  test.each(forms)(
    "gets the application's instance of %s in every order, and is released first",
    async (_, form) => {
      const { listed, sealed } = form(Db, open("db"))
      const OrdersLive = sealing(Orders, Db, sealed)
      for (const entry of [OrdersLive, declared(Orders, OrdersLive)]) {
        const { provider, orders } = makePart(entry)
        for (const { order, wiring } of everyOrder({ listed, provider })) {
          await runWiring(wiring, orders)
          expect(lines.splice(0), order).toEqual(["+db", "+orders of db", "-orders of db", "-db"])
        }
      }
    },
  )

  test.each(forms)("gets that instance of %s through an unlisted layer too", async (_, form) => {
    const { listed, sealed } = form(Db, open("db"))
    const { provider, orders } = makePart(sealing(Orders, Repo, sealing(Repo, Db, sealed)))
    for (const { order, wiring } of everyOrder({ listed, provider })) {
      lines.length = 0
      await runWiring(wiring, orders)
      expect(builds("db"), order).toBe(1)
    }
  })

  test.each(forms)("gets the mock of %s", async (_, form) => {
    const { listed, sealed } = form(Db, open("db"))
    const { provider, orders } = makePart(sealing(Orders, Db, sealed))
    for (const { order, wiring } of everyOrder({ listed, provider }))
      expect(await runWiring(swapped(wiring, listed, Layer.succeed(Db, "mock")), orders), order).toBe(
        "orders of mock",
      )
    expect(builds("db")).toBe(0)
  })

  test("gets the instance of a declared layer that has a need", async () => {
    const DbOpen = builtOn(Db, Url)
    const DbDeclared = Provider.fromLayer(DbOpen, { provides: [Db], needs: [Url] })
    const { provider, orders } = makePart(sealing(Orders, Db, DbOpen))
    for (const { order, wiring } of everyOrder({ DbDeclared, provider })) {
      lines.length = 0
      await runWiring(wiringOf(Provider.value(Url, "main"), wiring), orders)
      expect(builds("db of main"), order).toBe(1)
    }
  })
})

describe.each(forms)("a lifetime that seals %s of the application", (_, form) => {
  /** How often the layer is built for `openings`. On Effect 3 each builds its own, as `Effect.provide` does there. */
  const expectedBuilds = (openings: number) => (version === 4 ? 1 : 1 + openings)

  const makeRequest = (...beside: Array<Wiring.Entry>) => {
    const { listed, sealed } = form(Db, open("db"))
    const wiring = wiringOf(...beside, sealing(Orders, Db, sealed))
    return { listed, Request: Lifetime.make("request", { given: { user: User }, wiring }) }
  }

  test("shares it among its openings", async () => {
    const { listed, Request } = makeRequest()
    const request = Request.use(({ run }) => run({ user: "ada" }, Orders))
    await runWiring(wiringOf(Request.provider, listed), Effect.all([request, request]))
    expect(builds("db")).toBe(expectedBuilds(2))
  })

  test("shares it although the lifetime and the application list one collection", async () => {
    const Rules = Collection.make<string>()("Rules")
    const { listed, Request } = makeRequest(Rules.provider, Provider.value(Rules.member("own"), "own"))
    const request = Request.use(({ run }) => run({ user: "ada" }, Orders))
    await runWiring(wiringOf(listed, Rules.provider, Request.provider), Effect.all([request, request]))
    expect(builds("db")).toBe(expectedBuilds(2))
  })

  test("shares it although the lifetime wraps a service of the application", async () => {
    const { listed, Request } = makeRequest(wrapper(Url, "signed"))
    const request = Request.use(({ run }) => run({ user: "ada" }, Orders))
    await runWiring(
      wiringOf(listed, Provider.value(Url, "main"), Request.provider),
      Effect.all([request, request]),
    )
    expect(builds("db")).toBe(expectedBuilds(2))
  })

  test("shares it with a run inside a run", async () => {
    const { listed, Request } = makeRequest()
    const nested = Request.use(({ run }) => run({ user: "ada" }, run({ user: "bob" }, Orders)))
    await runWiring(wiringOf(listed, Request.provider), nested)
    expect(builds("db")).toBe(expectedBuilds(2))
  })

  test("shares it from inside a keyed lifetime", async () => {
    const { listed, Request } = makeRequest()
    const Session = Lifetime.keyed("session", {
      key: Url,
      wiring: Request.provider,
      idleTimeToLive: "1 hour",
      capacity: 2,
    })
    const request = Request.use(({ run }) => run({ user: "ada" }, Orders))
    const visits = Session.use(({ run }) => Effect.all([run("first", request), run("second", request)]))
    await runWiring(wiringOf(listed, Session.provider), visits)
    expect(builds("db")).toBe(expectedBuilds(2))
  })
})

describe("a mock", () => {
  const combinators: Array<[string, (layer: Layer.Layer<Url>) => Layer.Layer<Url>]> = [
    ["Layer.flatMap", (layer) => Layer.flatMap(layer, (built) => Layer.succeedContext(built))],
    ["Layer.tap", (layer) => Layer.tap(layer, () => Effect.void)],
    ["Layer.orDie", (layer) => Layer.orDie(layer)],
    ["Layer.catch", (layer) => Layer.catch(layer, () => Layer.succeed(Url, "fallback"))],
    ["Layer.merge", (layer) => Layer.merge(layer, Layer.empty)],
    ["Layer.suspend", (layer) => Layer.suspend(() => layer)],
    ["Layer.unwrap", (layer) => Layer.unwrap(Effect.succeed(layer))],
    ["Layer.withSpan", (layer) => Layer.withSpan(layer, "url")],
  ]

  const urlMocks = [Provider.value(Url, "mock"), Layer.succeed(Url, "mock")]

  describe.each(valueForms)("of %s", (_, form) => {
    test.each(combinators)("is reached through %s in the first run as in the second", async (_, combine) => {
      for (const Mock of urlMocks) {
        const { listed, sealed } = form(Url, "real")
        const App = wiringOf(listed, sealing(Db, Url, combine(sealed)))
        const Test = swapped(App, listed, Mock)
        expect(await runWiring(Test, Db)).toBe("db of mock")
        expect(await runWiring(App, Db)).toBe("db of real")
        expect(await runWiring(Test, Db)).toBe("db of mock")
      }
    })
  })

  test("that overrides a declared Layer.succeed is what Layer.flatMap gets, in every run", async () => {
    for (const Mock of urlMocks) {
      const UrlLive = Layer.succeed(Url, "real")
      const UrlDeclared = Provider.fromLayer(UrlLive, { provides: [Url], needs: [] })
      const DbLive = Layer.flatMap(UrlLive, (built) => Layer.succeed(Db, `db of ${Context.get(built, Url)}`))
      const Test = overridden(Wiring.make(UrlDeclared, DbLive), Mock)
      expect(await runWiring(Test, Db)).toBe("db of mock")
      expect(await runWiring(Test, Db)).toBe("db of mock")
    }
  })

  describe("that roots leave out, and that only a LayerMap's lookup seals,", () => {
    const mocks = [Layer.effect(Db, open("mock")), Provider.make(Db, {}, () => open("mock"))]
    const expected = ["+mock", "+orders of mock", "-orders of mock", "-mock"]

    test.each(declaredForms)("overrides %s", async (_, form) => {
      for (const Mock of mocks) {
        const { listed, sealed } = form(Db, open("db"))
        const { Tenants, provider, orders } = makeTenants(sealing(Orders, Db, sealed))
        await runWiring(overridden(wiringOf(listed, provider), Mock), orders, { roots: [Tenants] })
        expect(lines.splice(0)).toEqual(expected)
      }
    })

    test.each(forms)("is swapped for %s", async (_, form) => {
      for (const Mock of mocks) {
        const { listed, sealed } = form(Db, open("db"))
        const { Tenants, provider, orders } = makeTenants(sealing(Orders, Db, sealed))
        await runWiring(swapped(wiringOf(listed, provider), listed, Mock), orders, { roots: [Tenants] })
        expect(lines.splice(0)).toEqual(expected)
      }
    })

    test("is built with its own needs", async () => {
      const DbLive = Provider.make(Db, {}, () => open("db"))
      const { Tenants, provider, orders } = makeTenants(sealing(Orders, Db, DbLive))
      const App = Wiring.make(
        DbLive,
        provider,
        Provider.make(Url, {}, () => open("url")),
      )
      const Test = Wiring.override(
        App,
        Provider.make(Db, { url: Url }, ({ url }) => open(`mock of ${url}`)),
      )
      await runWith(Wiring.toLayer(Test, { roots: [Tenants] }), orders)
      expect(lines.slice(-3)).toEqual(["-orders of mock of url", "-mock of url", "-url"])
    })
  })
})

describe("a listed layer that roots leave out", () => {
  test.each(declaredForms)("is built once for all that seal it: %s", async (_, form) => {
    const { listed, sealed } = form(Db, open("db"))
    const repo = declared(Repo, sealing(Repo, Db, sealed))
    const { Tenants, provider, orders } = makeTenants(sealing(Orders, Db, sealed))
    await runWiring(wiringOf(listed, repo, provider), orders, { roots: [Repo, Tenants] })
    expect(builds("db")).toBe(1)
    expect(lines.at(-1)).toBe("-db")
  })

  test.each(declaredForms)("is not built, nor is its wrapper, if nothing seals it: %s", async (_, form) => {
    const App = wiringOf(form(Repo, open("repo")).listed, Guard, Provider.value(Url, "url"))
    await runWiring(App, Url, { roots: [Url] })
    expect(lines).toEqual([])
  })
})

describe("a layer that is built after the start, and fails once,", () => {
  const failingOnce = () => {
    const attempts = [Effect.die("refused")]
    const db = numbered("db")
    return Effect.suspend(() => attempts.shift() ?? db)
  }

  /** Runs `orders` three times, and gives each result or "failed". */
  const threeTries = (orders: Effect.Effect<string, unknown, unknown>) => {
    const attempt = Effect.catchCause(orders, () => Effect.succeed("failed"))
    return Effect.all([attempt, attempt, attempt])
  }

  test.each(forms)("is tried again by a lazy service that seals it: %s", async (_, form) => {
    const LazyOrders = Lazy.make(Orders, sealing(Orders, Db, form(Db, failingOnce()).sealed))
    const tries = await runWiring(LazyOrders.provider, threeTries(Effect.flatten(LazyOrders)))
    expect(tries).toEqual(["failed", "orders of db 1", "orders of db 1"])
  })

  describe.each(declaredForms)("is tried again if it is %s that roots leave out,", (_, form) => {
    /** Three tries to get `Orders` from a lazy service or a lifetime, in an application that also lists `beside`. */
    const triesIn = (kind: "lazy" | "lifetime", ...beside: Array<Wiring.Entry>) => {
      const { listed, sealed } = form(Db, failingOnce())
      const wiring = declared(Orders, sealing(Orders, Db, sealed))
      const [LazyOrders, Request] = [Lazy.make(Orders, wiring), Lifetime.make("request", { wiring })]
      const orders: Effect.Effect<string, unknown, unknown> =
        kind === "lazy" ? Effect.flatten(LazyOrders) : Request.use(({ run }) => run({}, Orders))
      const root = kind === "lazy" ? LazyOrders : Request
      return runWiring(wiringOf(listed, ...beside, root.provider), threeTries(orders), { roots: [root] })
    }

    test("for a lazy service", async () => {
      expect(await triesIn("lazy")).toEqual(["failed", "orders of db 1", "orders of db 1"])
    })

    test("for a lifetime, whose later openings share it on Effect 4", async () => {
      const third = version === 4 ? "orders of db 1" : "orders of db 2"
      expect(await triesIn("lifetime")).toEqual(["failed", "orders of db 1", third])
    })

    test.each(["lazy", "lifetime"] as const)("and is then wrapped: %s", async (kind) => {
      const tries = await triesIn(kind, wrapper(Db, "traced"))
      expect(tries).toEqual(["failed", "orders of traced db 1", "orders of traced db 1"])
    })
  })
})

test("the nearest wiring that lists a layer decides which wrappers it has", async () => {
  const RepoLive = Layer.effect(Repo, open("repo"))
  const Inner = Wiring.make(RepoLive, wrapper(Repo, "cached"), sealing(Orders, Repo, RepoLive))
  const App = Wiring.make(
    RepoLive,
    Guard,
    Wiring.toLayer(Inner, { roots: [Orders] }),
    sealing(Report, Repo, RepoLive),
  )
  const services = await runWith(Wiring.toLayer(App), Effect.all([Orders, Report]))
  expect(services).toEqual(["orders of cached repo", "report of guarded repo"])
})

test("a wrapper whose needs have numbers as names reaches a sealed use", async () => {
  const RepoLive = Layer.effect(Repo, open("repo"))
  const Numbered = Wrapper.sync(Repo, { 0: Url }, (repo, needs) => `${repo} at ${needs[0]}`)
  const App = wiringOf(Provider.value(Url, "main"), RepoLive, Numbered, sealing(Orders, Repo, RepoLive))
  expect(await runWiring(App, Orders)).toBe("orders of repo at main")
})
