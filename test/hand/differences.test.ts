/** One test for each row of `docs/differences.md`, named as the row is. Each shows both behaviours. */
import { readFileSync } from "node:fs"
import { Config, Context, Effect, Exit, Fiber, Latch, Layer, Scope } from "effect"
import { HttpRouter, HttpServerResponse } from "effect/http"
import { TestClock } from "effect/testing"
import { Lazy, Lifetime, Module, Provider, Wiring, Wrapper } from "effect-wiring"
import { beforeEach, expect, test, vi } from "vitest"
import { version } from "../support/effect.ts"
import { failure, journal, run, settle } from "../support/run.ts"
import { byHand, recordedLogs, refusalOf, runWith, unchecked } from "./support.ts"
import { inCallersScope } from "./version/effect.ts"

class Db extends Context.Service<Db, string>()("Db") {}
class Repo extends Context.Service<Repo, string>()("Repo") {}
class Mail extends Context.Service<Mail, string>()("Mail") {}
const Level = Context.Reference("Level", { defaultValue: () => "default" })

const { lines, hold, write } = journal()
beforeEach(() => void (lines.length = 0))

const rows: Array<string> = []
const difference = (row: string, body: () => Promise<void>) => {
  rows.push(row)
  test(row, body)
}

const linesOf = async (App: Layer.Layer<never, unknown>) => {
  await Effect.runPromiseExit(Effect.provide(Effect.void, App))
  return lines.splice(0)
}

const DbLive = Layer.effect(Db, hold("Db", "real"))
const DbMock = Layer.succeed(Db, "mock")
const RepoOpen = Layer.effect(Repo, Db)
const RepoSealed = Layer.provide(RepoOpen, DbLive)
const [once, twice] = [
  ["+Db", "-Db"],
  ["+Db", "+Db", "-Db", "-Db"],
]

difference("Two providers of one service are refused", async () => {
  expect(await runWith(byHand(DbLive, DbMock), Db)).toBe("mock")
  expect(await refusalOf(Wiring.make(Provider.value(Db, "real"), DbMock))).toContain(
    "Db has more than one provider",
  )
})

difference("Providers start side by side, before plain layers", async () => {
  const slowly = (name: string) =>
    Effect.as(Effect.all([write(`${name} starts`), settle, write(`${name} is ready`)]), name)
  const Plain = Layer.effectDiscard(write("plain"))
  const [First, Second] = [
    Provider.make(Db, {}, () => slowly("Db")),
    Provider.make(Repo, {}, () => slowly("Repo")),
  ]
  expect(await linesOf(byHand(Plain, First, Second))).toEqual([
    "plain",
    "Db starts",
    "Db is ready",
    "Repo starts",
    "Repo is ready",
  ])
  expect(await linesOf(Wiring.toLayer(Wiring.make(Plain, First, Second)))).toEqual([
    "Db starts",
    "Repo starts",
    "Db is ready",
    "Repo is ready",
    "plain",
  ])
})

difference("A provider sees only its needs, what their layers put out, and what is ambient", async () => {
  const needs = [HttpRouter.HttpRouter] as const
  const Auth = HttpRouter.middleware((handler) =>
    Effect.as(handler, HttpServerResponse.empty({ status: 401 })),
  ).layer
  const Route = HttpRouter.add("GET", "/", Effect.succeed(HttpServerResponse.text("secret")))
  const Admin = Provider.fromLayer(Layer.merge(Route, DbMock), { provides: [Db], needs })
  const served = async (App: Layer.Layer<never, never, HttpRouter.HttpRouter>) => {
    const logs = recordedLogs()
    const { handler, dispose } = HttpRouter.toWebHandler(Layer.provide(App, logs.layer), {
      disableLogger: true,
    })
    const { status } = await handler(new Request("http://localhost/"))
    await dispose()
    return [status, ...logs.lines]
  }
  expect(await served(byHand(Auth, Admin))).toEqual([401])
  expect(await served(Wiring.toLayer(Wiring.make(Auth, Admin), { needs }))).toEqual([
    200,
    expect.stringMatching(/middleware, which Db does not get.*Provider\.ambient/),
  ])
  expect(await served(Wiring.toLayer(Wiring.make(Provider.ambient(Auth), Admin), { needs }))).toEqual([401])
  expect(
    await served(
      Wiring.toLayer(
        Wiring.make(
          Auth,
          Route,
          Provider.make(Db, {}, () => Effect.succeed("db")),
        ),
        { needs },
      ),
    ),
  ).toEqual([401])
})

difference("On Effect 3, two providers that each replace all loggers leave both", async () => {
  const [first, second] = [recordedLogs(), recordedLogs()]
  const First = Provider.fromLayer(Layer.merge(DbMock, first.layer), { provides: [Db], needs: [] })
  const Second = Provider.fromLayer(Layer.merge(Layer.succeed(Mail, ""), second.layer), {
    provides: [Mail],
    needs: [],
  })
  await runWith(byHand(First, Second), Effect.log("by hand"))
  await runWith(Wiring.toLayer(Wiring.make(First, Second)), Effect.log("wired"))
  await runWith(
    Wiring.toLayer(Wiring.make(Provider.ambient(First), Provider.ambient(Second))),
    Effect.log("ambient"),
  )
  const ofTheProgram = ({ lines }: typeof first) => lines.filter((line) => !line.includes("Provider.ambient"))
  expect(ofTheProgram(second)).toEqual(["by hand", "wired", "ambient"])
  expect(ofTheProgram(first)).toEqual(version === 3 ? ["wired"] : [])
})

difference("A failed start interrupts the providers under way", async () => {
  const Failing = Provider.make(Repo, {}, () => Effect.andThen(settle, Effect.fail("refused")))
  const Slow = Provider.make(Db, {}, () => Effect.andThen(hold("Db", ""), Effect.never))
  expect(await linesOf(byHand(Failing, Slow))).toEqual([])
  expect(await linesOf(Wiring.toLayer(Wiring.make(Failing, Slow)))).toEqual(once)
})

difference("One start reports every missing setting of the providers that are ready", async () => {
  const First = Provider.make(Db, {}, () => Config.String("UNSET_DB"))
  const Second = Provider.make(Mail, {}, () => Config.String("UNSET_MAIL"))
  const named = async (App: Layer.Layer<never, unknown>) => [
    ...new Set(String(await failure(Layer.build(App))).match(/UNSET_\w+/g)),
  ]
  expect(await named(byHand(First, Second))).toEqual(["UNSET_DB"])
  expect(await named(Wiring.toLayer(Wiring.make(First, Second)))).toEqual(["UNSET_DB", "UNSET_MAIL"])
})

difference("A plain layer that lacks a service dies with a `WiringError`", async () => {
  expect(String(await failure(Layer.build(byHand(RepoOpen as Layer.Layer<Repo>, DbLive))))).toContain(
    "Service not found: Db",
  )
  expect(await failure(Layer.build(unchecked(Wiring.make(RepoOpen, DbLive))))).toMatchObject({
    _tag: "WiringError",
    message: expect.stringContaining("needs Db, which is listed after it"),
    cause: { message: expect.stringContaining("Service not found: Db") },
  })
})

difference("A start that is interrupted, or a build that takes ten seconds, logs a warning", async () => {
  const entered = Latch.makeUnsafe()
  const Hanging = Layer.effect(Db, Effect.andThen(entered.open, Effect.never))
  const logged = async (App: Layer.Layer<never>) => {
    const logs = recordedLogs()
    Latch.closeUnsafe(entered)
    const start = Effect.gen(function* () {
      const fiber = yield* Effect.forkChild(Effect.provide(Effect.void, App))
      yield* Effect.andThen(entered.await, settle)
      vi.advanceTimersByTime(10_000)
      yield* Effect.andThen(settle, Fiber.interrupt(fiber))
    })
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] })
    await runWith(logs.layer, start).finally(vi.useRealTimers)
    return logs.lines
  }
  expect(await logged(Hanging)).toEqual([])
  expect(
    await logged(Wiring.toLayer(Wiring.make(Provider.fromLayer(Hanging, { provides: [Db], needs: [] })))),
  ).toEqual(["Db has been starting for 10 seconds", "The start was interrupted while it waited for Db"])
})

difference("Two plain layers that set one reference of your own log a warning", async () => {
  const logs = recordedLogs()
  const levelIn = (App: Layer.Layer<never>) => runWith(Layer.provide(App, logs.layer), Level)
  const [First, Second] = [Layer.succeed(Level, "first"), Layer.succeed(Level, "second")]
  expect(await levelIn(byHand(First, Second))).toBe("second")
  expect(await levelIn(unchecked(Wiring.make(Provider.value(Level, "first"), Second)))).toBe("second")
  expect(await levelIn(unchecked(Wiring.make(First, Provider.value(Level, "second"))))).toBe("second")
  expect(logs.lines).toEqual([])
  expect(await levelIn(unchecked(Wiring.make(First, Second)))).toBe("second")
  expect(logs.lines).toEqual([expect.stringContaining("Level comes from two plain layers")])
})

difference("A listed layer is the wiring's own, and is built again if it is also used outside", async () => {
  expect(await linesOf(byHand(RepoSealed, DbLive))).toEqual(once)
  expect(await linesOf(byHand(RepoSealed, Wiring.toLayer(Wiring.make(DbLive))))).toEqual(twice)
})

difference(
  "A wiring with `roots`, an override or a swap shares no sealed layer with the outside",
  async () => {
    const [Real, Fake] = [Provider.value(Mail, "real"), Layer.succeed(Mail, "fake")]
    const App = Wiring.make(Provider.fromLayer(RepoSealed, { provides: [Repo], needs: [] }), Real)
    expect(await linesOf(byHand(DbLive, Wiring.toLayer(App)))).toEqual(once)
    expect(await linesOf(byHand(DbLive, Wiring.toLayer(App, { roots: [Repo] })))).toEqual(twice)
    expect(await linesOf(byHand(DbLive, Wiring.toLayer(Wiring.override(App, Fake))))).toEqual(twice)
    expect(await linesOf(byHand(DbLive, Wiring.toLayer(Wiring.swap(App, Real, Fake))))).toEqual(twice)
  },
)

difference("A mock replaces a sealed layer too, but not one that is built afresh", async () => {
  const swapped = (Sealing: Layer.Layer<Repo>) =>
    Wiring.toLayer(Wiring.swap(Wiring.make(DbLive, Sealing), DbLive, DbMock))
  expect(await runWith(byHand(DbMock, RepoSealed), Repo)).toBe("real")
  expect(await runWith(swapped(RepoSealed), Repo)).toBe("mock")
  expect(await runWith(swapped(Layer.fresh(RepoSealed)), Repo)).toBe("real")
  expect(await runWith(swapped(Layer.succeed(Repo, "")), Effect.provide(Repo, RepoSealed))).toBe("real")
  expect(await runWith(swapped(Layer.effect(Repo, Effect.provide(Db, DbLive))), Repo)).toBe(
    version === 3 ? "real" : "mock",
  )
})

difference("A sealed layer is built again where [an input would differ](sharing.md)", async () => {
  const MailOnRepo = Layer.provide(Layer.effect(Mail, Repo), RepoOpen)
  const App = byHand(DbLive, RepoOpen)
  const inner = Effect.provide(Mail, Layer.provide(MailOnRepo, DbMock))
  expect(await runWith(App, inner)).toBe(version === 3 ? "mock" : "real")
  const Request = Lifetime.make("request", { given: { db: Db }, overrides: [Db], wiring: MailOnRepo })
  const opened = Request.use(({ run }) => run({ db: "mock" }, Mail))
  expect(await runWith(Wiring.toLayer(Wiring.make(DbLive, RepoOpen, Request.provider)), opened)).toBe("mock")
})

difference(
  "A release leaves open what a layer was built from, while another wiring holds that layer",
  async () => {
    const MailOnRepo = () => Layer.provide(Layer.effect(Mail, Repo), RepoOpen)
    const dbOf = (name: string) => Layer.effect(Db, hold(name, name))
    const afterFirstRelease = (tenant: (name: string) => Layer.Layer<Mail>) =>
      run(
        Effect.gen(function* () {
          const [memoMap, first] = [yield* Layer.makeMemoMap, yield* Scope.make()]
          lines.length = 0
          yield* Layer.buildWithMemoMap(tenant("a"), memoMap, first)
          yield* Layer.buildWithMemoMap(tenant("b"), memoMap, yield* Effect.scope)
          yield* Scope.close(first, Exit.void)
          return [...lines]
        }),
      )
    expect(await afterFirstRelease((name) => byHand(dbOf(name), MailOnRepo()))).toEqual(["+a", "+b", "-a"])
    expect(await afterFirstRelease((name) => Wiring.toLayer(Wiring.make(dbOf(name), MailOnRepo())))).toEqual([
      "+a",
      "+b",
    ])
    expect(lines).toEqual(["+a", "+b", "-a", "-b"])
  },
)

difference(
  "A wrapper misses a layer that was built outside the wiring with the wrapped one sealed in",
  async () => {
    const Guard = Wrapper.sync(Db, {}, (db) => `guarded ${db}`)
    const MailLive = Layer.provide(Layer.effect(Mail, Repo), RepoSealed)
    const App = Wiring.make(DbLive, Guard, MailLive)
    const logs = recordedLogs()
    expect(await runWith(byHand(logs.layer, RepoSealed, Wiring.toLayer(App)), Effect.tap(Mail, settle))).toBe(
      "real",
    )
    expect(logs.lines).toEqual([
      expect.stringContaining("The layer of Db has also been built outside the wiring"),
    ])
    expect(await runWith(byHand(RepoSealed, Wiring.toLayer(App, { roots: [Mail] })), Mail)).toBe(
      "guarded real",
    )
  },
)

difference("A module with `exposes` also keeps in the references that it sets", async () => {
  const wiring = Layer.merge(DbLive, Layer.succeed(Level, "set"))
  expect(await runWith(wiring, Level)).toBe("set")
  expect(await runWith(Wiring.toLayer(Module.make("Db", { wiring, exposes: [Db] })), Level)).toBe("default")
  expect(await runWith(Wiring.toLayer(Module.make("Db", { wiring, exposes: [Db, Level] })), Level)).toBe(
    "set",
  )
})

difference("A layer that needs a `Scope` is released in its turn", async () => {
  const Unscoped = inCallersScope(Repo, Effect.andThen(Db, hold("Repo", "repo")))
  await run(Effect.provide(Repo, byHand(DbLive, Unscoped)))
  expect(lines.splice(0)).toEqual(["+Db", "+Repo", "-Db", "-Repo"])
  await run(Effect.provide(Repo, Wiring.toLayer(Wiring.make(DbLive, Unscoped), { needs: [Scope.Scope] })))
  expect(lines.splice(0)).toEqual(["+Db", "+Repo", "-Repo", "-Db"])
})

difference(
  "An opener cannot replace a service of a lifetime, or one that the program is not shown",
  async () => {
    const RepoLive = Provider.sync(Repo, { db: Db }, ({ db }) => db)
    const DbReal = Provider.value(Db, "real")
    const Request = Lifetime.make("request", { wiring: RepoLive })
    const Tenant = Lifetime.make("tenant", { wiring: Wiring.make(DbReal, Request.provider) })
    const App = Wiring.make(DbReal, Request.provider)
    const request = Effect.provideService(
      Request.use(({ run }) => run({}, Repo)),
      Db,
      "opener's",
    )
    expect(await runWith(DbReal, Effect.provideService(Effect.provide(Repo, RepoLive), Db, "opener's"))).toBe(
      "opener's",
    )
    expect(await runWith(Wiring.toLayer(App), request)).toBe("opener's")
    expect(await runWith(Wiring.toLayer(App, { roots: [Request] }), request)).toBe("real")
    expect(
      await runWith(
        Wiring.toLayer(Wiring.make(Tenant.provider)),
        Tenant.use(({ run }) => run({}, request)),
      ),
    ).toBe("real")
  },
)

difference("What callers share is built in the application's context", async () => {
  const LazyDb = Lazy.make(Db, Layer.effect(Db, Level))
  const asCaller = Effect.provideService(Level, "caller's")
  expect(await run(Effect.flatMap(Effect.cached(Level), asCaller))).toBe("caller's")
  expect(await runWith(Wiring.toLayer(Wiring.make(LazyDb.provider)), asCaller(Effect.flatten(LazyDb)))).toBe(
    "default",
  )
})

/** The first of two callers gives up, and then `after` runs. Gives how the second has ended, if it has. */
const secondCaller = Effect.fnUntraced(function* (get: Effect.Effect<string>, after: Effect.Effect<unknown>) {
  const first = yield* Effect.tap(Effect.forkChild(get), settle)
  let outcome = "still waits"
  const note = (exit: Exit.Exit<string>) =>
    Effect.sync(() => void (outcome = Exit.isSuccess(exit) ? exit.value : "interrupted"))
  yield* Effect.tap(Effect.forkChild(Effect.onExit(get, note)), settle)
  yield* Effect.all([Fiber.interrupt(first), settle, after, settle])
  return outcome
})

difference("What callers share goes on when the first of them is interrupted", async () => {
  const gate = Latch.makeUnsafe()
  const connect = Effect.as(
    Effect.onInterrupt(gate.await, () => write("interrupted")),
    "db",
  )
  const LazyDb = Lazy.make(Db, Layer.effect(Db, connect))
  const App = Wiring.toLayer(Wiring.make(LazyDb.provider))
  expect(
    await runWith(
      App,
      Effect.flatMap(LazyDb, (get) => secondCaller(get, gate.open)),
    ),
  ).toBe("db")
  expect(lines).toEqual([])
  Latch.closeUnsafe(gate)
  const memoMap = Effect.runSync(Layer.makeMemoMap)
  const Shared = Layer.effect(Db, connect)
  const byMemoMap = Effect.scopedWith((scope) =>
    Effect.as(Layer.buildWithMemoMap(Shared, memoMap, scope), "db"),
  )
  expect(await run(secondCaller(byMemoMap, gate.open))).toBe("interrupted")
})

difference("A shared build that holds others up for too long is begun again", async () => {
  let tries = 0
  const connect = Effect.suspend(() => (++tries % 2 === 1 ? Latch.makeUnsafe().await : Effect.void))
  const Hanging = Layer.effect(Db, Effect.as(connect, "db"))
  const LazyDb = Lazy.make(Db, Hanging)
  const logs = recordedLogs()
  const App = Layer.provideMerge(
    Wiring.toLayer(Wiring.make(LazyDb.provider)),
    Layer.merge(TestClock.layer(), logs.layer),
  )
  const wait = TestClock.adjust("1 hour")
  expect(
    await runWith(
      App,
      Effect.flatMap(LazyDb, (get) => secondCaller(get, wait)),
    ),
  ).toBe("db")
  expect(logs.lines).toEqual(["The lazy Db has been building for too long, and begins again"])
  const begunByAnother = Effect.flatMap(Effect.forkChild(Effect.provide(Db, Hanging)), (fiber) =>
    secondCaller(Effect.flatten(Fiber.await(fiber)), wait),
  )
  expect(await runWith(App, begunByAnother)).toBe("still waits")
})

difference("On Effect 4, the context of a `run` has the key `effect-wiring/Marks`", async () => {
  const Request = Lifetime.make("request", { wiring: RepoOpen })
  const App = Wiring.toLayer(Wiring.make(DbLive, Request.provider))
  const hasKey = Effect.map(
    Effect.serviceOption(Context.Service("effect-wiring/Marks")),
    ({ _tag }) => _tag === "Some",
  )
  expect(await runWith(App, Effect.provide(hasKey, RepoOpen))).toBe(false)
  expect(
    await runWith(
      App,
      Request.use((request) => request.run({}, hasKey)),
    ),
  ).toBe(version === 4)
})

difference("Shutdown interrupts a `run` under way, and refuses later ones", async () => {
  const Request = Lifetime.make("request", { wiring: RepoOpen })
  const App = Wiring.toLayer(Wiring.make(DbLive, Request.provider))
  const gate = Latch.makeUnsafe()
  const left = <R>(request: Effect.Effect<void, never, R>) => Effect.tap(Effect.forkDetach(request), settle)
  const plain = await runWith(App, left(Effect.provide(gate.await, RepoOpen)))
  const [opener, opened] = await runWith(
    App,
    Effect.all([Request, left(Request.use(({ run }) => run({}, gate.await)))]),
  )
  gate.openUnsafe()
  expect((await run(Fiber.awaitAll([plain, opened]))).map(Exit.hasInterrupts)).toEqual([false, true])
  expect(String(await failure(opener.run({}, Effect.void)))).toContain("used after it had been released")
})

test("the docs have these rows, and no other", () => {
  const page = readFileSync(new URL("../../docs/differences.md", import.meta.url), "utf8")
  expect([...page.matchAll(/^\| (.*?) +\|/gm)].slice(2).map(([, row]) => row)).toEqual(rows)
})
