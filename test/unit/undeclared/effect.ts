/** What only the adapter for Effect 4 relies on. `effect3.ts` is its twin. */
import {
  Clock,
  ConfigProvider,
  Console,
  Context,
  Effect,
  ErrorReporter,
  Layer,
  Logger,
  Metric,
  Random,
  References,
  Scheduler,
  Scope,
  Tracer,
} from "effect"
import { McpServer } from "effect/ai"
import { HttpClient, HttpRouter } from "effect/http"
import { HttpApiMiddleware } from "effect/http-api"
import { RpcClient, RpcMiddleware } from "effect/rpc"
import { describe, expect, test } from "vitest"
import { settingsIn } from "../../../src/internal/adapter/effect.ts"
import { isRegistry } from "../../../src/internal/adapter/memo/effect.ts"
import { isSetting, servicesBehind } from "../../../src/internal/adapter/settings.ts"
import { run } from "../../support/run.ts"

class Db extends Context.Service<Db, string>()("Db") {}

type Build = (map: Layer.MemoMap, scope: Scope.Scope) => Effect.Effect<Context.Context<Db>>

const buildOf = (layer: Layer.Layer<Db>): Build => Object.getOwnPropertyDescriptor(layer, "build")!.value

/** A memo map that holds nothing, and keeps what it is asked for. */
const makeSpy = () => {
  const asked: Array<unknown> = []
  const memoMap = {
    get: (layer: unknown) => void asked.push(layer),
    getOrElseMemoize: (layer: unknown, scope: Scope.Scope, build: Build) => {
      asked.push(layer)
      return build(memoMap, scope)
    },
  } as unknown as Layer.MemoMap
  return { asked, memoMap }
}

const dbFrom = (layer: Layer.Layer<Db>, memoMap: Layer.MemoMap) =>
  Context.get(Effect.runSync(Layer.buildWithMemoMap(layer, memoMap, Scope.makeUnsafe())), Db)

const testLayers = () => {
  test("has a build method of its own, which takes a memo map and a scope", () => {
    const build = buildOf(Layer.effect(Db, Effect.succeed("db")))
    const built = Effect.runSync(build(Layer.makeMemoMapUnsafe(), Scope.makeUnsafe()))
    expect([...built.mapUnsafe]).toEqual([["Db", "db"]])
  })

  test.each<[string, (layer: Layer.Layer<Db>) => Layer.Layer<Db>]>([
    ["by itself", (layer) => layer],
    ["Layer.provideMerge", (layer) => Layer.provideMerge(Layer.empty, layer)],
    ["Layer.merge", (layer) => Layer.merge(layer, Layer.empty)],
    ["Layer.flatMap", (layer) => Layer.flatMap(layer, (built) => Layer.succeedContext(built))],
    ["Layer.orDie", (layer) => Layer.orDie(layer)],
    ["Layer.fresh", (layer) => Layer.fresh(layer)],
  ])("is built by the method that it has at the time: %s", (_, combine) => {
    const DbLive = Layer.succeed(Db, "real")
    const Combined = combine(DbLive)
    Reflect.set(DbLive, "build", buildOf(Layer.succeed(Db, "replaced")))
    expect(dbFrom(Combined, Layer.makeMemoMapUnsafe())).toBe("replaced")
  })

  test("asks the memo map for itself if it is a Layer.effect, and asks nothing if it is a Layer.succeed", () => {
    const { asked, memoMap } = makeSpy()
    const DbLive = Layer.effect(Db, Effect.succeed("db"))
    dbFrom(Layer.succeed(Db, "db"), memoMap)
    expect(asked).toEqual([])
    dbFrom(DbLive, memoMap)
    expect(asked).toHaveLength(1)
    expect(asked[0]).toBe(DbLive)
  })
}

const testMemoMaps = () => {
  test("has the brand that the adapter gives to its own", () => {
    expect(Reflect.get(Layer.makeMemoMapUnsafe(), "~effect/Layer/MemoMap")).toBe("~effect/Layer/MemoMap")
  })

  test("passes any object to its parent's get through any number of forks, and gives back any answer", () => {
    const question = {} as Layer.Layer<never>
    const parent = {
      get: (layer: unknown) => (layer === question ? "answer" : undefined),
    } as unknown as Layer.MemoMap
    const fork = Layer.forkMemoMapUnsafe(Layer.forkMemoMapUnsafe(parent))
    expect(fork.get(question, undefined as never)).toBe("answer")
    expect(Layer.makeMemoMapUnsafe().get(question, undefined as never)).toBeUndefined()
  })

  test("that is a fork needs only its parent's get, and builds what that does not give", () => {
    const [Given, Other] = [Layer.effect(Db, Effect.succeed("own")), Layer.effect(Db, Effect.succeed("own"))]
    const get = (layer: unknown) =>
      layer === Given ? Effect.succeed(Context.make(Db, "parent's")) : undefined
    const fork = Layer.forkMemoMapUnsafe({ get } as unknown as Layer.MemoMap)
    expect([dbFrom(Given, fork), dbFrom(Other, fork)]).toEqual(["parent's", "own"])
  })

  test("builds a layer again after a failure", async () => {
    const attempts = [Effect.fail("refused"), Effect.succeed("db")]
    const DbLive = Layer.effect(
      Db,
      Effect.suspend((): Effect.Effect<string, string> => attempts.shift()!),
    )
    const build = Layer.buildWithMemoMap(DbLive, Layer.makeMemoMapUnsafe(), Scope.makeUnsafe())
    expect(await run(Effect.flip(build))).toBe("refused")
    expect(Context.get(await run(build), Db)).toBe("db")
  })
}

const testKeys = () => {
  test.each([
    ["config", ConfigProvider.ConfigProvider],
    ["logger", Logger.CurrentLoggers],
    ["clock", Clock.Clock],
    ["tracer", Tracer.Tracer],
  ])("name the %s", (name, { key }) => {
    expect(settingsIn(new Map([[key, {}]]), undefined)).toEqual([name])
  })

  test("cover each module of settings", () => {
    const settings = [
      Console.Console,
      ErrorReporter.CurrentErrorReporters,
      Logger.CurrentLoggers,
      Metric.MetricRegistry,
      Random.Random,
      References.MinimumLogLevel,
      Scheduler.Scheduler,
    ]
    expect(settings.map(({ key }) => key).filter((key) => !isSetting(key))).toEqual([])
  })

  test("name the HTTP router", () => {
    expect(isRegistry(HttpRouter.HttpRouter.key, {})).toBe(true)
  })

  const behind = async (layer: Layer.Layer<never>) =>
    [...(await run(Layer.build(layer))).mapUnsafe].flatMap(servicesBehind)

  test("lead from an HTTP middleware to the router", async () => {
    const { layer } = HttpRouter.middleware((handler) => handler)
    expect(await behind(layer as Layer.Layer<never>)).toEqual([HttpRouter.HttpRouter.key])
  })

  test.skipIf(process.env.LOWEST_EFFECT)("lead from an MCP middleware to the server", async () => {
    expect(await behind(McpServer.visibility(() => Effect.succeed(false)).layer)).toEqual([
      McpServer.McpServer.key,
    ])
  })

  test("lead from a client's middleware to what the client is made from", async () => {
    class ApiLogin extends HttpApiMiddleware.Service<ApiLogin>()("ApiLogin") {}
    class RpcLogin extends RpcMiddleware.Service<RpcLogin>()("RpcLogin") {}
    const OfApi = HttpApiMiddleware.layerClient(ApiLogin, ({ next, request }) => next(request))
    const OfRpc = RpcMiddleware.layerClient(RpcLogin, ({ next, request }) => next(request))
    expect(await behind(OfApi)).toContain(HttpClient.HttpClient.key)
    expect(await behind(OfRpc)).toContain(RpcClient.Protocol.key)
  })
}

export const testThisVersion = () => {
  describe("a layer of Effect 4", testLayers)
  describe("a memo map of Effect 4", testMemoMaps)
  describe("the keys for Effect 4", testKeys)
}
