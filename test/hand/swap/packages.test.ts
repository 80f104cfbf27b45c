/** A swap through Effect's own modules, against the same application with the mock written in place. */
import { createServer } from "node:http"
import type { AddressInfo } from "node:net"
import { Effect, Layer } from "effect"
import { HttpRouter, HttpServerResponse } from "effect/http"
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import { Wiring } from "effect-wiring"
import { describe, expect, test } from "vitest"
import { Deny, Greeting, Group, GuardAllows, GuardDenies, serve } from "../api/effect.ts"
import { runWith } from "../support.ts"
import { Db, makeLayers, Orders, Repo } from "./orders.ts"
import { makeServices, makeTenants, runtimeIn } from "./version/effect.ts"

type Layers = ReturnType<typeof makeLayers>

/** Where a scenario puts its `Wiring.swap`. With the mock written in place, it does nothing. */
type Swap = <A, E, R>(layer: Layer.Layer<A, E, R>, options?: Wiring.SwapOptions) => Layer.Layer<A, E, R>

/** Runs `scenario` both ways, holds them to the same result, builds and releases, and gives those. */
const bothWays = async <A>(
  scenario: (layers: Pick<Layers, "DbLive" | "RepoLive">, swap: Swap) => Promise<A>,
) => {
  const [hand, layers] = [makeLayers(), makeLayers()]
  const inPlace = { DbLive: hand.DbMock, RepoLive: Layer.provide(hand.RepoOpen, hand.DbMock) }
  const expected = { result: await scenario(inPlace, (layer) => layer), lines: hand.lines }
  const swap: Swap = (layer, options) => Wiring.swap(layer, layers.DbLive, layers.DbMock, options)
  const actual = { result: await scenario(layers, swap), lines: layers.lines }
  expect(actual).toEqual(expected)
  return actual
}

const once = ["+mock", "-mock"]

interface Served {
  readonly handler: (request: Request) => Promise<Response>
  readonly dispose: () => Promise<void>
}

const ask = async ({ handler, dispose }: Served, ...paths: Array<string>) => {
  const answers: Array<string> = []
  for (const path of paths) {
    const response = await handler(new Request(`http://localhost${path}`))
    answers.push(response.ok ? await response.text() : `${response.status}`)
  }
  await dispose()
  return answers
}

describe("HttpRouter", () => {
  const route = (path: `/${string}`) =>
    HttpRouter.use((router) =>
      Effect.flatMap(Repo, (text) => router.add("GET", path, Effect.succeed(HttpServerResponse.text(text)))),
    )
  const refusing = (db: string) =>
    HttpRouter.middleware((handler) => Effect.as(handler, HttpServerResponse.text(`refused by ${db}`))).layer
  const AuthOpen = Layer.unwrap(Db.useSync(refusing))
  const routes = ({ DbLive, RepoLive }: Pick<Layers, "DbLive" | "RepoLive">) =>
    Layer.merge(route("/open"), Layer.provide(route("/guarded"), Layer.provide(AuthOpen, DbLive))).pipe(
      Layer.provide(RepoLive),
    )

  test("routes and middleware get the mock", async () => {
    const seen = await bothWays((layers, swap) =>
      ask(HttpRouter.toWebHandler(swap(routes(layers)), { disableLogger: true }), "/open", "/guarded"),
    )
    expect(seen).toEqual({ result: ["repo of mock", "refused by mock"], lines: once })
  })

  test("routes that seal the router still join the one that is served", async () => {
    const seen = await bothWays((layers, swap) => {
      const Sealed = Layer.provide(routes(layers), HttpRouter.layer)
      return ask(HttpRouter.toWebHandler(swap(Sealed), { disableLogger: true }), "/open", "/guarded")
    })
    expect(seen.result).toEqual(["repo of mock", "refused by mock"])
  })

  // `@effect/platform-node` is pinned to the newest Effect. On the lowest, even the hand wiring does not answer.
  const onNewest = test.skipIf(process.env.LOWEST_EFFECT?.startsWith("4."))

  onNewest(
    "a swap around HttpRouter.serve reaches the routes, and what a handler provides for itself",
    async () => {
      const seen = await bothWays((layers, swap) => {
        const handler = Effect.provide(Repo.useSync(HttpServerResponse.text), Layer.fresh(layers.RepoLive))
        const PerRequest = HttpRouter.add("GET", "/own", handler)
        const Server = HttpRouter.serve(Layer.merge(routes(layers), PerRequest), {
          disableLogger: true,
          disableListenLog: true,
        })
        const server = createServer()
        const urlOf = (path: string) => `http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`
        const get = (path: string) =>
          Effect.promise(async () => (await fetch(urlOf(path), { headers: { connection: "close" } })).text())
        const App = swap(
          Layer.provide(
            Server,
            NodeHttpServer.layer(() => server, { host: "127.0.0.1", port: 0 }),
          ),
        )
        return runWith(App, Effect.forEach(["/open", "/guarded", "/own"], get))
      })
      expect(seen.result).toEqual(["repo of mock", "refused by mock", "repo of mock"])
      expect(seen.lines).toEqual(["+mock", "+mock", "-mock", "-mock"])
    },
  )
})

describe("HttpApi", () => {
  const parts = ({ RepoLive }: Pick<Layers, "RepoLive">, guard: typeof GuardAllows) =>
    Group.pipe(
      Layer.provide(Layer.provide(Layer.effect(Greeting, Repo), RepoLive)),
      Layer.provideMerge(guard),
    )

  test("a group gets the mock", async () => {
    const seen = await bothWays((layers, swap) => ask(serve(swap(parts(layers, GuardAllows))), "/"))
    expect(seen).toEqual({ result: ['"repo of mock"'], lines: once })
  })

  test("a group's middleware still guards it", async () => {
    expect(
      (await bothWays((layers, swap) => ask(serve(swap(parts(layers, GuardDenies))), "/"))).result,
    ).toEqual(["401"])
  })

  test("middleware for the whole server still guards it", async () => {
    const seen = await bothWays((layers, swap) =>
      ask(serve(swap(Layer.merge(parts(layers, GuardAllows), Deny))), "/"),
    )
    expect(seen.result).toEqual(["401"])
  })

  test("middleware can itself be swapped", async () => {
    const Guarded = parts(makeLayers(), GuardDenies)
    expect(await ask(serve(Wiring.swap(Guarded, GuardDenies, GuardAllows)), "/")).toEqual(['"repo of real"'])
    expect(await ask(serve(Guarded), "/")).toEqual(["401"])
  })
})

describe("LayerMap", () => {
  test.each(["seals", "is", "is a fresh copy of"])(
    "a lookup that %s the real layer gets the mock",
    async (how) => {
      const seen = await bothWays(({ DbLive }, swap) => {
        const sealing = (key: string) =>
          Layer.provide(
            Layer.effect(
              Db,
              Db.useSync((db) => `${db} of ${key}`),
            ),
            DbLive,
          )
        const tenants = makeTenants((key) =>
          how === "seals" ? sealing(key) : how === "is" ? DbLive : Layer.fresh(DbLive),
        )
        const program = Effect.forEach(["a", "b", "a"], (key) => Effect.provide(Db, tenants.get(key)))
        return runWith(swap(tenants.layer, { later: true }), program)
      })
      expect(seen.result).toEqual(
        how === "seals" ? ["mock of a", "mock of b", "mock of a"] : ["mock", "mock", "mock"],
      )
    },
  )

  test("a lookup shares the mock with the rest of the application", async () => {
    const seen = await bothWays(({ DbLive, RepoLive }, swap) => {
      const tenants = makeTenants(() => RepoLive)
      return runWith(swap(Layer.merge(tenants.layer, DbLive)), Effect.provide(Repo, tenants.get("a")))
    })
    expect(seen).toEqual({ result: "repo of mock", lines: once })
  })

  test("without `later`, a layer that only a lookup uses fails the start", async () => {
    const { DbLive, DbMock, RepoLive } = makeLayers()
    const Swapped = Wiring.swap(makeTenants(() => RepoLive).layer, DbLive, DbMock)
    await expect(runWith(Swapped, Effect.void)).rejects.toThrow("add { later: true }")
  })
})

describe("ManagedRuntime", () => {
  test("it builds the mock once, and releases it when it is disposed", async () => {
    const seen = await bothWays(async ({ RepoLive }, swap) => {
      const runtime = runtimeIn(swap(RepoLive), Effect.runSync(Layer.makeMemoMap))
      const answers = [await runtime.runPromise(Repo), runtime.runSync(Repo)]
      await runtime.dispose()
      return answers
    })
    expect(seen).toEqual({ result: ["repo of mock", "repo of mock"], lines: once })
  })

  test("a swapped and an unswapped runtime with one memo map each keep their own services", async () => {
    const { lines, DbLive, DbMock, OrdersLive } = makeLayers()
    const memoMap = Effect.runSync(Layer.makeMemoMap)
    const Swapped = Wiring.swap(OrdersLive, DbLive, DbMock)
    const runtimes = [Swapped, OrdersLive, Swapped].map((layer) => runtimeIn(layer, memoMap))
    const answers = runtimes.map((runtime) => runtime.runSync(Orders).split(" ").at(-1))
    for (const runtime of runtimes) await runtime.dispose()
    expect(answers).toEqual(["mock", "real", "mock"])
    expect(lines).toEqual(["+mock", "+real", "-real", "-mock"])
  })
})

describe("services that name their dependencies", () => {
  test("a dependency of a dependency is swapped", async () => {
    const built: Array<string> = []
    const { Pool, Accounts, PoolMock } = makeServices(built)
    expect(await runWith(Wiring.swap(Accounts.Default, Pool.Default, PoolMock), Accounts)).toMatchObject({
      name: "mock",
    })
    expect(built).toEqual([])
    expect(await runWith(Accounts.Default, Accounts)).toMatchObject({ name: "real" })
  })

  test("a service that has dependencies is swapped, and the other users of those keep them", async () => {
    const built: Array<string> = []
    const { Users, Accounts, UsersMock } = makeServices(built)
    expect(await runWith(Wiring.swap(Accounts.Default, Users.Default, UsersMock), Accounts)).toMatchObject({
      name: "mock",
    })
    expect(built).toEqual(["real"])
  })
})
