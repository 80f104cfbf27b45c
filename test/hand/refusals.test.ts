/** What the compiler accepts starts, and what gets round it is refused with a sentence that says what to do. */
import { Context, Effect, Layer } from "effect"
import { HttpRouter, HttpServerResponse } from "effect/http"
import {
  Choice,
  Collection,
  Environment,
  Events,
  Lazy,
  Lifetime,
  Provider,
  Qualifier,
  Wiring,
  Wrapper,
} from "effect-wiring"
import { describe, expect, test } from "vitest"
import { failure } from "../support/run.ts"
import { recordedLogs, refusalOf, runWith, unchecked } from "./support.ts"

class Db extends Context.Service<Db, string>()("Db") {}
class Repo extends Context.Service<Repo, string>()("Repo") {}

const DbLive = Provider.value(Db, "db")
const RepoLive = Provider.sync(Repo, { db: Db }, ({ db }) => db)
const Checks = Collection.make<string>()("Checks")
const check = <const Name extends string>(name: Name) => Provider.value(Checks.member(name), name)

describe("a reference", () => {
  const Level = Context.Reference("Level", { defaultValue: () => "default" })
  const DbAtLevel = Provider.sync(Db, { level: Level }, ({ level }) => level)

  test("that is given to a request has its default for a singleton", async () => {
    const Request = Lifetime.make("request", { given: { level: Level }, wiring: Wiring.make() })
    const App = Wiring.toLayer(Wiring.make(Request.provider, DbAtLevel))
    const program = Request.use(({ run }) => run({ level: "given" }, Effect.all([Db, Level])))
    expect(await runWith(App, program)).toEqual(["default", "given"])
  })

  test("that is wrapped while unset is its default, wrapped", async () => {
    const App = Wiring.make(
      DbAtLevel,
      Wrapper.sync(Level, {}, (level) => `${level}!`),
    )
    expect(await runWith(Wiring.toLayer(App), Effect.all([Db, Level]))).toEqual(["default!", "default!"])
  })

  test("that is a root has its value, or else its default", async () => {
    const [Set, Unset] = [Wiring.make(Provider.value(Level, "set")), Wiring.make(DbLive)]
    expect(await runWith(Wiring.toLayer(Set, { roots: [Level] }), Level)).toBe("set")
    expect(await runWith(Wiring.toLayer(Unset, { roots: [Level] }), Level)).toBe("default")
  })

  test("that a lifetime overrides need not be set in its parent", async () => {
    const wiring = Wiring.make(Provider.value(Level, "own"), DbAtLevel)
    const Request = Lifetime.make("request", { wiring, overrides: [Level] })
    const program = Effect.all([Request.use(({ run }) => run({}, Db)), Level])
    expect(await runWith(Wiring.toLayer(Wiring.make(Request.provider)), program)).toEqual(["own", "default"])
  })

  test("can have its provider overridden", async () => {
    const App = Wiring.make(Provider.value(Level, "real"), DbAtLevel)
    const seen = Effect.all([Db, Level])
    expect(await runWith(Wiring.toLayer(Wiring.override(App, Provider.value(Level, "mock"))), seen)).toEqual([
      "mock",
      "mock",
    ])
    expect(await runWith(Wiring.toLayer(Wiring.override(App, Layer.succeed(Level, "mock"))), seen)).toEqual([
      "mock",
      "mock",
    ])
  })
})

describe("a lifetime", () => {
  test("has its default give way to its parent's provider, and only then", async () => {
    const wiring = Wiring.make(RepoLive, Provider.asDefault(Provider.value(Db, "default")))
    const Request = Lifetime.make("request", { wiring })
    const program = Request.use(({ run }) => run({}, Effect.all([Repo, Db])))
    expect(await runWith(Wiring.toLayer(Wiring.make(Request.provider, DbLive)), program)).toEqual([
      "db",
      "db",
    ])
    expect(await runWith(Wiring.toLayer(Wiring.make(Request.provider)), program)).toEqual([
      "default",
      "default",
    ])
  })

  test("that lists a collection again has its parent's members and its own", async () => {
    const Request = Lifetime.make("request", { wiring: Wiring.make(Checks.provider, check("own")) })
    const App = Wiring.toLayer(Wiring.make(Checks.provider, check("parent"), Request.provider))
    const program = Effect.all([Request.use(({ run }) => run({}, Checks)), Checks])
    expect(await runWith(App, program)).toEqual([["parent", "own"], ["parent"]])
  })

  test("builds a provider before its plain consumer when a plain layer of the parent meets its need", async () => {
    class Page extends Context.Service<Page, string>()("Page") {}
    const Request = Lifetime.make("request", { wiring: Wiring.make(Layer.effect(Page, Repo), RepoLive) })
    const App = Wiring.toLayer(Wiring.make(Layer.succeed(Db, "plain"), Request.provider))
    expect(
      await runWith(
        App,
        Request.use(({ run }) => run({}, Page)),
      ),
    ).toBe("plain")
  })
})

describe("a member that its collection cannot gather", () => {
  const Finished = Wiring.toLayer(Wiring.make(Checks.provider, check("first")), { roots: [Checks] })
  const hidden: Layer.Layer<never> = Layer.succeed(Checks.member("late"), "late")

  test.each<[string, unknown]>([
    ["beside a finished layer", Wiring.make(Finished, check("late"))],
    ["before a finished layer", Wiring.make(check("late"), Finished)],
    [
      "beside a declared one",
      Wiring.make(Provider.fromLayer(Finished, { provides: [Checks], needs: [] }), check("late")),
    ],
    ["hidden in a plain layer", Wiring.make(Checks.provider, hidden)],
    ["hidden in a plain layer that is listed first", Wiring.make(hidden, Checks.provider)],
  ])("is refused: %s", async (_, App) => {
    expect(await refusalOf(App)).toContain("Checks#late")
  })

  test("is refused beside a collection from outside", async () => {
    const App = Layer.provide(unchecked(Wiring.make(check("late")), { needs: [Checks] }), Finished)
    expect(String(await failure(Layer.build(App)))).toContain("Checks#late")
  })

  test("is refused as an observer too", async () => {
    const Placed = Events.make<number>()("Placed")
    const Observer = Provider.value(Placed.observer("late"), () => Effect.void)
    expect(await refusalOf(Wiring.make(Wiring.toLayer(Wiring.make(Placed.provider)), Observer))).toContain(
      "Placed#late",
    )
    expect(await refusalOf(Wiring.make(Placed.provider, Layer.orDie(Observer)))).toContain("Placed#late")
  })
})

describe("what gets round the compiler", () => {
  const replica = (name: string) => Provider.value(Qualifier.make(Db, name as "replica"), name)

  test.each<[string, unknown, object?]>([
    [
      "Db has more than one provider",
      Wiring.make(Provider.value(Context.Service<string>("Url"), ""), DbLive, Provider.value(Db, "")),
    ],
    ["Db[replica] has more than one provider", Wiring.make(replica("replica"), replica("replica"))],
    ["Repo has no provider; the program needs it", Wiring.make(DbLive), { roots: [Db, Repo] }],
  ])("is refused at start: %s", async (sentence, App, options) => {
    expect(await refusalOf(App, options)).toContain(sentence)
  })

  test("two qualifiers whose names are not literals are no duplicate", async () => {
    const App = unchecked(Wiring.make(replica("east"), replica("west")))
    expect(await runWith(App, Effect.serviceOption(Qualifier.make(Db, "west")))).toMatchObject({
      value: "west",
    })
  })

  test("a misspelt choice names the valid ones", async () => {
    const Chosen = Choice.make(Db, {}, () => Effect.succeed<string>("postgress"), { postgres: DbLive })
    expect(await failure(Layer.build(Wiring.toLayer(Wiring.make(Chosen))))).toMatchObject({
      message: 'Db is chosen as "postgress", which is not one of: postgres',
    })
  })

  test("nine missing services are each named", async () => {
    const tags = Array.from({ length: 9 }, (_, index) => Context.Service<string>(`Need${index}`))
    const needs = Object.fromEntries(tags.map((tag) => [tag.key, tag]))
    const message = await refusalOf(
      Wiring.make(
        Provider.sync(Db, needs, () => ""),
        Provider.sync(Repo, needs, () => ""),
      ),
    )
    for (const { key } of tags) expect(message).toContain(`${key} has no provider`)
  })
})

describe("a slip in JavaScript", () => {
  const make = Wiring.make as (...entries: Array<unknown>) => unknown

  test.each<[string, unknown, RegExp]>([
    ["a lifetime", Lifetime.make("request", { wiring: DbLive }), /\.provider/],
    ["a collection", Checks, /\.provider/],
    ["a lazy service", Lazy.make(Db, DbLive), /\.provider/],
    ["a tag", Db, /tag/],
    ["an Effect", Effect.succeed("db"), /Effect/],
    ["a factory that was not called", () => DbLive, /function/],
    ["an array", [DbLive], /array/],
  ])("%s as an entry is named at the call", (_, entry, naming) => {
    expect(() => make(DbLive, entry)).toThrow(/index 1/)
    expect(() => make(DbLive, entry)).toThrow(naming)
  })

  test("a wiring in place of its layer points to Wiring.toLayer", async () => {
    const App = Wiring.make(DbLive) as unknown as Layer.Layer<Db>
    for (const use of [
      () => Effect.provide(Db, App),
      () => Layer.build(App),
      () => Layer.build(Layer.provide(RepoLive, App)),
    ])
      expect(String(await failure(Effect.suspend<unknown, never, never>(use as never)))).toContain(
        "Wiring.toLayer",
      )
  })

  test.each<[string, () => unknown]>([
    ["async", async () => "db"],
    ["an Effect", () => Effect.succeed("db")],
  ])("a body of Provider.sync that is %s points to Provider.make", async (_, body) => {
    class Finder extends Context.Service<Finder, { find(): string }>()("Finder") {}
    const App = Wiring.toLayer(Wiring.make(Provider.sync(Finder, {}, body as never)))
    const logs = recordedLogs()
    const program = Effect.provide(
      Finder.useSync((finder) => finder.find()),
      App,
    )
    expect(await failure(Effect.provide(program, logs.layer))).toBeInstanceOf(TypeError)
    expect(logs.lines).toEqual([expect.stringMatching(/^Finder is .*Provider\.make/)])
  })

  test("a need that an import cycle leaves undefined is named with its provider", () => {
    expect(() => Provider.sync(Repo, { db: undefined as unknown as typeof Db }, () => "")).toThrow(
      /import cycle.*`db`.*Repo/,
    )
  })

  test("a need of the environment under Wiring.toLayer says how to test one", async () => {
    const Named = Provider.sync(Db, { current: Environment.Current }, ({ current }) => current.name)
    expect(await refusalOf(Wiring.make(Named))).toMatch(
      /^Db needs Environment\.Current.*Environment\.toLayer/,
    )
  })
})

test("routes with needs, listed one by one, are served with the wiring's services", async () => {
  const route = (path: `/${string}`) => HttpRouter.add("GET", path, Effect.map(Db, HttpServerResponse.text))
  const App = unchecked(Wiring.make(DbLive, route("/a"), route("/b")), { needs: [HttpRouter.HttpRouter] })
  const { handler, dispose } = HttpRouter.toWebHandler(App, { disableLogger: true })
  expect(await (await handler(new Request("http://localhost/b"))).text()).toBe("db")
  await dispose()
})

test("a test helper starts the application with the mocks that it is given", async () => {
  const withMocks = Wiring.withOverrides(Wiring.make(DbLive, RepoLive))
  expect(await runWith(withMocks(Layer.succeed(Db, "mock")), Repo)).toBe("mock")
  expect(await runWith(withMocks(), Repo)).toBe("db")
})
