/** `LayerMap`, a tracer and `TestClock`, by hand and in a wiring. */
import { Clock, Context, Effect, Fiber, Latch, Layer, LayerMap, Option, type Tracer } from "effect"
import { TestClock } from "effect/testing"
import { Lifetime, Provider, Wiring } from "effect-wiring"
import { beforeEach, describe, expect, test } from "vitest"
import { journal, settle } from "../support/run.ts"
import { byHand, runWith } from "./support.ts"
import { traceTo } from "./version/effect.ts"

class Pool extends Context.Service<Pool, string>()("Pool") {}
class Db extends Context.Service<Db, string>()("Db") {}
class Repo extends Context.Service<Repo, string>()("Repo") {}

const { lines, hold } = journal()
beforeEach(() => void (lines.length = 0))

describe("LayerMap", () => {
  class Tenant extends Context.Service<Tenant, string>()("Tenant") {}
  class Tenants extends Context.Service<Tenants, LayerMap.LayerMap<string, Db>>()("Tenants") {}

  const PoolLive = Layer.effect(Pool, hold("Pool", "pool"))
  const RepoLive = Layer.provide(Layer.effect(Repo, Pool), PoolLive)
  const dbOf = (tenant: string) => Pool.use((pool) => hold(tenant, `${tenant} on ${pool}`))
  const DbOf = (tenant: string) => Layer.provide(Layer.effect(Db, dbOf(tenant)), PoolLive)
  const tenants = (lookup: (tenant: string) => Layer.Layer<Db>) =>
    LayerMap.make(lookup, { idleTimeToLive: "1 hour" })

  const visits = Effect.gen(function* () {
    const map = yield* Tenants
    const answers = yield* Effect.forEach(["a", "b", "a"], (tenant) => Effect.provide(Db, map.get(tenant)))
    yield* map.invalidate("a")
    return [...answers, yield* Effect.provide(Db, map.get("a"))]
  })
  const outcome = async (App: Layer.Layer<Tenants>) => [await runWith(App, visits), lines.splice(0)]

  const DbOfTenant = Provider.make(Db, { tenant: Tenant, pool: Pool }, ({ tenant }) => dbOf(tenant))
  const wiringOf = (tenant: string) =>
    Wiring.toLayer(Wiring.make(DbOfTenant, Provider.value(Tenant, tenant)), { needs: [Pool] }).pipe(
      Layer.provide(PoolLive),
    )
  const RepoDeclared = Provider.fromLayer(RepoLive, { provides: [Repo], needs: [] })

  test.each<[string, Layer.Layer<Tenants>]>([
    ["as a plain layer", Wiring.toLayer(Wiring.make(RepoLive, Layer.effect(Tenants, tenants(DbOf))))],
    [
      "as a provider",
      Wiring.toLayer(
        Wiring.make(
          Provider.make(Tenants, { repo: Repo }, () => tenants(DbOf)),
          RepoDeclared,
        ),
      ),
    ],
    [
      "after a wiring",
      byHand(Wiring.toLayer(Wiring.make(RepoDeclared)), Layer.effect(Tenants, tenants(DbOf))),
    ],
    ["with a wiring for each key", byHand(RepoLive, Layer.effect(Tenants, tenants(wiringOf)))],
  ])("builds each key once, and shares the application's pool: %s", async (_, App) => {
    const expected = await outcome(byHand(RepoLive, Layer.effect(Tenants, tenants(DbOf))))
    expect(expected[1]!.filter((line) => line.startsWith("+"))).toEqual(["+Pool", "+a", "+b", "+a"])
    expect(await outcome(App)).toEqual(expected)
  })
})

describe("a tracer", () => {
  const spans: Array<Tracer.Span> = []
  const Tracing = traceTo(spans)
  const exported = async (App: Layer.Layer<never, string>, program: Effect.Effect<unknown> = Effect.void) => {
    await Effect.runPromiseExit(Effect.provide(Effect.withSpan(program, "program"), App))
    return spans.splice(0).map(({ name, parent, status }) => ({
      name,
      parent: Option.getOrUndefined(Option.map(parent, (span) => span._tag === "Span" && span.name)),
      ended: status._tag === "Ended" && status.exit._tag,
    }))
  }
  const traced = (name: string) =>
    Effect.acquireRelease(Effect.withSpan(Effect.succeed(name), `open ${name}`), () =>
      Effect.withSpan(Effect.void, `close ${name}`),
    )

  const PoolLive = Layer.withSpan(Layer.effect(Pool, traced("Pool")), "Pool layer")
  const DbLive = Layer.effect(Db, Effect.andThen(Pool, traced("Db")))
  const PoolDeclared = Provider.fromLayer(PoolLive, { provides: [Pool], needs: [] })
  const DbProvider = Provider.make(Db, { pool: Pool }, () => traced("Db"))

  test.each<[string, () => Layer.Layer<never>]>([
    ["listed before plain layers", () => Wiring.toLayer(Wiring.make(Tracing, PoolLive, DbLive))],
    ["outside", () => byHand(Tracing, Wiring.toLayer(Wiring.make(DbProvider, PoolDeclared)))],
    ["ambient", () => Wiring.toLayer(Wiring.make(DbProvider, PoolDeclared, Provider.ambient(Tracing)))],
    [
      "ambient, with roots",
      () => Wiring.toLayer(Wiring.make(DbProvider, PoolDeclared, Provider.ambient(Tracing)), { roots: [Db] }),
    ],
  ])("exports the spans of the hand wiring, and no other: %s", async (_, App) => {
    const expected = await exported(byHand(Tracing, PoolLive, DbLive))
    expect(expected).toHaveLength(6)
    expect(await exported(App())).toEqual(expected)
  })

  test("exports no span of the wiring's own when a start fails", async () => {
    const refusal = Effect.withSpan(Effect.fail("refused"), "connect")
    const expected = await exported(byHand(Tracing, PoolLive, Layer.effect(Db, refusal)))
    expect(expected).toContainEqual({ name: "connect", parent: undefined, ended: "Failure" })
    const App = Wiring.make(
      PoolDeclared,
      Provider.make(Db, { pool: Pool }, () => refusal),
    )
    expect(await exported(byHand(Tracing, Wiring.toLayer(App)))).toEqual(expected)
  })

  test("that is ambient exports the spans of a lifetime under its caller's", async () => {
    const Request = Lifetime.make("request", { wiring: DbProvider })
    const App = Wiring.toLayer(Wiring.make(Request.provider, PoolDeclared, Provider.ambient(Tracing)))
    const expected = await exported(
      byHand(Tracing, PoolLive),
      Effect.provide(Db, DbLive) as Effect.Effect<unknown>,
    )
    expect(expected).toContainEqual({ name: "close Db", parent: "program", ended: "Success" })
    expect(await exported(App, Request.use(({ run }) => run({}, Db)) as Effect.Effect<unknown>)).toEqual(
      expected,
    )
  })
})

describe("TestClock", () => {
  const ticking = Effect.gen(function* () {
    const tick = Effect.map(Clock.currentTimeMillis, (now) => lines.push(`tick ${now}`))
    yield* Effect.addFinalizer(() => Effect.map(Clock.currentTimeMillis, (now) => lines.push(`stop ${now}`)))
    yield* Effect.forkScoped(Effect.forever(Effect.andThen(Effect.sleep(1000), tick)))
    return "db"
  })
  const DbLive = Layer.effect(Db, ticking)
  const DbProvider = Provider.make(Db, {}, () => ticking)

  test.each<[string, () => Layer.Layer<never>]>([
    ["by hand", () => byHand(TestClock.layer(), DbLive)],
    ["listed before a plain layer", () => Wiring.toLayer(Wiring.make(TestClock.layer(), DbLive))],
    ["outside", () => byHand(TestClock.layer(), Wiring.toLayer(Wiring.make(DbProvider)))],
    ["ambient", () => Wiring.toLayer(Wiring.make(DbProvider, Provider.ambient(TestClock.layer())))],
  ])("drives a service's schedule, and is still its clock at release: %s", async (_, App) => {
    await runWith(App(), Effect.andThen(settle, TestClock.adjust(2500)))
    expect(lines).toEqual(["tick 1000", "tick 2000", "stop 2500"])
  })

  test("times out a start that hangs, which releases what was built", async () => {
    const entered = Latch.makeUnsafe()
    const App = Wiring.make(
      Provider.make(Pool, {}, () => hold("Pool", "pool")),
      Provider.make(Db, { pool: Pool }, () => Effect.andThen(entered.open, Effect.never)),
    )
    const start = Effect.gen(function* () {
      const fiber = yield* Effect.forkChild(
        Effect.timeoutOption(Effect.provide(Db, Wiring.toLayer(App)), 1000),
      )
      yield* entered.await
      yield* TestClock.adjust(1000)
      return yield* Fiber.join(fiber)
    })
    expect(await runWith(TestClock.layer(), start)).toEqual(Option.none())
    expect(lines).toEqual(["+Pool", "-Pool"])
  })
})
