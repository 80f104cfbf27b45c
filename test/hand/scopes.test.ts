/** A layer or a provider that leaves `Scope` as a need, as `Layer.effect` does on Effect 3. */
import { Context, Effect, Exit, Layer, Scope } from "effect"
import { Lazy, Lifetime, Module, Provider, Qualifier, Wiring } from "effect-wiring"
import { beforeEach, describe, expect, test } from "vitest"
import { version } from "../support/effect.ts"
import { journal, run, settle } from "../support/run.ts"
import { byHand, unchecked } from "./support.ts"
import { inCallersScope, passingOn } from "./version/effect.ts"

class Pool extends Context.Service<Pool, string>()("Pool") {}
class Db extends Context.Service<Db, string>()("Db") {}
class Repo extends Context.Service<Repo, string>()("Repo") {}
class Mail extends Context.Service<Mail, string>()("Mail") {}

const { lines, hold, write } = journal()
beforeEach(() => void (lines.length = 0))

const openDb = Effect.andThen(Pool, hold("Db", "db"))
const PoolLive = Layer.effect(Pool, hold("Pool", "pool"))
const DbLive = inCallersScope(Db, openDb)
// Its release takes a while, so that one which runs beside it would end first.
const RepoLive = Layer.effect(
  Repo,
  Effect.tap(Effect.andThen(Db, hold("Repo", "repo")), () => Effect.addFinalizer(() => settle)),
)
const PoolDeclared = Provider.fromLayer(PoolLive, { provides: [Pool], needs: [] })
const DbDeclared = Provider.fromLayer(DbLive, { provides: [Db], needs: [Pool, Scope.Scope] })
const RepoDeclared = Provider.fromLayer(RepoLive, { provides: [Repo], needs: [Db] })

const needs = [Scope.Scope] as const
const inOrder = ["+Pool", "+Db", "+Repo", "-Repo", "-Db", "-Pool"]
const linesOf = async (effect: Effect.Effect<unknown, unknown, Scope.Scope>) => {
  await run(effect)
  return lines.splice(0)
}
const built = (wiring: unknown, options?: object) => Layer.build(unchecked(wiring, { needs, ...options }))

const forms: Array<[string, Layer.Layer<Db, never, Pool | Scope.Scope>]> = [
  ["a declared layer", DbDeclared],
  ["a plain layer", DbLive],
  [
    "Provider.make",
    Provider.make(Db, { pool: Pool, scope: Scope.Scope }, ({ scope }) => Scope.provide(openDb, scope)),
  ],
  [
    "Provider.sync",
    Provider.sync(Db, { pool: Pool, scope: Scope.Scope }, ({ scope }) =>
      Effect.runSync(Scope.provide(hold("Db", "db"), scope)),
    ),
  ],
]

describe.each(forms)(
  "%s that needs a Scope is released after its consumer and before its need",
  (_, Entry) => {
    const Storage = Wiring.make(PoolDeclared, Entry, RepoDeclared)

    test.each([{}, { stopConcurrently: true }, { stopTimeout: "1 minute" }, { roots: [Repo] }])(
      "with the options %o",
      async (options) => {
        expect(await linesOf(built(Storage, options))).toEqual(inOrder)
      },
    )

    test("in a module", async () => {
      const Private = Module.make("Storage", { wiring: Storage, exposes: [Repo] })
      expect(await linesOf(built(Wiring.make(Private)))).toEqual(inOrder)
    })

    test("in a private part", async () => {
      const Replica = Qualifier.make(Repo, "replica")
      expect(await linesOf(built(Wiring.make(Qualifier.provider(Replica, Repo, Storage))))).toEqual(inOrder)
    })

    test("in a lazy part", async () => {
      const LazyRepo = Lazy.make(Repo, Storage)
      const App = unchecked(Wiring.make(LazyRepo.provider), { needs })
      expect(await linesOf(Effect.provide(Effect.flatten(LazyRepo), App) as Effect.Effect<string>)).toEqual(
        inOrder,
      )
    })

    test("in a lifetime whose opener has no Scope, when the opening ends", async () => {
      const Request = Lifetime.make("request", { wiring: Storage })
      const context = built(Wiring.make(Request.provider)) as Effect.Effect<never, never, Scope.Scope>
      const program = Effect.flatMap(context, (services) =>
        Effect.promise(() => Effect.runPromise(Context.get(services, Request).run({}, write("run")))),
      )
      const seen = await linesOf(Effect.andThen(program, write("after")))
      expect(seen).toEqual([...inOrder.slice(0, 3), "run", ...inOrder.slice(3), "after"])
    })
  },
)

test("such a layer outlives its consumer as by hand, where it also outlives its own need", async () => {
  const expected = await linesOf(Effect.provide(Repo, byHand(PoolLive, DbLive, RepoLive)))
  expect(expected.slice(3)).toEqual(["-Repo", "-Pool", "-Db"])
  const App = Wiring.toLayer(Wiring.make(RepoDeclared, DbDeclared, PoolDeclared), { needs })
  expect(await linesOf(Effect.provide(Repo, App))).toEqual(inOrder)
})

test("a lifetime's run gives such a layer the opener's Scope, as Effect.provide does", async () => {
  const Request = Lifetime.make("request", { wiring: Wiring.make(PoolDeclared, DbDeclared, RepoDeclared) })
  const scoped = <R>(use: Effect.Effect<unknown, never, R>) =>
    Effect.scoped(Effect.andThen(use, write("after")))
  const expected = await linesOf(scoped(Effect.provide(Repo, byHand(PoolLive, DbLive, RepoLive))))
  expect(expected.slice(-2)).toEqual(["after", "-Db"])
  const App = Wiring.toLayer(Wiring.make(Request.provider), { needs })
  expect(await linesOf(Effect.provide(scoped(Request.use((request) => request.run({}, Repo))), App))).toEqual(
    expected,
  )
})

test.each(forms)("%s gets the Scope that the wiring lists", async (_, Entry) => {
  const scope = Scope.makeUnsafe()
  const Listed = Provider.value(Scope.Scope, scope)
  const seen = await linesOf(built(Wiring.make(Listed, PoolDeclared, Entry, RepoDeclared), { needs: [] }))
  expect(seen).toEqual(inOrder.filter((line) => line !== "-Db"))
  expect(await linesOf(Scope.close(scope, Exit.void))).toEqual(["-Db"])
})

test("a plain layer that passes its Scope on is no second provider of it", async () => {
  expect(await linesOf(built(Wiring.make(PoolLive, passingOn(DbLive), RepoLive)))).toEqual(inOrder)
})

// On Effect 4 every constructor that memoizes a layer hands it a scope of its own.
describe.runIf(version === 3)("such a layer that two providers share", () => {
  const Slow = Layer.effect(Repo, Effect.andThen(settle, hold("Repo", "repo")))
  const MailLive = Layer.effect(Mail, hold("Mail", "mail"))
  const First = Provider.fromLayer(Slow.pipe(Layer.provide(DbLive), Layer.provide(Layer.empty)), {
    provides: [Repo],
    needs: [Pool, Scope.Scope],
  })
  const Second = Provider.fromLayer(Layer.provide(MailLive, DbLive), {
    provides: [Mail],
    needs: [Pool, Scope.Scope],
  })

  test.each([
    ["sealed", Wiring.make(PoolDeclared, First, Second)],
    ["also listed", Wiring.make(PoolDeclared, First, Second, DbDeclared)],
  ])("outlives both, although its builder is released first: %s", async (_, wiring) => {
    expect((await linesOf(built(wiring))).slice(-4)).toEqual(["-Repo", "-Mail", "-Db", "-Pool"])
  })

  test("outlives the first of two wirings under one memo map", async () => {
    const memoMap = Effect.runSync(Layer.makeMemoMap)
    const [first, second] = [Scope.makeUnsafe(), Scope.makeUnsafe()]
    const start = (entry: typeof First | typeof Second, scope: Scope.Scope) =>
      Layer.buildWithMemoMap(
        unchecked(Wiring.make(Provider.value(Pool, "pool"), entry), { needs }),
        memoMap,
        scope,
      )
    await run(Effect.all([start(First, first), start(Second, second)]))
    expect(lines.splice(0)).toEqual(["+Db", "+Repo", "+Mail"])
    expect(await linesOf(Scope.close(first, Exit.void))).toEqual(["-Repo"])
    expect(await linesOf(Scope.close(second, Exit.void))).toEqual(["-Mail", "-Db"])
  })
})
