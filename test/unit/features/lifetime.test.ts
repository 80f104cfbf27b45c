import { Context, Effect, Exit, Layer, Scope } from "effect"
import { Lifetime, Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { makeContext, updateContext } from "../../../src/internal/adapter/effect.ts"
import { fork, functionStyle, version } from "../../support/effect.ts"
import { failure, journal, run, settle } from "../../support/run.ts"
import {
  Cache,
  CurrentUser,
  DbPlain,
  Repo,
  RepoSql,
  Settings,
  SettingsLocal,
  SettingsPlain,
} from "../../support/services.ts"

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
      const late = yield* Effect.promise(() => failure(request.run({ user: "late" }, Cache)))
      expect(late).toEqual(new Error("request lifetime was used after it had been released"))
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

// Effect 3 copies a context for each service that is added to it.
test.runIf(version === 4)("opening a small lifetime never walks the caller's services", async () => {
  const own = Array.from({ length: 5 }, (_, index) =>
    Provider.make(functionStyle<never, number>(`S${index}`), {}, () => Effect.succeed(index)),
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
