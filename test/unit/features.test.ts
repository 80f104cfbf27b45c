/** Each feature's main path, on both versions of Effect. `test/scenarios/` goes into depth, on Effect 4. */
import { Context, Deferred, Effect, Exit, Fiber, Layer, Queue, Scope, Stream } from "effect"
import {
  Choice,
  Collection,
  Events,
  Keyed,
  Lazy,
  Lifetime,
  Plugin,
  Provider,
  Qualifier,
  Reloadable,
  Wiring,
  Wrapper,
} from "effect-wiring"
import { expect, test } from "vitest"
import { makeContext, updateContext } from "../../src/internal/effect.ts"
import { fork, functionStyle, HttpClient, logTo } from "../support/effect.ts"
import { failure, journal, run, settle } from "../support/run.ts"
import {
  Cache,
  CurrentUser,
  Db,
  DbPlain,
  DbPostgres,
  fakeDb,
  Mail,
  Repo,
  RepoSql,
  Settings,
  SettingsLocal,
  SettingsPlain,
} from "../support/services.ts"

const find = Effect.flatMap(Repo, (repo) => repo.find)
const perUser = ({ hold }: ReturnType<typeof journal>) =>
  Provider.make(Cache, { user: CurrentUser, settings: Settings }, ({ user }) => hold(user, { owner: user }))

test("shutdown stops a running lifetime and closes an open one, before the application's services", async () => {
  const log = journal()
  const Request = Lifetime.make("request", { given: { user: CurrentUser }, wiring: perUser(log) })
  const App = Wiring.toLayer(
    Wiring.make(
      Request.provider,
      Provider.make(Settings, {}, () => log.hold("app", { url: "" })),
    ),
  )
  await run(
    Effect.gen(function* () {
      const scope = yield* Scope.make()
      const request = Context.get(yield* Layer.buildWithScope(App, scope), Request)
      expect(yield* request.run({ user: "done" }, Cache)).toEqual({ owner: "done" })
      yield* request.open({ user: "open" })
      yield* fork(request.run({ user: "running" }, Effect.never))
      yield* settle
      yield* Scope.close(scope, Exit.void)
      expect((yield* Effect.exit(request.run({ user: "late" }, Cache)))._tag).toBe("Failure")
    }),
  )
  expect(log.lines.join(" ")).toBe("+app +done -done +open +running -running -open -app")
})

test("a lifetime may hold plain layers, which see the parent's services", async () => {
  const Job = Lifetime.make("job", { wiring: Wiring.make(RepoSql, DbPlain) })
  const program = Effect.flatMap(Job, (job) => job.run({}, find))
  expect(await run(Effect.provide(program, Wiring.toLayer(Wiring.make(SettingsPlain, Job.provider))))).toBe(
    "plain",
  )
})

test("opening a lifetime never walks the caller's services, however many its own are", async () => {
  const own = Array.from({ length: 20 }, (_, index) =>
    Provider.make(functionStyle<never, number>(`S${index}`), {}, () =>
      Effect.acquireRelease(Effect.succeed(index), () => Effect.void),
    ),
  )
  const Request = Lifetime.make("request", { wiring: Wiring.make(...(own as unknown as []), SettingsLocal) })
  let walks = 0
  class Watched extends Map<string, unknown> {
    override [Symbol.iterator]() {
      walks++
      return super[Symbol.iterator]()
    }
    override forEach(each: (service: unknown, key: string, map: Map<string, unknown>) => void) {
      walks++
      super.forEach(each)
    }
  }
  const caller = makeContext(new Watched().set("other", 1))
  const program = Effect.flatMap(Request, (request) => updateContext(request.run({}, Settings), () => caller))
  expect(await run(Effect.provide(program, Wiring.toLayer(Wiring.make(Request.provider))))).toEqual({
    url: "local",
  })
  expect(walks).toBe(0)
})

test("a keyed lifetime is built once per key, outlasts `close` while in use, and keeps no failure", async () => {
  const log = journal()
  let failing = true
  const Flaky = Provider.make(Settings, {}, () =>
    failing ? Effect.fail("down") : Effect.succeed({ url: "" }),
  )
  const Session = Lifetime.keyed("session", {
    key: CurrentUser,
    wiring: Wiring.make(perUser(log), Flaky),
    idleTimeToLive: "1 hour",
    capacity: 2,
  })
  const program = Effect.gen(function* () {
    const session = yield* Session
    expect(yield* Effect.flip(session.run("ann", Cache))).toBe("down")
    failing = false
    const [first, second] = yield* Effect.all([session.run("ann", Cache), session.run("ann", Cache)], {
      concurrency: 2,
    })
    expect(first).toBe(second)
    yield* session.run("ann", Effect.andThen(session.close("ann"), log.write("still in use")))
    yield* session.run("bob", Cache)
  })
  await run(Effect.provide(program, Wiring.toLayer(Wiring.make(Session.provider))))
  expect(log.lines).toEqual(["+ann", "still in use", "-ann", "+bob", "-bob"])
})

test("a keyed lifetime refuses bounds that are none", () => {
  const session = (bounds: object) => () =>
    Lifetime.keyed("session", {
      key: CurrentUser,
      wiring: Wiring.make(),
      idleTimeToLive: 1,
      capacity: 1,
      ...bounds,
    })
  expect(session({ capacity: Number("many") })).toThrow("The capacity of the session lifetime is NaN")
  expect(session({ capacity: undefined })).toThrow("The capacity of the session lifetime is undefined")
  expect(session({ idleTimeToLive: "soon" })).toThrow("The idleTimeToLive of the session lifetime is soon")
})

test("a collection gathers a member that is left to the outside", async () => {
  const Steps = Collection.make<string>()("Steps")
  const First = Steps.member("first", { order: -1 })
  const layer = Wiring.toLayer(Wiring.make(Steps.provider, Provider.value(Steps.member("last"), "z")), {
    needs: [First],
  })
  expect(await run(Effect.provide(Steps, Layer.provide(layer, Layer.succeed(First, "a"))))).toEqual([
    "a",
    "z",
  ])
})

test("an extended service has the members added, and a class among its members still constructs", () => {
  const service: { readonly Error: typeof RangeError; readonly limit?: number } = { Error: RangeError }
  const extended = Wrapper.extend(service, { limit: 2 })
  expect(["limit" in extended, { ...extended }.limit]).toEqual([true, 2])
  expect(new extended.Error()).toBeInstanceOf(RangeError)
})

test("a lazy service is built once, on first use", async () => {
  const { lines, hold, write } = journal()
  const LazyDb = Lazy.make(
    Db,
    Provider.make(Db, {}, () => Effect.andThen(settle, hold("Db", fakeDb))),
  )
  const program = Effect.flatMap(LazyDb, (get) =>
    Effect.andThen(write("started"), Effect.all([get, get], { concurrency: 2 })),
  )
  expect(await run(Effect.provide(program, Wiring.toLayer(Wiring.make(LazyDb.provider))))).toEqual([
    fakeDb,
    fakeDb,
  ])
  expect(lines).toEqual(["started", "+Db", "-Db"])
})

test("one plain layer serves two qualifiers without sharing, and function-style tags can be qualified", async () => {
  const [A, B] = [Qualifier.make(Db, "a"), Qualifier.make(Db, "b")]
  const at = (url: string) => Wiring.make(Provider.value(Settings, { url }), DbPlain)
  const Github = Qualifier.make(HttpClient, "github")
  const wiring = Wiring.make(
    Qualifier.provider(A, Db, at("first")),
    Qualifier.provider(B, Db, at("second")),
    Provider.value(Github, null as never),
    Provider.value(Qualifier.make(HttpClient, "stripe"), null as never),
  )
  const program = Effect.flatMap(Effect.all([A, B]), (both) => Effect.forEach(both, (db) => db.query))
  expect(await run(Effect.provide(program, Wiring.toLayer(wiring)))).toEqual(["first", "second"])
})

test("a choice builds the candidate named, and an unknown name lists the others", async () => {
  const choose = (name: string) =>
    Wiring.toLayer(
      Wiring.make(
        RepoSql,
        SettingsLocal,
        Choice.make(Db, {}, () => Effect.succeed(name), {
          real: DbPostgres,
          fake: Provider.value(Db, fakeDb),
        }),
      ),
    )
  expect(await run(Effect.provide(find, choose(" Fake ")))).toBe("fake")
  expect(await failure(Effect.provide(find, choose("csv")))).toMatchObject({
    message: 'Db is chosen as "csv", which is not one of: real, fake',
  })
})

test("collections keep their order under an override, and keyed ones have no inherited keys", async () => {
  const Steps = Collection.make<string>()("Steps")
  const Texts = Keyed.make<Record<"short", string>>()("Texts", ["short"])
  const First = Steps.member("first", { order: -1 })
  const App = Wiring.make(
    Provider.value(Steps.member("last"), "z"),
    Steps.provider,
    Provider.value(First, "a"),
    Texts.provider,
    Provider.value(Texts.at("short"), "hi"),
  )
  const [steps, texts] = await run(
    Effect.provide(
      Effect.all([Steps, Texts]),
      Wiring.toLayer(Wiring.override(App, Layer.succeed(First, "mock"))),
    ),
  )
  expect([steps, texts.short, "constructor" in texts]).toEqual([["mock", "z"], "hi", false])
})

test("wrappers stack as listed, around a plain layer too", async () => {
  const marking = (mark: string) =>
    Wrapper.sync(Db, {}, (db) =>
      Wrapper.extend(db, { query: Effect.map(db.query, (text) => `${mark}(${text})`) }),
    )
  const wiring = Wiring.make(marking("inner"), RepoSql, marking("outer"), SettingsLocal, DbPlain)
  expect(await run(Effect.provide(find, Wiring.toLayer(wiring)))).toBe("outer(inner(local))")
})

test("observers outlive every publisher, even with roots named, and a failing one is logged", async () => {
  const { lines, write } = journal()
  const Sent = Events.make<string>()("Sent")
  const Sender = Provider.make(Mail, { sent: Sent }, ({ sent }) =>
    Effect.acquireRelease(Effect.as(sent.publish("hello"), { from: "" }), () =>
      sent.publish("goodbye", { wait: false }),
    ),
  )
  const wiring = Wiring.make(
    Sender,
    Sent.provider,
    Provider.value(Sent.observer("broken"), () => Effect.fail("down")),
    Provider.make(Sent.observer("log"), {}, () =>
      Effect.as(settle, (text: string) => Effect.andThen(settle, write(text))),
    ),
  )
  const logged: Array<string> = []
  await run(Effect.provide(Effect.provide(Mail, Wiring.toLayer(wiring, { roots: [Mail] })), logTo(logged)))
  expect(lines).toEqual(["hello", "goodbye"])
  expect(logged).toEqual(["The observer broken of Sent failed", "The observer broken of Sent failed"])
})

test("a reload lets a running call finish on the old build, from a direct call or a stream", async () => {
  const { lines, hold } = journal()
  await run(
    Effect.gen(function* () {
      const [finish, triggers] = [yield* Deferred.make<void>(), yield* Queue.unbounded<void>()]
      let builds = 0
      const Counted = Provider.make(Db, {}, () => {
        const name = `v${++builds}`
        return hold(name, { query: Effect.as(name === "v1" ? Deferred.await(finish) : Effect.void, name) })
      })
      const Storage = Reloadable.make("Storage", {
        wiring: Counted,
        exposes: [Db],
        on: () => Stream.fromQueue(triggers),
      })
      const program = Effect.gen(function* () {
        const slow = yield* fork(find)
        yield* settle
        yield* (yield* Storage).reload
        expect([yield* find, ...lines]).toEqual(["v2", "+v1", "+v2"])
        yield* Deferred.succeed(finish, undefined)
        expect(yield* Fiber.join(slow)).toBe("v1")
        yield* Effect.andThen(Queue.offer(triggers, undefined), settle)
        expect(yield* find).toBe("v3")
      })
      yield* Effect.provide(program, Wiring.toLayer(Wiring.make(Storage.provider, RepoSql)))
    }),
  )
  expect(lines.join(" ")).toBe("+v1 +v2 -v1 +v3 -v2 -v3")
})

test("a plugin is checked and then built from the offered services", async () => {
  const load = (module: unknown) =>
    Effect.provide(
      Plugin.load({ provides: Db, offers: [Settings], version: 1, import: async () => module }, "store"),
      SettingsLocal,
    )
  expect(await run(Effect.flatMap(load({ contract: 1, default: DbPostgres }), (db) => db.query))).toBe(
    "local",
  )
  expect(await failure(load({ contract: 1, default: RepoSql }))).toMatchObject({ reason: "WrongService" })
  expect(await failure(load({ default: DbPostgres }))).toMatchObject({ reason: "NotAPlugin" })
})
