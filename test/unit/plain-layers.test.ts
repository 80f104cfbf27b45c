import { Effect, Layer } from "effect"
import { Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { logTo, scopedLayer } from "../support/effect.ts"
import { failure, journal, run, settle } from "../support/run.ts"
import {
  Db,
  DbPlain,
  DbPostgres,
  fakeDb,
  Mail,
  MailSmtp,
  Repo,
  RepoPlain,
  RepoSql,
  Settings,
  SettingsLocal,
  SettingsPlain,
} from "../support/services.ts"

const find = Effect.flatMap(Repo, (repo) => repo.find)

test("plain layers build in listed order, each after every provider that can be built by then", async () => {
  const { lines, hold } = journal()
  const wiring = Wiring.make(
    Provider.make(Repo, { db: Db }, ({ db }) => hold("Repo", { find: db.query })),
    scopedLayer(Db, Effect.andThen(Settings, hold("Db", fakeDb))),
    scopedLayer(Mail, Effect.andThen(Repo, hold("Mail", { from: "" }))),
    Provider.make(Settings, {}, () => Effect.andThen(settle, hold("Settings", { url: "" }))),
  )
  await run(Layer.build(Wiring.toLayer(wiring)))
  expect(lines).toEqual(["+Settings", "+Db", "+Repo", "+Mail", "-Mail", "-Repo", "-Db", "-Settings"])
})

test("a listed provider that a layer also has pre-provided is acquired and released once", async () => {
  const { lines, hold } = journal()
  const Pool = Provider.make(Db, {}, () => Effect.andThen(settle, hold("Db", fakeDb)))
  const Sealed = Layer.provide(RepoPlain, Pool)
  const Declared = Provider.fromLayer(Sealed, { provides: [Repo], needs: [] })
  await run(Layer.build(Wiring.toLayer(Wiring.make(Sealed, Pool))))
  await run(Layer.build(Wiring.toLayer(Wiring.make(Declared, Pool.pipe(Provider.named("Pool"))))))
  expect(lines).toEqual(["+Db", "-Db", "+Db", "-Db"])
})

test.each([
  ["has been built", 0, 2],
  ["is being built", 2, 1],
  ["has yet to start", 3, 0],
])(
  "a pre-provided provider that %s is the listed instance, and outlives the layer",
  async (_, before, within) => {
    const { lines, hold } = journal()
    const pause = (count: number) => Effect.all(Array.from({ length: count }, () => settle))
    const Pool = Provider.make(Db, { mail: Provider.optional(Mail) }, () =>
      Effect.andThen(pause(before), hold("Db", { ...fakeDb })),
    )
    const Slow = Provider.make(Mail, {}, () => Effect.as(pause(before > 2 ? 9 : 0), { from: "" }))
    const Holder = scopedLayer(
      Repo,
      Effect.flatMap(Db, (db) => hold("Repo", { find: db.query, db })),
    )
    const Late = Layer.flatMap(Layer.effectDiscard(pause(within)), () => Layer.provide(Holder, Pool))
    const wiring = Wiring.make(Provider.fromLayer(Late, { provides: [Repo], needs: [] }), Slow, Pool)
    const [repo, db] = await run(Effect.provide(Effect.all([Repo, Db]), Wiring.toLayer(wiring)))
    expect(Reflect.get(repo, "db")).toBe(db)
    expect(lines).toEqual(["+Db", "+Repo", "-Repo", "-Db"])
  },
)

test("a sync provider is shared with a layer too, but not under Layer.fresh", async () => {
  let built = 0
  const Counted = Provider.sync(Db, {}, () => (built++, fakeDb))
  await run(Layer.build(Wiring.toLayer(Wiring.make(Counted, Layer.provide(RepoPlain, Counted)))))
  expect(built).toBe(1)
  await run(Layer.build(Wiring.toLayer(Wiring.make(Counted, Layer.provide(RepoPlain, Layer.fresh(Counted))))))
  expect(built).toBe(3)
})

test("a plain override shares a provider that it has pre-provided with the wiring", async () => {
  const { lines, hold } = journal()
  const Pool = Provider.make(Db, {}, () => hold("Db", fakeDb))
  await run(
    Layer.build(Wiring.toLayer(Wiring.override(Wiring.make(Pool, RepoSql), Layer.provide(RepoPlain, Pool)))),
  )
  expect(lines).toEqual(["+Db", "-Db"])
})

test("a pre-provided provider that fails is tried once, and its error is the build's", async () => {
  const { lines, write } = journal()
  const Pool = Provider.make(Db, {}, () =>
    Effect.andThen(Effect.andThen(write("try"), settle), Effect.fail("down")),
  )
  const Declared = Provider.fromLayer(Layer.provide(RepoPlain, Pool), { provides: [Repo], needs: [] })
  expect(await failure(Layer.build(Wiring.toLayer(Wiring.make(Pool, Declared))))).toBe("down")
  expect(lines).toEqual(["try"])
})

test("a plain layer is built anew under an override, though an outer build has it already", async () => {
  const App = Wiring.make(SettingsLocal, DbPostgres, RepoPlain)
  const mocked = Effect.provide(find, Wiring.toLayer(Wiring.override(App, Layer.succeed(Db, fakeDb))))
  expect(await run(Effect.provide(Effect.all([find, mocked]), Wiring.toLayer(App)))).toEqual([
    "local",
    "fake",
  ])
})

test("a swap puts the replacement in the layer's place, and the layer is never built", async () => {
  const Exploding = Layer.effect(Db, Effect.die("built"))
  const App = Wiring.make(SettingsPlain, Wiring.make(Exploding), RepoPlain)
  expect(await run(Effect.provide(find, Wiring.toLayer(Wiring.swap(App, Exploding, DbPlain))))).toBe("plain")
})

test("of two layers of one type, a swap takes out the one named", async () => {
  const { lines, write } = journal()
  const [first, second] = [Layer.effectDiscard(write("first")), Layer.effectDiscard(write("second"))]
  await run(Layer.build(Wiring.toLayer(Wiring.swap(Wiring.make(first, second), first, Layer.empty))))
  expect(lines).toEqual(["second"])
})

test("a listed logger reaches the program", async () => {
  const lines: Array<string> = []
  await run(Effect.provide(Effect.log("hello"), Wiring.toLayer(Wiring.make(logTo(lines), MailSmtp))))
  expect(lines).toEqual(["hello"])
})

test("roots skip the plain layers if they need none, and else build everything", async () => {
  const { lines, write } = journal()
  const App = Wiring.make(MailSmtp, RepoSql, SettingsPlain, DbPlain, Layer.effectDiscard(write("job")))
  await run(Layer.build(Wiring.toLayer(App, { roots: [Mail] })))
  expect(lines).toEqual([])
  expect(await run(Effect.provide(find, Wiring.toLayer(App, { roots: [Repo] })))).toBe("plain")
  expect(lines).toEqual(["job"])
})

test("needs left to the outside reach providers and plain layers alike", async () => {
  const Storage = Wiring.toLayer(Wiring.make(DbPostgres, RepoPlain), {
    needs: [Settings],
  }) satisfies Layer.Layer<Db | Repo, never, Settings>
  expect(await run(Effect.provide(find, Layer.provide(Storage, SettingsPlain)))).toBe("plain")
})

test("overriding one service of a layer keeps it for its others", async () => {
  const Both = Provider.fromLayer(Layer.provideMerge(DbPlain, SettingsPlain), {
    provides: [Db, Settings],
    needs: [],
  })
  const layer = Wiring.toLayer(Wiring.override(Wiring.make(Both, RepoSql), Layer.succeed(Db, fakeDb)))
  expect(await run(Effect.provide(Effect.all([find, Settings]), layer))).toEqual(["fake", { url: "plain" }])
})

test("a mock's own resources outlive its consumers", async () => {
  const { lines, hold } = journal()
  const App = Wiring.make(
    SettingsLocal,
    DbPostgres,
    Provider.make(Repo, { db: Db }, ({ db }) => hold("Repo", { find: db.query })),
  )
  await run(Layer.build(Wiring.toLayer(Wiring.override(App, scopedLayer(Db, hold("mock", fakeDb))))))
  expect(lines).toEqual(["+mock", "+Repo", "-Repo", "-mock"])
})
