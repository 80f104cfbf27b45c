/** `Wiring.swap` on ordinary layers, in the cases that the random applications leave out. */
import { Context, Effect, Layer, type Scope } from "effect"
import { Choice, Lazy, Lifetime, Provider, Wiring } from "effect-wiring"
import { describe, expect, test } from "vitest"
import { failure, run } from "../../support/run.ts"
import { configured, configuredAs, runWith } from "../support.ts"
import { keysOf } from "../version/effect.ts"
import { Db, makeLayers, Orders, Repo, Url } from "./orders.ts"
import { leavingScope } from "./version/effect.ts"

const faultOf = async (layer: Layer.Layer<never>) => {
  const error = await failure(Layer.build(layer))
  expect(error).toBeInstanceOf(Wiring.WiringError)
  return error as Wiring.WiringError
}

test("both forms give a layer in which the real one is never built", async () => {
  const { lines, DbLive, DbMock, OrdersLive } = makeLayers()
  expect(await runWith(OrdersLive.pipe(Wiring.swap(DbLive, DbMock)), Orders)).toBe("orders of repo of mock")
  expect(await runWith(Wiring.swap(OrdersLive, DbLive, DbMock), Orders)).toBe("orders of repo of mock")
  expect(lines).toEqual(["+mock", "-mock", "+mock", "-mock"])
})

test("the unswapped layer builds as it did, and the result puts out the same services", async () => {
  const { DbLive, DbMock, OrdersLive } = makeLayers()
  const Whole = Layer.merge(OrdersLive, Layer.effectContext(Effect.context<never>()))
  const [swapped, real] = [Wiring.swap(Whole, DbLive, DbMock), Whole]
  const keys = (layer: Layer.Layer<never>) =>
    run(Effect.map(Layer.build(layer), (built) => keysOf(built).filter((key) => !key.startsWith("effect/"))))
  expect(await keys(swapped)).toEqual(await keys(real))
  expect(await runWith(real, Orders)).toBe("orders of repo of real")
})

test.each(["before", "after", "beside"])("it shares nothing with an unswapped build %s it", async (where) => {
  const { lines, DbLive, DbMock, RepoLive, OrdersLive } = makeLayers()
  const Swapped = Wiring.swap(OrdersLive, DbLive, DbMock)
  const Both = {
    before: Layer.provideMerge(Swapped, RepoLive),
    after: Layer.provideMerge(RepoLive, Swapped),
    beside: Layer.merge(RepoLive, Swapped),
  }[where]!
  expect(await runWith(Both, Effect.all([Repo, Orders]))).toEqual(["repo of real", "orders of repo of mock"])
  expect(lines.toSorted()).toEqual(["+mock", "+real", "-mock", "-real"])
})

test("two swaps of one layer side by side each have their own mock", async () => {
  const { DbLive, DbMock, RepoLive, OrdersLive } = makeLayers()
  const Both = Layer.merge(
    Wiring.swap(RepoLive, DbLive, Layer.succeed(Db, "other")),
    Wiring.swap(OrdersLive, DbLive, DbMock),
  )
  expect(await runWith(Both, Effect.all([Repo, Orders]))).toEqual(["repo of other", "orders of repo of mock"])
})

test("a result that is used twice is built once", async () => {
  const { lines, DbLive, DbMock, RepoLive, OrdersOpen } = makeLayers()
  const Swapped = Wiring.swap(RepoLive, DbLive, DbMock)
  await runWith(Layer.merge(Swapped, Layer.provide(OrdersOpen, Swapped)), Orders)
  expect(lines).toEqual(["+mock", "-mock"])
})

test("a mock's needs are met where the real layer stood, or else from outside", async () => {
  const { RepoOpen } = makeLayers()
  const Real = Layer.effect(Db, Url)
  const App = RepoOpen.pipe(Layer.provide(Real), Layer.provide(Layer.succeed(Url, "sealed")))
  const Mock = Layer.effect(Db, Effect.map(Effect.all([Url, Orders]), String))
  const Swapped = App.pipe(Wiring.swap(Real, Mock), Layer.provide(Layer.succeed(Orders, "outside")))
  expect(await runWith(Swapped, Repo)).toBe("repo of sealed,outside")
})

test("a mock's error comes out as it is", async () => {
  const { DbLive, OrdersLive } = makeLayers()
  const refused = new Error("refused")
  const Swapped = Wiring.swap(OrdersLive, DbLive, Layer.effect(Db, Effect.fail(refused)))
  expect(await failure(Layer.build(Swapped))).toBe(refused)
})

test("a swapped config reaches the layers above it, and the program", async () => {
  const Real = configuredAs("real")
  const App = Layer.provideMerge(Layer.effect(Url, configured), Real)
  const Swapped = Wiring.swap(App, Real, configuredAs("mock"))
  expect(await runWith(Swapped, Effect.all([Url, configured]))).toEqual(["mock", "mock"])
})

test("a Scope that a layer leaves open stays its caller's", async () => {
  const { lines, hold, DbLive, DbMock, RepoLive } = makeLayers()
  const Open: Layer.Layer<Url, never, Scope.Scope> = leavingScope(Url, hold("url", "url"))
  const Swapped = Wiring.swap(Layer.merge(RepoLive, Open), DbLive, DbMock)
  await run(Effect.andThen(Effect.provide(Url, Swapped), hold("later", "")))
  expect(lines.filter((line) => line.startsWith("-"))).toEqual(["-mock", "-later", "-url"])
})

test("a synchronous application still starts under runSync", () => {
  const { DbLive, DbMock, OrdersLive } = makeLayers()
  expect(Effect.runSync(Effect.provide(Orders, Wiring.swap(OrdersLive, DbLive, DbMock)))).toContain("mock")
})

describe("a spy", () => {
  test("is built on the real layer, and released before it", async () => {
    const { lines, DbLive, OrdersLive, spyOn } = makeLayers()
    expect(await runWith(Wiring.swap(OrdersLive, DbLive, spyOn("spy")), Orders)).toContain("spy on real")
    expect(lines).toEqual(["+real", "+spy", "-spy", "-real"])
  })

  test("may be stacked on another, and the later one is next to the real layer", async () => {
    const { DbLive, RepoLive, spyOn } = makeLayers()
    const Swapped = RepoLive.pipe(Wiring.swap(DbLive, spyOn("first")), Wiring.swap(DbLive, spyOn("second")))
    expect(await runWith(Swapped, Repo)).toBe("repo of first on second on real")
  })

  test.each(["first", "last", "beside"])(
    "on a layer that the application uses %s is refused",
    async (when) => {
      const { lines, DbLive, RepoLive } = makeLayers()
      const Slow = Layer.provide(DbLive, Layer.effectDiscard(Effect.yieldNow))
      const App = {
        first: RepoLive,
        last: Layer.provideMerge(RepoLive, DbLive),
        beside: Layer.merge(Layer.provide(RepoLive, Layer.effectDiscard(Effect.yieldNow)), Slow),
      }[when]! as Layer.Layer<Repo>
      const spyOver = (layer: Layer.Layer<Repo>) => Layer.provide(Layer.effect(Db, Repo), layer)
      const { message } = await faultOf(Wiring.swap(App, DbLive, spyOver(RepoLive)))
      expect(message).toContain("a mock is built on a layer that seals the real one")
      expect(lines).toEqual(lines.length > 0 ? ["+real", "-real"] : [])

      const Advised = Wiring.swap(App, DbLive, spyOver(Layer.fresh(RepoLive)))
      expect(await runWith(Advised, Repo)).toBe("repo of repo of real")
    },
  )
})

describe("a swap that reaches nothing", () => {
  test("fails the start, releases what was built, and points at its call", async () => {
    const { lines, DbMock, OrdersLive } = makeLayers()
    const error = await faultOf(Wiring.swap(OrdersLive, Layer.succeed(Db, "a lookalike"), DbMock))
    expect(error.message).toBe(
      "a layer is swapped, but the start did not use it; pass the very layer that the application uses, or add { later: true } if it is built after the start",
    )
    expect(error.stack).toContain("layers.test.ts")
    expect(lines).toEqual(["+real", "-real"])
  })

  test("fails although another swap reaches something", async () => {
    const { DbLive, DbMock, OrdersLive } = makeLayers()
    const Twice = OrdersLive.pipe(
      Wiring.swap(DbLive, DbMock),
      Wiring.swap(DbLive, Layer.succeed(Db, "second")),
    )
    expect((await faultOf(Twice)).message).toContain("the start did not use it")
  })

  test("is judged anew in each build", async () => {
    const { DbLive, DbMock } = makeLayers()
    const chosen = [DbLive, Layer.succeed(Db, "other")]
    const Swapped = Wiring.swap(
      Layer.suspend(() => chosen.shift()!),
      DbLive,
      DbMock,
    )
    expect(await runWith(Swapped, Db)).toBe("mock")
    await faultOf(Swapped)
  })
})

describe("what is outside the swapped layer stays real", () => {
  test("a layer that the program builds itself", async () => {
    const { DbLive, DbMock, RepoLive, OrdersLive } = makeLayers()
    expect(await runWith(Wiring.swap(OrdersLive, DbLive, DbMock), Effect.provide(Repo, RepoLive))).toBe(
      "repo of real",
    )
  })

  test("a layer that is built by a separate run, which fails the start if it is the only use", async () => {
    const { DbLive, DbMock, RepoLive } = makeLayers()
    const Apart = Layer.effect(
      Repo,
      Effect.promise(() => runWith(RepoLive, Repo)),
    )
    expect((await faultOf(Wiring.swap(Apart, DbLive, DbMock))).message).toContain("the start did not use it")
  })
})

describe("with wirings", () => {
  const DbProvider = Provider.value(Db, "provider")
  const RepoProvider = Provider.sync(Repo, { db: Db }, ({ db }) => `repo of ${db}`)
  const Mock = Layer.succeed(Db, "mock")

  test("the piped form gives a wiring for a wiring", async () => {
    const { DbLive, DbMock, RepoOpen } = makeLayers()
    const Test = Wiring.make(DbLive, RepoOpen).pipe(Wiring.swap(DbLive, DbMock))
    expect(await runWith(Wiring.toLayer(Test), Repo)).toBe("repo of mock")
  })

  test.each(["plain", "declared", "sealed"])(
    "a %s layer in the layer of a wiring is reached",
    async (form) => {
      const { lines, DbLive, DbMock, RepoLive, RepoOpen } = makeLayers()
      const App = {
        plain: Wiring.toLayer(Wiring.make(DbLive, RepoOpen)),
        declared: Wiring.toLayer(
          Wiring.make(RepoProvider, Provider.fromLayer(DbLive, { provides: [Db], needs: [] })),
        ),
        sealed: Wiring.toLayer(Wiring.make(RepoLive), { roots: [Repo] }),
      }[form]! as Layer.Layer<Repo>
      expect(await runWith(Wiring.swap(App, DbLive, DbMock), Repo)).toBe("repo of mock")
      expect(lines).toEqual(["+mock", "-mock"])
    },
  )

  test.each<[string, Layer.Layer<Db, unknown>]>([
    ["Provider.value", DbProvider],
    ["Provider.make", Provider.make(Db, {}, () => Effect.succeed("provider"))],
    ["a named provider", DbProvider.pipe(Provider.named("Real"))],
    ["a choice", Choice.make(Db, {}, () => Effect.succeed("one"), { one: DbProvider })],
  ])("%s is reached where it is listed and where it is sealed, and may be spied on", async (_, Real) => {
    const Sealing = Layer.provide(Layer.effect(Orders, Db), Real)
    const Listed = Wiring.toLayer(Wiring.make(RepoProvider, Real as typeof DbProvider, Sealing))
    const both = Effect.all([Repo, Orders])
    expect(await runWith(Wiring.swap(Listed, Real, Mock), both)).toEqual(["repo of mock", "mock"])
    expect(await runWith(Wiring.swap(Sealing, Real, Mock), Orders)).toBe("mock")

    const Spy = Layer.provide(
      Layer.effect(
        Db,
        Db.useSync((db) => `spy on ${db}`),
      ),
      Real,
    )
    expect(await runWith(Wiring.swap(Listed, Real, Spy), both)).toEqual([
      "repo of spy on provider",
      "spy on provider",
    ])
    expect(await runWith(Listed, both)).toEqual(["repo of provider", "provider"])
  })

  test("a lifetime and a lazy service are built later, and get the mock", async () => {
    const { lines, DbLive, DbMock, RepoLive } = makeLayers()
    const Request = Lifetime.make("request", { wiring: Wiring.make(DbProvider, RepoProvider) })
    const Late = Lazy.make(Repo, RepoLive)
    const App = Wiring.toLayer(Wiring.make(Request.provider, Late.provider))
    const Swapped = App.pipe(
      Wiring.swap(DbProvider, Mock, { later: true }),
      Wiring.swap(DbLive, DbMock, { later: true }),
    )
    const program = Effect.all([Request.use((request) => request.run({}, Repo)), Effect.flatten(Late)])
    expect(await runWith(Swapped, program)).toEqual(["repo of mock", "repo of mock"])
    expect(lines).toEqual(["+mock", "-mock"])
    expect((await faultOf(Wiring.swap(App, DbProvider, Mock))).message).toContain(
      "the provider of Db is swapped",
    )
  })

  test.each(["effect", "succeed"])(
    "a wiring's mock of a Layer.%s reaches into a swapped layer that it lists",
    async (kind) => {
      const { DbLive, DbMock, RepoLive } = makeLayers()
      const UrlLive =
        kind === "effect" ? Layer.effect(Url, Effect.succeed("real")) : Layer.succeed(Url, "real")
      const Feature = Layer.provide(Layer.effect(Orders, Effect.map(Effect.all([Repo, Url]), String)), [
        RepoLive,
        UrlLive,
      ])
      const App = Wiring.make(UrlLive, Wiring.swap(Feature, DbLive, DbMock))
      const Test = Wiring.swap(App, UrlLive, Layer.succeed(Url, "mock"))
      expect(await runWith(Wiring.toLayer(Test), Orders)).toBe("repo of mock,mock")
    },
  )

  test("a swap is nearer than the mock of a wiring around it", async () => {
    const { DbLive, DbMock, RepoLive, spyOn } = makeLayers()
    const around = (mock: Layer.Layer<Db>) =>
      Wiring.toLayer(
        Wiring.swap(
          Wiring.make(DbLive, Wiring.swap(RepoLive, DbLive, mock)),
          DbLive,
          Layer.succeed(Db, "outer"),
        ),
      )
    expect(await runWith(around(DbMock), Repo)).toBe("repo of mock")
    expect(await runWith(around(spyOn("spy")), Repo)).toBe("repo of spy on outer")
  })
})

test("bad arguments are named at the call", () => {
  const { DbLive, DbMock, OrdersLive } = makeLayers()
  const swap = Wiring.swap as (...given: Array<unknown>) => unknown
  expect(() => swap(OrdersLive, DbLive, undefined)).toThrow(
    "at index 2, got undefined; is there an import cycle?",
  )
  expect(() => swap(undefined, DbMock)).toThrow("at index 0, got undefined")
  expect(() => swap(OrdersLive, Db, DbMock)).toThrow("got the tag of Db")
  expect(() => swap(OrdersLive, DbLive, { query: 1 })).toThrow("at index 2, got object")
  expect(() => swap(OrdersLive, DbLive, Context.empty())).toThrow("at index 2, got object")
  expect(() => swap(OrdersLive, Object.freeze(Layer.succeed(Db, "")), DbMock)).toThrow(
    "a layer that is frozen",
  )
})
