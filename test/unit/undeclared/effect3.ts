/** What only the adapter for Effect 3 relies on. It takes the place of `effect.ts`. */
import { Cause, Console, Context, Effect, FiberRef, HashSet, Layer, Random, Scope } from "effect"
import { describe, expect, test } from "vitest"
import { isRegistry } from "../../../src/internal/adapter/memo/effect3.ts"
import { isSetting, servicesBehind } from "../../../src/internal/adapter/settings.ts"
import { run } from "../../support/run.ts"

class Db extends Context.Tag("Db")<Db, string>() {}

interface Memoizing {
  readonly ref: Effect.Effect<Map<unknown, unknown>>
  getOrElseMemoize(layer: unknown, scope: Scope.Scope): Effect.Effect<Context.Context<Db>, unknown>
}

const makeMemoMap = () => Effect.runSync(Layer.makeMemoMap) as unknown as Memoizing
const makeScope = () => Effect.runSync(Scope.make())
const dbOf = (built: Effect.Effect<Context.Context<Db>, unknown>) => Context.get(Effect.runSync(built), Db)
const dbFrom = (layer: Layer.Layer<Db>) => Effect.runSync(Effect.provide(Db, layer))

/** A layer that tells how often it has been built. */
const makeCounted = () => {
  let builds = 0
  return Layer.sync(Db, () => `db ${++builds}`)
}

const testLayers = () => {
  test("is of the kind FromEffect if it may leave a Scope as a need", () => {
    const layers = [Layer.effect(Db, Effect.succeed("db")), Layer.effectDiscard(Effect.void)]
    expect(layers.map((layer) => Reflect.get(layer, "_op_layer"))).toEqual(["FromEffect", "FromEffect"])
  })

  const members = ["_op_layer", "evaluate", "layer"]

  /** Makes `layer` give the members of `other` each time that Effect reads them. */
  const redirect = (layer: Layer.Layer<Db>, other: Layer.Layer<Db>) => {
    for (const member of members)
      Object.defineProperty(layer, member, { get: () => Reflect.get(other, member) })
  }

  test("is built as a suspended layer if it has that layer's _op_layer and evaluate", () => {
    const DbLive = Layer.succeed(Db, "real")
    const Sealing = Layer.provideMerge(Layer.empty, DbLive)
    redirect(
      DbLive,
      Layer.suspend(() => Layer.succeed(Db, "replaced")),
    )
    expect([dbFrom(DbLive), dbFrom(Sealing)]).toEqual(["replaced", "replaced"])
  })

  test("is built for each use if it has the _op_layer and layer of a fresh one", () => {
    const DbLive = Layer.succeed(Db, "real")
    redirect(DbLive, Layer.fresh(makeCounted()))
    expect(Layer.isFresh(DbLive)).toBe(true)
    expect(dbFrom(Layer.provide(DbLive, DbLive))).toBe("db 2")
  })

  test("keeps all its members in own properties, so that a copy can stand for it", () => {
    const Composed = Layer.provide(Layer.succeed(Db, "real"), Layer.empty)
    const copy = Object.assign(Object.create(Object.getPrototypeOf(Composed)), Composed)
    Object.assign(Composed, {
      _op_layer: "Suspend",
      evaluate: () => Layer.map(copy, () => Context.make(Db, "replaced")),
    })
    expect([dbFrom(copy), dbFrom(Composed)]).toEqual(["real", "replaced"])
  })

  test("names its kind in _op_layer", () => {
    const DbLive = Layer.effect(Db, Effect.succeed("db"))
    const layers = [
      DbLive,
      Layer.scoped(Db, Effect.succeed("db")),
      Layer.fresh(DbLive),
      Layer.suspend(() => DbLive),
    ]
    const kinds = layers.map((layer) => Object.getOwnPropertyDescriptor(layer, "_op_layer")?.value)
    expect(kinds).toEqual(["FromEffect", "Scoped", "Fresh", "Suspend"])
  })

  test("has a copy in Object.create, which a memo map keeps apart", () => {
    const DbLive = makeCounted()
    expect(dbFrom(Layer.provide(Object.create(DbLive), DbLive))).toBe("db 2")
  })
}

const testMemoMaps = () => {
  test("builds a layer once in getOrElseMemoize", () => {
    const [memoMap, DbLive] = [makeMemoMap(), makeCounted()]
    const get = () => dbOf(memoMap.getOrElseMemoize(DbLive, makeScope()))
    expect([get(), get()]).toEqual(["db 1", "db 1"])
  })

  test("may be any object with getOrElseMemoize, which is asked even for a Layer.succeed", () => {
    const DbLive = Layer.succeed(Db, "real")
    const getOrElseMemoize = (layer: unknown) =>
      Effect.succeed(Context.make(Db, layer === DbLive ? "asked" : "other"))
    const memoMap = { getOrElseMemoize } as unknown as Layer.MemoMap
    const Suspended = Layer.suspend(() => DbLive)
    expect(dbOf(Layer.buildWithMemoMap(Suspended, memoMap, makeScope()))).toBe("asked")
  })

  test("asks this for the parts of a layer", () => {
    const memoMap = makeMemoMap()
    const getOrElseMemoize = () => Effect.succeed(Context.make(Db, "from this"))
    const heir = Object.create(memoMap, { getOrElseMemoize: { value: getOrElseMemoize } })
    const Suspended = Layer.suspend(() => Layer.succeed(Db, "real"))
    expect(dbOf(memoMap.getOrElseMemoize.call(heir, Suspended, makeScope()))).toBe("from this")
  })

  test("has a ref with a Map by layer, and builds again a layer that is deleted from it", () => {
    const [memoMap, DbLive] = [makeMemoMap(), makeCounted()]
    const holdsLayer = () => Effect.runSync(memoMap.ref).has(DbLive)
    expect(holdsLayer()).toBe(false)
    dbOf(memoMap.getOrElseMemoize(DbLive, makeScope()))
    expect(holdsLayer()).toBe(true)
    Effect.runSync(memoMap.ref).delete(DbLive)
    expect(dbOf(memoMap.getOrElseMemoize(DbLive, makeScope()))).toBe("db 2")
  })
}

const testFiberRefs = () => {
  interface Differ<A> {
    diff(before: A, after: A): unknown
    patch(patch: unknown): (value: A) => A
  }

  /** Applies to `current` the change from `before` to `after`. */
  const merged = <A>(ref: FiberRef.FiberRef<A>, before: A, after: A, current: A) => {
    const differ = ref as unknown as Differ<A>
    return differ.patch(differ.diff(before, after))(current)
  }

  test("that holds a set merges two changes with diff and patch", () => {
    const ref = FiberRef.unsafeMakeHashSet(HashSet.empty<string>())
    const set = merged(ref, HashSet.make("old"), HashSet.make("new"), HashSet.make("old", "other"))
    expect([...set].toSorted()).toEqual(["new", "other"])
  })

  test("that holds a plain value takes the later one", () => {
    expect(merged(FiberRef.unsafeMake("old"), "old", "new", "other")).toBe("new")
  })
}

const testKeys = () => {
  test("cover the console and the random numbers", () => {
    expect([isSetting(Console.Console.key), isSetting(Random.Random.key)]).toEqual([true, true])
  })

  // The installed `@effect/platform` needs the newest Effect.
  const onNewest = test.skipIf(process.env.LOWEST_EFFECT)

  onNewest("name the HTTP router and the middleware of an HttpApi", async () => {
    const { HttpRouter } = await import("@effect/platform/HttpLayerRouter")
    const { Middleware } = await import("@effect/platform/HttpApiBuilder")
    expect([isRegistry(HttpRouter.key, {}), isRegistry(Middleware.key, {})]).toEqual([true, true])
  })

  onNewest("are not needed for the router of an HttpRouter.Tag, which is known by its members", async () => {
    const { Tag } = await import("@effect/platform/HttpRouter")
    class Routes extends Tag("Routes")<Routes>() {}
    const router = await run(Effect.provide(Routes, Routes.Live))
    expect([isRegistry(Routes.key, router), isRegistry(Routes.key, {})]).toEqual([true, false])
  })

  onNewest("lead from an HTTP middleware to the router", async () => {
    const { HttpRouter, middleware } = await import("@effect/platform/HttpLayerRouter")
    const built = await run(Layer.build(middleware((handler) => handler).layer))
    expect([...built.unsafeMap].flatMap(servicesBehind)).toEqual([HttpRouter.key])
  })

  onNewest("lead from a client's middleware to the protocol", async () => {
    const { Protocol } = await import("@effect/rpc/RpcClient")
    const { layerClient, Tag } = await import("@effect/rpc/RpcMiddleware")
    class Login extends Tag<Login>()("Login") {}
    const built = await run(Layer.build(layerClient(Login, ({ request }) => Effect.succeed(request))))
    expect([...built.unsafeMap].flatMap(servicesBehind)).toContain(Protocol.key)
  })
}

const testReports = () => {
  test("prints the span that an error has under a hidden key", () => {
    const span = Effect.runSync(Effect.withSpan(Effect.currentSpan, "provider of Db"))
    const error = Object.defineProperty(new Error(), Symbol.for("effect/SpanAnnotation"), { value: span })
    expect(Cause.pretty(Cause.fail(error))).toContain("at provider of Db")
  })
}

export const testThisVersion = () => {
  describe("a report of Effect 3", testReports)
  describe("a layer of Effect 3", testLayers)
  describe("a memo map of Effect 3", testMemoMaps)
  describe("a FiberRef of Effect 3", testFiberRefs)
  describe("the keys for Effect 3", testKeys)
}
