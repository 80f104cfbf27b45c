import { Config, ConfigProvider, Context, Effect, Layer } from "effect"
import { Module, Provider, Qualifier, Wiring } from "effect-wiring"
import { describe, expect, test } from "vitest"
import { faultOf, logTo, makeJournal, run } from "./support.ts"

class Url extends Context.Service<Url, string>()("Url") {}
class Pool extends Context.Service<Pool, { readonly url: string }>()("Pool") {}
class Cache extends Context.Service<Cache, Map<string, string>>()("Cache") {}
class Store extends Context.Service<
  Store,
  { readonly pool: Pool["Service"]; readonly cache: Cache["Service"] }
>()("Store") {}

const { journal, count, resource } = makeJournal()

const PoolLive = Layer.effect(
  Pool,
  Url.use((url) => resource(url, { url })),
)
const CacheLive = Layer.sync(Cache, () => new Map())
const StoreOpen = Layer.effect(Store, Effect.all({ pool: Pool, cache: Cache }))
const StoreLive = StoreOpen.pipe(Layer.provide(CacheLive))

const storage = (url: string) => Wiring.make(Layer.succeed(Url, url), PoolLive, StoreLive)

const Orders = Qualifier.make(Store, "orders")
const Archive = Qualifier.make(Store, "archive")

const Copies = Wiring.make(
  Qualifier.provider(Orders, Store, storage("orders")),
  Qualifier.provider(Archive, Store, storage("archive")),
)

/** The address of each store, and how many caches there are among them. */
const survey = (...stores: Array<Store["Service"]>) => ({
  urls: stores.map(({ pool }) => pool.url),
  caches: new Set(stores.map(({ cache }) => cache)).size,
})
const apart = { urls: ["orders", "archive"], caches: 2 }

function* expectApart() {
  expect(survey(yield* Orders, yield* Archive)).toEqual(apart)
}

describe("each copy has its own setting and its own instances", () => {
  test("of listed and of sealed layers, and each is released once", async () => {
    await run(Wiring.toLayer(Copies), expectApart)
    expect(journal).toEqual(["open orders", "open archive", "close archive", "close orders"])
  })

  test("under roots", () => run(Wiring.toLayer(Copies, { roots: [Orders, Archive] }), expectApart))

  test("where the layer that reads the setting is sealed", () => {
    const Sealed = StoreLive.pipe(Layer.provide(PoolLive))
    const App = Wiring.make(
      Qualifier.provider(Orders, Store, Wiring.make(Layer.succeed(Url, "orders"), Sealed)),
      Qualifier.provider(Archive, Store, Sealed.pipe(Layer.provide(Layer.succeed(Url, "archive")))),
    )
    return run(Wiring.toLayer(App), expectApart)
  })

  test("of providers, which start side by side", () => {
    const PoolProvider = Provider.fromLayer(PoolLive, { provides: [Pool], needs: [Url] })
    const StoreProvider = Provider.fromLayer(StoreLive, { provides: [Store], needs: [Pool] })
    const declared = (url: string) => Wiring.make(Provider.value(Url, url), PoolProvider, StoreProvider)
    const App = Wiring.make(
      Qualifier.provider(Orders, Store, declared("orders")),
      Qualifier.provider(Archive, Store, declared("archive")),
    )
    return run(Wiring.toLayer(App), expectApart)
  })

  test("of a module that only the copies include", () => {
    const Storage = Module.make("Storage", { wiring: Wiring.make(PoolLive, StoreLive), exposes: [Store] })
    const App = Wiring.make(
      Qualifier.provider(Orders, Store, Wiring.make(Layer.succeed(Url, "orders"), Storage)),
      Qualifier.provider(Archive, Store, Wiring.make(Layer.succeed(Url, "archive"), Storage)),
    )
    return run(Wiring.toLayer(App), expectApart)
  })

  test("where the layers read their setting from Config", () => {
    const PoolFromConfig = Layer.effect(
      Pool,
      Effect.map(Config.String("URL"), (url) => ({ url })),
    )
    const configured = (URL: string) =>
      Wiring.make(
        Provider.ambient(ConfigProvider.layer(ConfigProvider.fromUnknown({ URL }))),
        PoolFromConfig,
        StoreLive,
      )
    const App = Wiring.make(
      Provider.ambient(ConfigProvider.layer(ConfigProvider.fromUnknown({ URL: "application" }))),
      Qualifier.provider(Orders, Store, configured("orders")),
      Qualifier.provider(Archive, Store, configured("archive")),
    )
    return run(Wiring.toLayer(App), expectApart)
  })

  test("where the same layers have been built outside the wiring", () => {
    const Outside = StoreLive.pipe(Layer.provide(PoolLive), Layer.provide(Layer.succeed(Url, "outside")))
    return run(Layer.provideMerge(Wiring.toLayer(Copies), Outside), function* () {
      expect(survey(yield* Store, yield* Orders, yield* Archive)).toEqual({
        urls: ["outside", "orders", "archive"],
        caches: 3,
      })
    })
  })

  test("where a copy seals a layer that the application lists, and gives it another setting", () => {
    const Sealing = Wiring.make(Layer.succeed(Url, "archive"), StoreLive.pipe(Layer.provide(PoolLive)))
    const Second = Qualifier.provider(Archive, Store, Sealing, { overrides: [Url] })
    return run(Wiring.toLayer(Wiring.make(storage("orders"), Second)), function* () {
      expect(survey(yield* Store, yield* Archive)).toEqual(apart)
    })
  })

  test("beside a copy that the application lists itself", () => {
    const Second = Qualifier.provider(Archive, Store, storage("archive"), { overrides: [Url, Pool] })
    return run(Wiring.toLayer(Wiring.make(storage("orders"), Second)), function* () {
      expect(survey(yield* Store, yield* Archive)).toEqual(apart)
    })
  })
})

test("an alias makes one copy the ordinary service", () =>
  run(Wiring.toLayer(Wiring.make(Copies, Provider.alias(Store, Orders))), function* () {
    yield* expectApart()
    expect(yield* Store).toBe(yield* Orders)
    expect(count("open orders")).toBe(1)
  }))

test("a test replaces one copy, and leaves the other", () => {
  const Fake = Provider.value(Archive, { pool: { url: "fake" }, cache: new Map() })
  return run(Wiring.toLayer(Wiring.override(Copies, Fake)), function* () {
    expect(survey(yield* Orders, yield* Archive).urls).toEqual(["orders", "fake"])
    expect(journal).toEqual(["open orders"])
  })
})

test("the copies' own services are out of the application's reach", async () => {
  const Reading = Provider.sync(Cache, { pool: Pool }, () => new Map())
  // @ts-expect-error Pool has no provider; Cache needs it
  const layer = Wiring.toLayer(Wiring.make(Copies, Reading))
  expect(await faultOf(layer)).toContain("Pool has no provider; Cache needs it")
})

test("a copy of a module that the application includes too is refused", async () => {
  const Storage = Module.make("Storage", { wiring: Wiring.make(PoolLive, StoreLive), exposes: [Store] })
  const Second = Qualifier.provider(Archive, Store, Wiring.make(Layer.succeed(Url, "archive"), Storage), {
    overrides: [Url],
  })
  // @ts-expect-error Store has no provider; the provider that holds this wiring needs it
  const layer = Wiring.toLayer(Wiring.make(Layer.succeed(Url, "orders"), Storage, Second))
  expect(await faultOf(layer)).toContain("Store has no provider; Store[archive] needs it")
})

describe("what stays shared", () => {
  test("a layer that the application lists, and that does not depend on the setting", () =>
    run(Wiring.toLayer(Wiring.make(CacheLive, Copies)), function* () {
      expect([(yield* Orders).cache === (yield* Cache), (yield* Archive).cache === (yield* Cache)]).toEqual([
        true,
        true,
      ])
    }))

  test("a module inside the copy that the application includes too, and a warning says so", () => {
    const Pooling = Module.make("Pooling", {
      wiring: Provider.fromLayer(PoolLive, { provides: [Pool], needs: [Url] }),
    })
    const around = (url: string) => Wiring.make(Layer.succeed(Url, url), Pooling, StoreLive)
    const Second = Qualifier.provider(Archive, Store, around("archive"), { overrides: [Url] })
    const App = Wiring.toLayer(Wiring.make(around("orders"), Second))
    return run(
      Layer.provide(
        App,
        logTo((line) => journal.push(line)),
      ),
      function* () {
        expect(survey(yield* Store, yield* Archive).urls).toEqual(["orders", "orders"])
        expect(journal.join("\n")).toContain("The module Pooling needs Url, which Store[archive] overrides")
      },
    )
  })

  const Plain = Module.make("Pooling", { wiring: PoolLive })
  const Declared = Module.make("Pooling", {
    wiring: Provider.fromLayer(PoolLive, { provides: [Pool], needs: [Url] }),
  })
  const plainAround = (url: string) => Wiring.make(Layer.succeed(Url, url), Plain, StoreLive)
  const declaredAround = (url: string) => Wiring.make(Provider.value(Url, url), Declared, StoreLive)
  const OfPlain = Wiring.make(
    plainAround("orders"),
    Qualifier.provider(Archive, Store, plainAround("archive"), { overrides: [Url] }),
  )
  const OfPrivate = Wiring.make(
    Module.make("Main", { wiring: Wiring.make(Provider.value(Url, "orders"), Declared), exposes: [] }),
    Qualifier.provider(Archive, Store, declaredAround("archive")),
  )

  test.each<[string, Layer.Layer<Qualifier.Qualified<Store, "archive", Store["Service"]>>, string]>([
    ["is of plain layers", Wiring.toLayer(OfPlain), "may need"],
    ["has a private setting there", Wiring.toLayer(OfPrivate), "needs"],
  ])("such a module that %s, and a warning says so", (_, App, needs) =>
    run(
      Layer.provide(
        App,
        logTo((line) => journal.push(line)),
      ),
      function* () {
        expect((yield* Archive).pool.url).toBe("orders")
        expect(journal.join("\n")).toContain(
          `The module Pooling ${needs} Url, which Store[archive] overrides`,
        )
      },
    ),
  )

  test("the plain layers of two modules", () => {
    const First = Module.make("First", {
      wiring: Wiring.make(storage("orders"), Provider.alias(Orders, Store)),
      exposes: [Orders],
    })
    const Second = Module.make("Second", {
      wiring: Wiring.make(storage("archive"), Provider.alias(Archive, Store)),
      exposes: [Archive],
    })
    return run(
      Layer.provide(
        Wiring.toLayer(Wiring.make(First, Second)),
        logTo((line) => journal.push(line)),
      ),
      function* () {
        expect(survey(yield* Orders, yield* Archive)).toEqual({ urls: ["orders", "orders"], caches: 1 })
      },
    )
  })
})
