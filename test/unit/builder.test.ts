import { Cause, Data, Deferred, Effect, Fiber, Layer, Option, Scope } from "effect"
import { Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { defects, fork, functionStyle, reference, yieldNow } from "../support/effect.ts"
import { causeOf, failure, journal, run, settle } from "../support/run.ts"
import {
  Cache,
  Db,
  DbPostgres,
  fakeDb,
  Mail,
  Repo,
  RepoSql,
  Settings,
  SettingsLocal,
} from "../support/services.ts"

const storage = ({ hold, write }: ReturnType<typeof journal>) =>
  [
    Provider.make(Settings, {}, () => hold("Settings", { url: "" })),
    Provider.make(Db, { settings: Settings }, () => hold("Db", { query: Effect.as(write("write"), "") })),
    Provider.make(Repo, { db: Db }, ({ db }) =>
      Effect.tap(hold("Repo", { find: db.query }), () =>
        Effect.addFinalizer(() => Effect.andThen(settle, db.query)),
      ),
    ),
  ] as const

test("each of the six orders compiles, builds once and lets a slow finalizer use its needs", async () => {
  const log = journal()
  const [a, b, c] = storage(log)
  const layers = [
    Wiring.toLayer(Wiring.make(a, b, c)),
    Wiring.toLayer(Wiring.make(a, c, b)),
    Wiring.toLayer(Wiring.make(b, a, c)),
    Wiring.toLayer(Wiring.make(b, c, a)),
    Wiring.toLayer(Wiring.make(c, a, b)),
    Wiring.toLayer(Wiring.make(c, b, a)),
  ]
  for (const layer of layers) {
    await run(Layer.build(layer))
    expect(log.lines.splice(0)).toEqual(["+Settings", "+Db", "+Repo", "write", "-Repo", "-Db", "-Settings"])
  }
})

test("a provider starts as soon as its own needs are ready, while an unrelated one is still starting", () =>
  run(
    Effect.gen(function* () {
      const repoBuilt = yield* Deferred.make<void>()
      const wiring = Wiring.make(
        Provider.make(Mail, {}, () => Effect.as(Deferred.await(repoBuilt), { from: "last" })),
        Provider.make(Db, {}, () => Effect.as(yieldNow, fakeDb)),
        Provider.make(Repo, { db: Db }, ({ db }) =>
          Effect.as(Deferred.succeed(repoBuilt, undefined), { find: db.query }),
        ),
      )
      expect(yield* Effect.provide(Mail, Wiring.toLayer(wiring))).toEqual({ from: "last" })
    }),
  ))

class Down extends Data.TaggedError("Down")<{}> {}

test("a failure releases what was acquired, reaches the caller as it is, and a second start works", async () => {
  const { lines, hold } = journal()
  const error = new Down()
  let tries = 0
  const layer = Wiring.toLayer(
    Wiring.make(
      Provider.make(Settings, {}, () => hold("Settings", { url: "" })),
      Provider.make(Db, { settings: Settings }, () =>
        tries++ === 0 ? Effect.fail(error) : Effect.succeed(fakeDb),
      ),
    ),
  ) satisfies Layer.Layer<Db, Down>
  expect(await failure(Layer.build(layer))).toBe(error)
  expect(lines).toEqual(["+Settings", "-Settings"])
  expect(await run(Effect.provide(Db, layer))).toBe(fakeDb)
})

test("the report names the provider that failed and who needed it", async () => {
  const Broken = Provider.make(Settings, {}, () => Effect.fail(new Down())).pipe(
    Provider.named("SettingsRemote"),
  )
  const cause = await causeOf(Layer.build(Wiring.toLayer(Wiring.make(RepoSql, DbPostgres, Broken))))
  expect(Cause.pretty(cause)).toMatch(
    /provider of Settings \(SettingsRemote\)\s+at needed by Db\s+at needed by Repo/,
  )
})

test("a body that throws is a defect, and stops those still starting", async () => {
  const { lines, hold } = journal()
  const thrown = new Error("thrown")
  const wiring = Wiring.make(
    Provider.make(Mail, {}, () => Effect.andThen(hold("Mail", 0), Effect.never)),
    Provider.make(Db, {}, () => Effect.as(settle, fakeDb)),
    Provider.sync(Repo, { db: Db }, () => {
      throw thrown
    }),
  )
  expect(await failure(Layer.build(Wiring.toLayer(wiring)))).toBe(thrown)
  expect(lines).toEqual(["+Mail", "-Mail"])
})

test("an interrupted start releases in order", async () => {
  const { lines, hold } = journal()
  const wiring = Wiring.make(
    Provider.make(Settings, {}, () => hold("Settings", { url: "" })),
    Provider.make(Db, { settings: Settings }, () => Effect.andThen(hold("Db", 0), Effect.never)),
  )
  await run(
    Effect.flatMap(fork(Effect.provide(Db, Wiring.toLayer(wiring))), (fiber) =>
      Effect.andThen(settle, Fiber.interrupt(fiber)),
    ),
  )
  expect(lines).toEqual(["+Settings", "+Db", "-Db", "-Settings"])
})

test("failing finalizers stop no others, and are all reported", async () => {
  const { lines, hold } = journal()
  const breaking = <A>(name: string, service: A) =>
    Effect.acquireRelease(Effect.succeed(service), () => Effect.die(name))
  const wiring = Wiring.make(
    Provider.make(Settings, {}, () => hold("Settings", { url: "" })),
    Provider.make(Db, { settings: Settings }, () => breaking("Db", fakeDb)),
    Provider.make(Mail, { db: Db }, () => breaking("Mail", { from: "" })),
  )
  expect(defects(await causeOf(Layer.build(Wiring.toLayer(wiring))))).toEqual(["Mail", "Db"])
  expect(lines).toEqual(["+Settings", "-Settings"])
})

test("a finalizer that a provider adds later still runs after its dependents'", async () => {
  const { lines, hold, write } = journal()
  const wiring = Wiring.make(
    Provider.make(Db, {}, () =>
      Effect.map(Effect.scope, (scope) => ({
        query: Effect.as(Scope.addFinalizer(scope, write("-late")), ""),
      })),
    ),
    Provider.make(Repo, { db: Db }, ({ db }) => hold("Repo", { find: db.query })),
  )
  await run(
    Effect.provide(
      Effect.flatMap(Repo, (repo) => repo.find),
      Wiring.toLayer(wiring),
    ),
  )
  expect(lines).toEqual(["+Repo", "-Repo", "-late"])
})

test("a body can yield its declared needs, and sees no other service of the wiring", async () => {
  const Curious = Provider.make(Cache, { db: Db }, () =>
    Effect.gen(function* () {
      const other = yield* Effect.serviceOption(Settings)
      return { owner: `${yield* (yield* Db).query} ${Option.isSome(other)}` }
    }),
  )
  expect(
    await run(Effect.provide(Cache, Wiring.toLayer(Wiring.make(SettingsLocal, DbPostgres, Curious)))),
  ).toEqual({ owner: "local false" })
})

test("a provider works as a bare layer, and tells what it is", async () => {
  const named = RepoSql.pipe(Provider.named("RepoSql"))
  expect([named.name, named.provides, named.needs]).toEqual(["RepoSql", ["Repo"], ["Db"]])
  const layer = named.pipe(Layer.provide(DbPostgres), Layer.provide(SettingsLocal))
  expect(
    await run(
      Effect.provide(
        Effect.flatMap(Repo, (repo) => repo.find),
        layer,
      ),
    ),
  ).toBe("local")
})

test("`undefined` is a service like any other", async () => {
  const Nothing = functionStyle<"Nothing", undefined>("Nothing")
  const Seen = Provider.sync(Cache, { it: Provider.optional(Nothing) }, ({ it }) => ({ owner: it._tag }))
  expect(
    await run(Effect.provide(Cache, Wiring.toLayer(Wiring.make(Seen, Provider.value(Nothing, undefined))))),
  ).toEqual({ owner: "Some" })
})

test("a reference is never missing, and a provider or an earlier plain layer can set it", async () => {
  const Limit = reference("Limit", 1)
  const Limited = Provider.sync(Cache, { limit: Limit }, ({ limit }) => ({ owner: `${limit}` }))
  const owner = (layer: Layer.Layer<Cache>) =>
    run(
      Effect.provide(
        Effect.map(Cache, (cache) => cache.owner),
        layer,
      ),
    )
  expect(await owner(Wiring.toLayer(Wiring.make(Limited)))).toBe("1")
  expect(await owner(Wiring.toLayer(Wiring.make(Limited, Provider.value(Limit, 2))))).toBe("2")
  expect(await owner(Wiring.toLayer(Wiring.make(Layer.succeed(Limit, 3), Limited)))).toBe("3")
})

test("20,000 providers in one chain, each nested in the next wiring, need no deep stack", async () => {
  const size = 20_000
  let released = 0
  const tags = Array.from({ length: size }, (_, index) => functionStyle<never, number>(`S${index}`))
  let wiring: Wiring.Any = Wiring.make(Provider.value(tags[0]!, 1))
  for (let index = 1; index < size; index++) {
    const next = Provider.make(tags[index]!, { previous: tags[index - 1]! }, ({ previous }) =>
      Effect.acquireRelease(Effect.succeed(previous + 1), () => Effect.sync(() => released++)),
    )
    wiring = Wiring.make(next, wiring)
  }
  expect(await run(Effect.provide(tags[size - 1]!, Wiring.toLayer(wiring as Wiring.Wiring<[]>)))).toBe(size)
  expect(released).toBe(size - 1)
})
