import { Context, Effect, Exit, Fiber, Latch, Layer, ManagedRuntime, Scope } from "effect"
import { Lifetime, Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { version } from "../support/effect.ts"
import { collect, failureOf, faultOf, heapGrowth, makeJournal, run } from "./support.ts"

class Pool extends Context.Service<Pool, { readonly name: string }>()("Pool") {}
class RequestId extends Context.Service<RequestId, number>()("RequestId") {}
class Connection extends Context.Service<Connection, { readonly pool: Pool["Service"] }>()("Connection") {}
class Repo extends Context.Service<Repo, { readonly connection: Connection["Service"] }>()("Repo") {}

const { journal, note, count, resource } = makeJournal()

const PoolLive = Provider.make(Pool, {}, () => resource("Pool", { name: "main" }))
const ConnectionLive = Provider.make(Connection, { pool: Pool }, ({ pool }) =>
  resource("Connection", { pool }),
)
const RepoLive = Provider.sync(Repo, { connection: Connection }, (needs) => needs)

const Request = Lifetime.make("request", {
  given: { id: RequestId },
  wiring: Wiring.make(RepoLive, ConnectionLive),
})
const App = Wiring.make(Request.provider, PoolLive)

const oneRequest = ["open Pool", "open Connection", "close Connection", "close Pool"]

test("a request builds each service once, and releases it at its end", () =>
  run(Wiring.toLayer(App), function* () {
    const [id, repo, connection] = yield* (yield* Request).run(
      { id: 7 },
      Effect.all([RequestId, Repo, Connection]),
    )
    expect(id).toBe(7)
    expect(repo.connection).toBe(connection)
    expect(journal).toEqual(["open Pool", "open Connection", "close Connection"])
  }))

test("100 requests at once have 100 connections and one pool, which stays open", () =>
  run(Wiring.toLayer(App), function* () {
    const request = yield* Request
    const allOpen = Latch.makeUnsafe()
    const handler = Effect.gen(function* () {
      if (count("open Connection") === 100) yield* allOpen.open
      yield* allOpen.await
      return { id: yield* RequestId, connection: yield* Connection }
    })
    const ids = Array.from({ length: 100 }, (_, id) => id)
    const seen = yield* Effect.forEach(ids, (id) => request.run({ id }, handler), {
      concurrency: "unbounded",
    })
    expect(seen.map(({ id }) => id)).toEqual(ids)
    expect(new Set(seen.map(({ connection }) => connection)).size).toBe(100)
    expect(new Set(seen.map(({ connection }) => connection.pool)).size).toBe(1)
    expect([count("close Connection"), count("close Pool")]).toEqual([100, 0])
  }))

test("success, failure and interruption each release once, and the finalizer is told which", () => {
  const Ending = Provider.make(Connection, { id: RequestId }, ({ id }) =>
    Effect.acquireRelease(Effect.succeed({ pool: { name: "" } }), (_, exit) =>
      note(`${id} ${Exit.isSuccess(exit) ? "committed" : "rolled back"}`),
    ),
  )
  return run(Wiring.toLayer(Wiring.override(App, Ending), { roots: [Request] }), function* () {
    const request = yield* Request
    const started = Latch.makeUnsafe()
    expect(yield* request.run({ id: 1 }, Effect.succeed("done"))).toBe("done")
    expect(yield* Effect.flip(request.run({ id: 2 }, Effect.fail("broken")))).toBe("broken")
    const hanging = yield* Effect.forkChild(
      request.run({ id: 3 }, Effect.andThen(started.open, Effect.never)),
    )
    yield* started.await
    yield* Fiber.interrupt(hanging)
    expect(journal).toEqual(["1 committed", "2 rolled back", "3 rolled back"])
  })
})

test("a request that fails to open releases what it had, and gives the provider's error", () => {
  const NoRepo = Provider.make(Repo, { connection: Connection }, () => Effect.fail("no table" as const))
  const Broken = Lifetime.make("request", { wiring: Wiring.make(NoRepo, ConnectionLive) })
  return run(Wiring.toLayer(Wiring.make(Broken.provider, PoolLive)), function* () {
    const error: "no table" = yield* Effect.flip((yield* Broken).run({}, note("handled")))
    expect(error).toBe("no table")
    expect(journal).toEqual(["open Pool", "open Connection", "close Connection"])
  })
})

test("use outside a request is rejected", async () => {
  // @ts-expect-error the program (application) needs Connection (request), which ends sooner
  const layer = Wiring.toLayer(App, { roots: [Connection] })
  expect(await faultOf(layer)).toBe("the program (application) needs Connection (request), which ends sooner")
})

test("what a request needs from the application is checked with the application", async () => {
  // @ts-expect-error Pool has no provider; Connection needs it (in request)
  const layer = Wiring.toLayer(Wiring.make(Request.provider))
  expect(await faultOf(layer)).toBe("Pool has no provider; Connection needs it (in request)")
})

test("an override of the application reaches into its requests", () => {
  const mock = { pool: { name: "mock" } }
  return run(Wiring.toLayer(Wiring.override(App, Layer.succeed(Connection, mock))), function* () {
    expect((yield* (yield* Request).run({ id: 1 }, Repo)).connection).toBe(mock)
    expect(journal).toEqual(["open Pool"])
  })
})

const WithOwnPool = Wiring.make(ConnectionLive, Provider.value(Pool, { name: "own" }))

test("a service in both the request and the application is a duplicate", async () => {
  const Report = Lifetime.make("report", { wiring: WithOwnPool })
  // @ts-expect-error Pool has more than one provider
  const layer = Wiring.toLayer(Wiring.make(Report.provider, PoolLive))
  expect(await faultOf(layer)).toContain("Pool has more than one provider")
})

test("unless the lifetime states that it overrides it", () => {
  const Report = Lifetime.make("report", { wiring: WithOwnPool, overrides: [Pool] })
  return run(Wiring.toLayer(Wiring.make(Report.provider, PoolLive)), function* () {
    const [pool, connection] = yield* (yield* Report).run({}, Effect.all([Pool, Connection]))
    expect([pool.name, connection.pool.name, (yield* Pool).name]).toEqual(["own", "own", "main"])
  })
})

test("shutdown interrupts a request under way and releases it first; a later one is refused", async () => {
  const request = await run(Wiring.toLayer(App), function* () {
    const started = Latch.makeUnsafe()
    yield* Effect.forkDetach((yield* Request).run({ id: 1 }, Effect.andThen(started.open, Effect.never)))
    yield* started.await
    return yield* Request
  })
  expect(await Effect.runPromise(failureOf(request.run({ id: 2 }, Effect.void)))).toMatchObject({
    message: "request lifetime was used after it had been released",
  })
  expect(journal).toEqual(oneRequest)
})

test("of 10,000 closed openings none is retained, and shutdown closes the one left open first", async () => {
  const runtime = ManagedRuntime.make(Wiring.toLayer(App))
  const request = await runtime.runPromise(Request)
  await runtime.runPromise(request.open({ id: 0 }).pipe(Scope.provide(Scope.makeUnsafe())))

  const weakly = Effect.map(
    request.open({ id: 1 }),
    (services) => new WeakRef(Context.get(services, Connection)),
  )
  const closed = await runtime.runPromise(Effect.replicateEffect(Effect.scoped(weakly), 10_000))
  await runtime.runPromise(collect)
  expect(closed.filter((connection) => connection.deref())).toHaveLength(0)
  expect(count("close Connection")).toBe(10_000)

  journal.length = 0
  await runtime.dispose()
  expect(journal).toEqual(["close Connection", "close Pool"])
})

// A request takes several times as long on Effect 3.
const many = version === 4 ? 100_000 : 20_000

test(`after ${many} requests the heap is within 5 MB of where it began`, () => {
  let released = 0
  const Counted = Provider.make(Connection, { pool: Pool }, (needs) =>
    Effect.acquireRelease(Effect.succeed(needs), () => Effect.sync(() => released++)),
  )
  return run(Wiring.toLayer(Wiring.override(App, Counted)), function* () {
    const request = yield* Request
    const requests = Effect.gen(function* () {
      for (let id = 0; id < many; id++) yield* request.run({ id }, Repo)
    })
    expect(yield* heapGrowth(requests)).toBeLessThan(5)
    expect(released).toBe(many)
  })
})
