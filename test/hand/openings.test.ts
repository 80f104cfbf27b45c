/** In whose context a lifetime, a lazy service and the other late builds run. */
import { Context, Effect, Fiber, Latch, Layer, type Scope } from "effect"
import { Choice, Events, Lazy, Lifetime, Provider, Reloadable, Wiring } from "effect-wiring"
import { beforeEach, describe, expect, test } from "vitest"
import { journal, settle } from "../support/run.ts"
import { annotations, configured, configuredAs, runWith, spanPath } from "./support.ts"

class Pool extends Context.Service<Pool, string>()("Pool") {}
class Key extends Context.Service<Key, string>()("Key") {}
class Work extends Context.Service<Work, string>()("Work") {}
class Callers extends Context.Service<Callers, string>()("Callers") {}

const { lines, hold } = journal()
const seen: Array<unknown> = []
beforeEach(() => void (lines.length = seen.length = 0))

const look = Effect.map(
  Effect.all({
    span: spanPath,
    annotations,
    config: configured,
    service: Effect.map(Effect.serviceOption(Callers), (found) => found._tag),
  }),
  (view) => void seen.push(view),
)
const looking = Effect.as(
  Effect.acquireRelease(look, () => look),
  "work",
)
const forms = [
  ["a provider", Provider.make(Work, {}, () => looking)],
  ["a plain layer", Layer.effect(Work, looking)],
] as Array<[string, Layer.Layer<Work>]>

const asCaller = <A, E, R>(effect: Effect.Effect<A, E, R>) =>
  effect.pipe(
    Effect.withSpan("request"),
    Effect.annotateLogs("user", "ada"),
    Effect.provideService(Callers, "mine"),
    Effect.provide(configuredAs("caller")),
  )
const started = <Out, E>(App: Layer.Layer<Out, E>) =>
  App.pipe(Layer.withSpan("start"), Layer.provideMerge(configuredAs("application")))

const callers = { span: "request", annotations: { user: "ada" }, config: "caller", service: "Some" }
const applications = { span: "start", annotations: {}, config: "application", service: "None" }

describe.each(forms)("%s that is built for one caller", (_, WorkLive) => {
  const Request = Lifetime.make("request", { wiring: WorkLive })
  const App = started(Wiring.toLayer(Wiring.make(Request.provider)))

  test.each<[string, Effect.Effect<unknown, never, (typeof Request)["Identifier"]>]>([
    ["Effect.provide", Effect.provide(Work, Layer.effect(Work, looking))],
    ["run", Request.use((request) => request.run({}, Work))],
    ["open", Effect.scoped(Request.use((request) => request.open({})))],
  ])(
    "has the caller's span, annotations, config and services, at acquire and release: %s",
    async (_, use) => {
      await runWith(App, asCaller(use))
      expect(seen).toEqual([callers, callers])
    },
  )
})

describe.each(forms)("%s that callers share", (_, WorkLive) => {
  test("behind Lazy has the application's context, not its first caller's", async () => {
    const LazyWork = Lazy.make(Work, WorkLive)
    await runWith(started(Wiring.toLayer(Wiring.make(LazyWork.provider))), asCaller(Effect.flatten(LazyWork)))
    expect(seen).toEqual([applications, applications])
  })

  test("in a keyed opening has the application's context", async () => {
    const Session = Lifetime.keyed("session", {
      key: Key,
      wiring: WorkLive,
      idleTimeToLive: "1 hour",
      capacity: 9,
    })
    const visit = Session.use((session) => Effect.andThen(session.run("a", look), session.close("a")))
    await runWith(started(Wiring.toLayer(Wiring.make(Session.provider))), asCaller(visit))
    expect(seen).toEqual([applications, callers, applications])
  })

  test("in a reloadable part has the application's context, whoever reloads it", async () => {
    const Part = Reloadable.make("Part", { wiring: WorkLive, exposes: [] })
    await runWith(
      started(Wiring.toLayer(Wiring.make(Part.provider))),
      asCaller(Part.use((part) => part.reload)),
    )
    expect(seen).toEqual(Array(4).fill(applications))
  })
})

test("a delivery that nobody awaits has the application's context, and one that is awaited the caller's", async () => {
  const Placed = Events.make<number>()("Placed")
  const App = Wiring.make(
    Placed.provider,
    Provider.value(Placed.observer("look"), () => look),
  )
  const publish = Placed.use(({ publish }) => Effect.andThen(publish(1), publish(2, { wait: false })))
  await runWith(started(Wiring.toLayer(App)), asCaller(publish))
  expect(seen).toEqual([callers, applications])
})

describe("an opener that has put another service in the place of the application's", () => {
  class Db extends Context.Service<Db, string>()("Db") {}
  class Repo extends Context.Service<Repo, string>()("Repo") {}
  const RepoLive = Provider.sync(Repo, { db: Db }, ({ db }) => db)
  const DbLive = Provider.value(Db, "pool")
  const inTransaction = Effect.provideService(Db, "transaction")

  test.each<[string, Layer.Layer<Repo, unknown, Db>]>([
    ["a provider", RepoLive],
    ["a plain layer", Layer.effect(Repo, Db)],
    ["a choice", Choice.make(Repo, {}, () => Effect.succeed("sql"), { sql: RepoLive }) as never],
  ])("hands it to %s of the opening, as Effect.provide does", async (_, wiring) => {
    const Request = Lifetime.make("request", { wiring })
    const request = Request.use(({ run }) => run({}, Repo))
    const program = Effect.all([inTransaction(request), request])
    expect(await runWith(Wiring.toLayer(Wiring.make(DbLive, Request.provider)), program)).toEqual([
      "transaction",
      "pool",
    ])
    const Plain = Wiring.make(Layer.succeed(Db, "pool"), Request.provider)
    expect(await runWith(Wiring.toLayer(Plain), program)).toEqual(["transaction", "pool"])
  })

  test("does not hand it to what callers share", async () => {
    const LazyRepo = Lazy.make(Repo, RepoLive)
    const App = Wiring.toLayer(Wiring.make(DbLive, LazyRepo.provider))
    expect(await runWith(App, inTransaction(Effect.flatten(LazyRepo)))).toBe("pool")
  })

  test("is not one that only has what the application was started under", async () => {
    const Request = Lifetime.make("request", { wiring: RepoLive })
    const opener = Effect.map(
      Layer.build(Wiring.toLayer(Wiring.make(DbLive, Request.provider))),
      Context.get(Request),
    )
    const program = Effect.scoped(Effect.flatMap(opener, ({ run }) => run({}, Repo)))
    expect(await runWith(Layer.succeed(Db, "outer"), program)).toBe("pool")
  })
})

describe("a run inside a run", () => {
  const Request = Lifetime.make("request", {
    wiring: Provider.sync(Work, { pool: Pool, key: Key }, ({ pool, key }) => `${pool} of ${key}`),
  })
  const Session = Lifetime.keyed("session", {
    key: Key,
    wiring: Wiring.make(Request.provider),
    idleTimeToLive: "1 hour",
    capacity: 9,
  })
  const PoolLive = Provider.value(Pool, "pool")

  test("has the services of every level", async () => {
    const visit = Request.use((request) => request.run({}, Effect.all([Work, Key, Pool])))
    const App = Wiring.toLayer(Wiring.make(Session.provider, PoolLive))
    expect(
      await runWith(
        App,
        Session.use((session) => session.run("ada", visit)),
      ),
    ).toEqual(["pool of ada", "ada", "pool"])
  })

  const Job = Lifetime.make("job", {
    given: { key: Key },
    wiring: Provider.make(Work, { key: Key, pool: Pool }, ({ key }) => hold(key, key)),
  })
  const Jobs = Wiring.toLayer(Wiring.make(Job.provider, PoolLive))

  test("of the same lifetime has its own services, and leaves the outer one's", async () => {
    const nested = Job.use(({ run }) =>
      run({ key: "outer" }, Effect.all([Work, run({ key: "inner" }, Work), Work, Pool])),
    )
    expect(await runWith(Jobs, nested)).toEqual(["outer", "inner", "outer", "pool"])
    expect(lines).toEqual(["+outer", "+inner", "-inner", "-outer"])
  })

  test("of the same lifetime builds its plain layers anew", async () => {
    const Plain = Lifetime.make("plain", { given: { key: Key }, wiring: Layer.effect(Work, Key) })
    const nested = Plain.use(({ run }) =>
      run({ key: "outer" }, Effect.all([Work, run({ key: "inner" }, Work)])),
    )
    expect(await runWith(Wiring.toLayer(Wiring.make(Plain.provider)), nested)).toEqual(["outer", "inner"])
  })

  // A cost that doubled with each level would not let either of these two end.
  test("200 deep still finds the application's services, and misses what is not there", async () => {
    const innermost = Effect.all([
      Work,
      Pool,
      Effect.map(Effect.serviceOption(Callers), (found) => found._tag),
    ])
    const nested = Job.use(({ run }) => {
      const down = (depth: number): Effect.Effect<Array<string>, never, Pool> =>
        run({ key: `${depth}` }, depth === 200 ? innermost : Effect.suspend(() => down(depth + 1)))
      return down(1)
    })
    expect(await runWith(Jobs, nested)).toEqual(["200", "pool", "None"])
    expect(lines).toHaveLength(400)
  })

  test("a job may fork its successor 1,000 times", async () => {
    const done = Latch.makeUnsafe()
    const chain = Job.use(({ run }) => {
      const job = (count: number): Effect.Effect<unknown, never, Pool> =>
        run(
          { key: `${count}` },
          Effect.andThen(
            Effect.all([Pool, Work, Effect.serviceOption(Callers)]),
            count === 1000
              ? done.open
              : Effect.asVoid(Effect.forkDetach(Effect.suspend(() => job(count + 1)))),
          ),
        )
      return Effect.andThen(job(1), done.await)
    })
    await runWith(Jobs, chain)
    expect(lines).toHaveLength(2000)
  })
})

describe("a keyed lifetime", () => {
  let builds = 0
  beforeEach(() => void (builds = 0))
  const open: Effect.Effect<string, never, Scope.Scope> = Effect.suspend(() => {
    const name = `${++builds}`
    return Effect.andThen(Effect.yieldNow, hold(name, name))
  })
  const Session = Lifetime.keyed("session", {
    key: Key,
    wiring: Provider.make(Work, {}, () => open),
    idleTimeToLive: "1 hour",
    capacity: 9,
  })
  const App = Wiring.toLayer(Wiring.make(Session.provider))

  test("closed during a run releases the old opening at that run's end, and keeps the new one", () =>
    runWith(
      App,
      Effect.gen(function* () {
        const session = yield* Session
        const [entered, gate] = [Latch.makeUnsafe(), Latch.makeUnsafe()]
        const old = yield* Effect.forkChild(session.run("a", Effect.andThen(entered.open, gate.await)))
        yield* entered.await
        yield* session.close("a")
        expect(yield* session.run("a", Work)).toBe("2")
        expect(lines).toEqual(["+1", "+2"])
        yield* gate.open
        yield* Fiber.join(old)
        yield* settle
        expect(lines).toEqual(["+1", "+2", "-1"])
        expect(yield* session.run("a", Work)).toBe("2")
        yield* session.close("a")
        expect(lines).toEqual(["+1", "+2", "-1", "-2"])
      }),
    ))

  test("builds once for three first runs that race", async () => {
    const race = Session.use((session) =>
      Effect.all(Effect.replicate(session.run("a", Work), 3), { concurrency: "unbounded" }),
    )
    expect(await runWith(App, race)).toEqual(["1", "1", "1"])
    expect(lines).toEqual(["+1", "-1"])
  })

  test("goes on building for the second run when the first is interrupted", () =>
    runWith(
      App,
      Effect.gen(function* () {
        const session = yield* Session
        const first = yield* Effect.forkChild(session.run("a", Work), { startImmediately: true })
        const second = yield* Effect.forkChild(session.run("a", Work), { startImmediately: true })
        yield* Fiber.interrupt(first)
        expect(yield* Fiber.join(second)).toBe(yield* session.run("a", Work))
      }),
    ))
})
