/** Which layers are built once, and what a mock reaches. */
import { Context, Effect, Layer, Option, type Scope } from "effect"
import { Choice, Lazy, Lifetime, Provider, Wiring } from "effect-wiring"
import { beforeEach, describe, expect, test } from "vitest"
import { journal } from "../support/run.ts"
import { byHand, runWith } from "./support.ts"

class Db extends Context.Service<Db, string>()("Db") {}
class Repo extends Context.Service<Repo, string>()("Repo") {}
class Mail extends Context.Service<Mail, string>()("Mail") {}

const { lines, hold } = journal()
beforeEach(() => void (lines.length = 0))

const DbLive = Layer.effect(Db, hold("Db", "real"))
const DbDeclared = Provider.fromLayer(DbLive, { provides: [Db], needs: [] })
const DbProvider = Provider.make(Db, {}, () => hold("Db", "real"))
const DbMock = Layer.succeed(Db, "mock")
const RepoOpen = Layer.effect(
  Repo,
  Db.use((db) => hold("Repo", db)),
)
const MailOpen = Layer.effect(
  Mail,
  Db.use((db) => hold("Mail", db)),
)
const RepoLive = Layer.provide(RepoOpen, DbLive)
const MailLive = Layer.provide(MailOpen, DbLive)
const RepoDeclared = Provider.fromLayer(RepoLive, { provides: [Repo], needs: [] })

describe("a layer that is sealed in two others", () => {
  const Repos = Wiring.toLayer(Wiring.make(RepoLive))

  test.each<[string, Layer.Layer<Repo | Mail>]>([
    ["by hand", byHand(RepoLive, MailLive)],
    ["both in a wiring", Wiring.toLayer(Wiring.make(RepoLive, MailLive))],
    ["the first in a wiring", byHand(Repos, MailLive)],
    ["the first declared in a wiring", byHand(Wiring.toLayer(Wiring.make(RepoDeclared)), MailLive)],
    ["the second in a wiring", byHand(RepoLive, Wiring.toLayer(Wiring.make(MailLive)))],
    ["each in a wiring of its own", byHand(Repos, Wiring.toLayer(Wiring.make(MailLive)))],
    ["the first in a wiring within a wiring", Wiring.toLayer(Wiring.make(Repos, MailLive))],
  ])("is built once, and released after both: %s", async (_, App) => {
    await runWith(App, Effect.void)
    expect(lines).toEqual(["+Db", "+Repo", "+Mail", "-Mail", "-Repo", "-Db"])
  })

  test("is built again for a wiring under Layer.fresh", async () => {
    for (const Inner of [RepoLive, Repos]) {
      await runWith(byHand(MailLive, Layer.fresh(Inner)), Effect.void)
      expect(lines.splice(0).filter((line) => line === "+Db")).toHaveLength(2)
    }
  })

  test("is built once when the wiring and the other start side by side", async () => {
    await runWith(Layer.merge(Repos, MailLive), Effect.void)
    expect(lines.filter((line) => line.endsWith("Db"))).toEqual(["+Db", "-Db"])
    expect(lines.at(-1)).toBe("-Db")
  })
})

describe("a layer that is listed, and also sealed in another", () => {
  test.each<[string, Layer.Layer<Db | Repo>]>([
    ["by hand", byHand(DbLive, RepoLive)],
    ["plain", Wiring.toLayer(Wiring.make(DbLive, RepoLive))],
    ["listed second", Wiring.toLayer(Wiring.make(RepoLive, DbLive))],
    ["declared", Wiring.toLayer(Wiring.make(RepoDeclared, DbDeclared))],
    ["a provider", Wiring.toLayer(Wiring.make(Layer.provide(RepoOpen, DbProvider), DbProvider))],
  ])("is built once: %s", async (_, App) => {
    await runWith(App, Effect.void)
    expect(lines).toEqual(["+Db", "+Repo", "-Repo", "-Db"])
  })

  test("is built once when it makes its layer anew each time, as by hand", async () => {
    const Anew = Layer.suspend(() => Layer.effect(Db, hold("Db", "real")))
    await runWith(byHand(Anew, Layer.provide(RepoOpen, Anew)), Effect.void)
    const expected = lines.splice(0)
    await runWith(Wiring.toLayer(Wiring.make(Anew, Layer.provide(RepoOpen, Anew))), Effect.void)
    expect(lines).toEqual(expected)
  })

  test("is built for each use when it is fresh, declared or not", async () => {
    const Fresh = Layer.fresh(DbLive)
    for (const Sealed of [Fresh, Provider.fromLayer(Fresh, { provides: [Db], needs: [] })]) {
      const App = Wiring.make(Sealed, Layer.provide(RepoOpen, Sealed), Layer.provide(MailOpen, Sealed))
      await runWith(Wiring.toLayer(App), Effect.void)
      expect(lines.splice(0).filter((line) => line === "+Db")).toHaveLength(3)
    }
  })

  const DbValue = Layer.succeed(Db, "real")
  const DbComposed = Layer.orDie(Layer.provide(DbLive, Layer.empty))
  const sealing = (Sealed: Layer.Layer<Db>) => Layer.provide(RepoOpen, Sealed)
  const swapped = (Listed: Layer.Layer<Db>, Sealing: Layer.Layer<Repo>) =>
    Wiring.toLayer(Wiring.swap(Wiring.make(Listed, Sealing), Listed, DbMock))
  const Deep = Layer.provide(RepoOpen, Layer.unwrap(Effect.succeed(Layer.merge(DbLive, Layer.empty))))

  test.each<[string, Layer.Layer<Db | Repo>]>([
    ["swapped", swapped(DbLive, RepoLive)],
    ["swapped, listed second", Wiring.toLayer(Wiring.swap(Wiring.make(RepoLive, DbLive), DbLive, DbMock))],
    [
      "swapped under a declared layer",
      Wiring.toLayer(Wiring.swap(Wiring.make(RepoDeclared, DbLive), DbLive, DbMock)),
    ],
    ["swapped, sealed deep down", swapped(DbLive, Deep)],
    ["swapped, sealed in a wiring", swapped(DbLive, Wiring.toLayer(Wiring.make(RepoLive)))],
    ["swapped, itself made of layers", swapped(DbComposed, sealing(DbComposed))],
    ["swapped, a Layer.succeed", swapped(DbValue, sealing(DbValue))],
    [
      "swapped, a provider",
      Wiring.toLayer(Wiring.swap(Wiring.make(DbProvider, sealing(DbProvider)), DbProvider, DbMock)),
    ],
    ["overridden, declared", Wiring.toLayer(Wiring.override(Wiring.make(DbDeclared, RepoLive), DbMock))],
    [
      "overridden, both declared",
      Wiring.toLayer(Wiring.override(Wiring.make(RepoDeclared, DbDeclared), DbMock)),
    ],
    [
      "overridden, a provider",
      Wiring.toLayer(Wiring.override(Wiring.make(sealing(DbProvider), DbProvider), DbMock)),
    ],
    [
      "overridden by a provider",
      Wiring.toLayer(Wiring.override(Wiring.make(RepoDeclared, DbDeclared), Provider.value(Db, "mock"))),
    ],
  ])("gives way to the mock in both places, and is never built: %s", async (_, App) => {
    expect(await runWith(App, Effect.all([Db, Repo]))).toEqual(["mock", "mock"])
    expect(lines).toEqual(["+Repo", "-Repo"])
  })

  test("a plain mock is built although two providers wait for one layer that seals the real one", async () => {
    const Shared = Layer.unwrap(
      Effect.as(
        Effect.yieldNow,
        Layer.suspend(() => RepoLive),
      ),
    )
    const First = Provider.fromLayer(Shared, { provides: [Repo], needs: [] })
    const Second = Provider.fromLayer(Layer.provide(Layer.effect(Mail, Repo), Shared), {
      provides: [Mail],
      needs: [],
    })
    const App = Wiring.make(DbLive, First, Second)
    expect(await runWith(Wiring.toLayer(Wiring.swap(App, DbLive, DbMock)), Mail)).toBe("mock")
  })

  test("a mock with a finalizer is built once, and released after what sealed the real one", async () => {
    const Held = Layer.effect(Db, hold("mock", "mock"))
    await runWith(Wiring.toLayer(Wiring.swap(Wiring.make(RepoDeclared, DbLive), DbLive, Held)), Effect.void)
    expect(lines).toEqual(["+mock", "+Repo", "-Repo", "-mock"])
  })

  test("the mock reaches a layer that seals the real one inside a lifetime", async () => {
    const Request = Lifetime.make("request", { wiring: RepoLive })
    const App = Wiring.toLayer(Wiring.override(Wiring.make(DbDeclared, Request.provider), DbMock))
    expect(
      await runWith(
        App,
        Request.use((request) => request.run({}, Repo)),
      ),
    ).toBe("mock")
    expect(lines).toEqual(["+Repo", "-Repo"])
  })

  test("what was built with the mock stays inside, and what was built with the real one stays outside", async () => {
    const Mocked = Wiring.toLayer(Wiring.swap(Wiring.make(DbLive, RepoLive), DbLive, DbMock))
    const Inside = Layer.provide(Layer.effect(Mail, Repo), Mocked)
    for (const App of [byHand(RepoLive, Inside), byHand(Inside, RepoLive)])
      expect(await runWith(App, Effect.all([Mail, Repo]))).toEqual(["mock", "real"])
  })
})

describe("a layer that is built inside a provider's body", () => {
  const ways: Array<[string, Effect.Effect<string, never, Scope.Scope>]> = [
    ["Effect.provide", Effect.provide(Db, DbLive)],
    ["Layer.build", Effect.map(Layer.build(DbLive), Context.get(Db))],
    [
      "the current memo map",
      Effect.gen(function* () {
        const memoMap = Option.getOrThrow(yield* Effect.serviceOption(Layer.CurrentMemoMap))
        return Context.get(yield* Layer.buildWithMemoMap(DbLive, memoMap, yield* Effect.scope), Db)
      }),
    ],
  ]

  test.each(ways)("is shared, or not, as by hand: %s", async (_, body) => {
    const events = async (App: Layer.Layer<never>) => {
      await runWith(App, Effect.void)
      return lines.splice(0)
    }
    const MailBuilding = Layer.effect(Mail, Effect.andThen(Repo, body))
    const MailProvider = Provider.make(Mail, { repo: Repo }, () => body)
    const expected = await events(byHand(RepoLive, MailBuilding))
    expect(await events(Wiring.toLayer(Wiring.make(RepoLive, MailBuilding)))).toEqual(expected)
    expect(await events(Wiring.toLayer(Wiring.make(RepoLive, MailProvider)))).toEqual(expected)
    expect(await events(Wiring.toLayer(Wiring.make(MailProvider, RepoDeclared)))).toEqual(expected)
    expect(
      await events(byHand(RepoLive, Wiring.toLayer(Wiring.make(MailProvider), { needs: [Repo] }))),
    ).toEqual(expected)
  })
})

describe("a mock for a lazy service", () => {
  const LazyRepo = Lazy.make(
    Repo,
    Wiring.make(
      Provider.sync(Repo, { db: Db }, ({ db }) => db),
      DbProvider,
    ),
  )

  test.each([
    ["a layer", Wiring.toLayer(Wiring.override(Wiring.make(LazyRepo.provider), Layer.succeed(Repo, "mock")))],
    [
      "a provider",
      Wiring.toLayer(Wiring.override(Wiring.make(LazyRepo.provider), Provider.value(Repo, "mock"))),
    ],
  ])("leaves its private need unbuilt: %s", async (_, App) => {
    expect(await runWith(App, Effect.flatten(LazyRepo))).toBe("mock")
    expect(lines).toEqual([])
  })

  test("as a mock for a choice does", async () => {
    const Chosen = Choice.make(Repo, {}, () => Effect.succeed("sql"), {
      sql: Wiring.make(
        Provider.sync(Repo, { db: Db }, ({ db }) => db),
        DbProvider,
      ),
    })
    const App = Wiring.toLayer(Wiring.override(Wiring.make(Chosen), Layer.succeed(Repo, "mock")))
    expect(await runWith(App, Repo)).toBe("mock")
    expect(lines).toEqual([])
  })
})
