/** Wirings on which the compiler, the planner and the oracle once disagreed. */
import { readFileSync } from "node:fs"
import { Context, Effect, Layer, Option } from "effect"
import { Choice, Collection, Environment, Lifetime, Module, Provider, Wiring, Wrapper } from "effect-wiring"
import { describe, expect, expectTypeOf, test } from "vitest"
import { compileRejections, mismatches } from "../support/rejections.ts"

class Db extends Context.Service<Db, string>()("Db") {}
class Repo extends Context.Service<Repo, string>()("Repo") {}
class Cache extends Context.Service<Cache, string>()("Cache") {}
class Mail extends Context.Service<Mail, string>()("Mail") {}

const read = <Id, A, E>(tag: Effect.Effect<A, E, Id>, layer: Layer.Layer<NoInfer<Id>, unknown>) =>
  Effect.runPromise(Effect.provide(tag, layer))

const build = (layer: Layer.Layer<never, unknown>) => read(Effect.void, layer)

const DbPlain = Layer.succeed(Db, "plain db")
const DbValue = Provider.value(Db, "db")

test("the compiler rejects the marked lines of this file, each with its sentence, and nothing else", async () => {
  const source = readFileSync(new URL(import.meta.url), "utf8")
  const path = "test/proof/regressions.ts"
  const bare = source.replace(
    /^import .*support.*$/m,
    "declare const compileRejections: any, mismatches: any",
  )
  expect(mismatches(path, bare, await compileRejections({ [path]: bare }, { compiler: "7" }))).toEqual([])
})

describe("order", () => {
  test("a cycle that a plain layer waits for gives one diagnostic", async () => {
    const App = Wiring.make(
      Provider.sync(Db, { repo: Repo }, () => "db"),
      Provider.sync(Repo, { db: Db }, () => "repo"),
      Layer.effectDiscard(Repo),
    )
    // @ts-expect-error cycle: Db -> Repo -> Db
    await expect(build(Wiring.toLayer(App))).rejects.toThrow("cycle: Db -> Repo -> Db")
  })

  test("an optional need of a wrapped service waits for the wrapper, wherever the plain layer is listed", async () => {
    const App = Wiring.make(
      Provider.sync(Repo, { db: Provider.optional(Db), mail: Provider.optional(Mail) }, ({ db }) =>
        Option.getOrElse(db, () => "no db"),
      ),
      DbPlain,
      Wrapper.sync(Db, {}, (inner) => `wrapped ${inner}`),
    )
    expect(await read(Repo, Wiring.toLayer(App))).toBe("wrapped plain db")
  })

  const RepoOfAnyDb = Provider.sync(Repo, { db: Provider.optional(Db) }, ({ db }) =>
    Option.getOrElse(db, () => "no db"),
  )

  test("an optional need that a parent's plain layer meets waits for the lifetime's plain layers", async () => {
    const Request = Lifetime.make("request", { wiring: Wiring.make(Layer.effect(Cache, Repo), RepoOfAnyDb) })
    const opening = Request.use((request) => request.run({}, Cache))
    // @ts-expect-error Cache needs Repo, which is listed after it
    const layer = Wiring.toLayer(Wiring.make(DbPlain, Request.provider))
    await expect(read(opening, layer)).rejects.toThrow("needs Repo, which is listed after it")
    expect(await read(opening, Wiring.toLayer(Wiring.make(DbValue, Request.provider)))).toBe("db")
  })

  test("an optional need must come after the plain layer with which its lifetime overrides the service", async () => {
    const late = Lifetime.make("request", { wiring: Wiring.make(RepoOfAnyDb, DbPlain), overrides: [Db] })
    // @ts-expect-error Repo needs Db, which is listed after it
    Wiring.toLayer(Wiring.make(DbValue, late.provider))

    const early = Lifetime.make("request", { wiring: Wiring.make(DbPlain, RepoOfAnyDb), overrides: [Db] })
    const opening = early.use((request) => request.run({}, Repo))
    expect(await read(opening, Wiring.toLayer(Wiring.make(DbValue, early.provider)))).toBe("plain db")
  })
})

test("a shared module's wrapper does not show a service that another includer keeps private", async () => {
  const Timing = Module.make("Timing", { wiring: Wrapper.sync(Db, {}, (inner) => `timed ${inner}`) })
  const repo = Provider.sync(Repo, { db: Db }, ({ db }) => db)
  const Storage = Module.make("Storage", { wiring: Wiring.make(DbValue, Timing, repo), exposes: [Repo] })
  const layer = Wiring.toLayer(Wiring.make(Storage, Timing))
  expectTypeOf(layer).toEqualTypeOf<Layer.Layer<Repo>>()
  expect(await read(Repo, layer)).toBe("timed db")
})

describe("override", () => {
  test("a choice and a private service of its candidate can be overridden together", async () => {
    const candidate = Wiring.make(
      Provider.sync(Repo, { db: Db }, ({ db }) => db),
      DbValue,
    )
    const App = Wiring.make(Choice.make(Repo, {}, () => Effect.succeed("sql"), { sql: candidate }))
    const Mocked = Wiring.override(App, Layer.succeed(Repo, "fake repo"), DbPlain)
    expect(await read(Repo, Wiring.toLayer(Mocked))).toBe("fake repo")
  })

  test("a plain override is not listed, so it cannot be swapped", async () => {
    // @ts-expect-error a layer is swapped, but the wiring does not list it
    const Swapped = Wiring.swap(Wiring.override(Wiring.make(DbValue), DbPlain), DbPlain, DbValue)
    await expect(build(Wiring.toLayer(Swapped))).rejects.toThrow("the wiring does not list it")
  })
})

describe("swap", () => {
  test("a candidate keeps its needs when another of the same type is swapped", async () => {
    const [primary, replica] = [Layer.effect(Repo, Db), Layer.effect(Repo, Db)]
    const App = Wiring.make(Choice.make(Repo, {}, () => Effect.succeed("replica"), { primary, replica }))
    const Swapped = Wiring.swap(App, primary, Layer.succeed(Repo, "fake repo"))
    // @ts-expect-error Db has no provider; Repo needs it
    await expect(build(Wiring.toLayer(Swapped))).rejects.toThrow("needs Db")
    expect(await read(Repo, Wiring.toLayer(Wiring.make(Swapped, DbValue)))).toBe("db")
  })

  test("one of two wrappers of the same type can be swapped for a third", async () => {
    const saying = (word: string) => Wrapper.sync(Db, {}, (inner) => `${word} ${inner}`)
    const cached = saying("cached")
    const App = Wiring.swap(Wiring.make(DbValue, cached, saying("timed")), cached, saying("logged"))
    expect(await read(Db, Wiring.toLayer(App))).toBe("timed logged db")
  })

  test("a restricted provider cannot slip in as the replacement for one of two alike", async () => {
    const [first, second] = [Provider.value(Db, "first"), Provider.value(Db, "second")]
    const lifetimes = <A extends Wiring.Entry>(wiring: A) =>
      Wiring.make(
        Lifetime.make("request", { wiring }).provider,
        Lifetime.make("job", { wiring: second }).provider,
      )
    const debug = DbValue.pipe(Environment.only("development"))
    // @ts-expect-error several entries have the swapped layer's type
    Wiring.swap(lifetimes(first), first, debug)

    const named = first.pipe(Provider.named("First"))
    const production = Wiring.swap(lifetimes(named), named, debug)
    // @ts-expect-error Db is for development only, but production lists it
    const all = Environment.make({ production })
    await expect(build(Environment.toLayer(all, { name: "production" }))).rejects.toThrow("development only")
  })

  test("a lifetime cannot lose a service that its opener promises, even if the parent has it", () => {
    const own = Provider.value(Db, "own db")
    const Request = Lifetime.make("request", { wiring: own })
    const Emptied = Wiring.swap(Wiring.make(Request.provider), own, Wiring.make())
    // @ts-expect-error Db has no provider
    Wiring.toLayer(Wiring.make(Emptied, DbValue))
    expect(Wiring.describe(Emptied).map(({ service }) => service)).not.toContain("Db")
  })
})

describe("run time", () => {
  test("a lifetime's provider of what a parent's plain layer provides is a duplicate", async () => {
    const Request = Lifetime.make("request", { wiring: DbValue })
    // @ts-expect-error Db has more than one provider
    const layer = Wiring.toLayer(Wiring.make(DbPlain, Request.provider))
    const opening = Request.use((request) => request.run({}, Db))
    await expect(read(opening, layer)).rejects.toThrow("Db has more than one provider")
  })

  test("a plain layer of what is left to the outside is a duplicate", async () => {
    // @ts-expect-error Db has more than one provider
    const layer = Wiring.toLayer(Wiring.make(DbPlain), { needs: [Db] })
    await expect(build(Layer.provide(layer, DbValue))).rejects.toThrow("Db has more than one provider")
  })

  test("a lifetime's default member that gives way to the parent's is not captive", async () => {
    const Checks = Collection.make<string>()("Checks")
    const spelling = Checks.member("spelling")
    const Request = Lifetime.make("request", {
      wiring: Provider.value(spelling, "none").pipe(Provider.asDefault),
    })
    const App = Wiring.make(Checks.provider, Provider.value(spelling, "spelling"), Request.provider)
    expect(await read(Checks, Wiring.toLayer(App))).toEqual(["spelling"])
  })

  test("an optional need of a collection that only a lifetime has is captive", async () => {
    const Checks = Collection.make<string>()("Checks")
    const Request = Lifetime.make("request", { wiring: Checks.provider })
    const Curious = Provider.sync(Repo, { checks: Provider.optional(Checks) }, ({ checks }) => checks._tag)
    // @ts-expect-error Repo (application) needs Checks (request), which ends sooner
    await expect(build(Wiring.toLayer(Wiring.make(Curious, Request.provider)))).rejects.toThrow("ends sooner")
    const both = Wiring.toLayer(Wiring.make(Curious, Checks.provider, Request.provider))
    expect(await read(Repo, both)).toBe("Some")
  })

  test("a collection gathers a member that is left to the outside", async () => {
    const Checks = Collection.make<string>()("Checks")
    const spelling = Checks.member("spelling")
    const layer = Wiring.toLayer(Wiring.make(Checks.provider), { needs: [spelling] })
    expect(await read(Checks, Layer.provide(layer, Layer.succeed(spelling, "spelling")))).toEqual([
      "spelling",
    ])
  })
})

describe("a sound wiring that has the type of a faulty one is rejected, and has a cure", () => {
  const Level = Context.Reference("Level", { defaultValue: () => "info" })
  const Quiet = Provider.value(Level, "quiet")

  test("the provider of an overridden reference is still checked", async () => {
    const Debug = Provider.value(Level, "debug").pipe(Environment.only("development"))
    const Base = Wiring.make(Debug)
    // @ts-expect-error a provider is for development only, but production lists it
    const overridden = Environment.make({ production: Wiring.override(Base, Quiet) })
    const swapped = Environment.make({ production: Wiring.swap(Base, Debug, Quiet) })
    expect(await read(Level, Environment.toLayer(overridden, { name: "production" }))).toBe("quiet")
    expect(await read(Level, Environment.toLayer(swapped, { name: "production" }))).toBe("quiet")
  })

  test("the override of a lifetime's reference is checked outside the lifetime", async () => {
    const Request = Lifetime.make("request", { wiring: Wiring.make(DbValue, Quiet) })
    const App = Wiring.make(Request.provider)
    const FromDb = Provider.sync(Level, { db: Db }, ({ db }) => db)
    const opening = Request.use((request) => request.run({}, Level))
    // @ts-expect-error a provider (application) needs Db (request), which ends sooner
    expect(await read(opening, Wiring.toLayer(Wiring.override(App, FromDb)))).toBe("db")
    expect(await read(opening, Wiring.toLayer(Wiring.swap(App, Quiet, FromDb)))).toBe("db")
  })

  test("a reference's default is checked although it gives way", async () => {
    const Debug = Provider.value(Level, "debug").pipe(Provider.asDefault, Environment.only("development"))
    const Base = Wiring.make(Debug)
    // @ts-expect-error a provider is for development only, but production lists it
    const listed = Environment.make({ production: Wiring.make(Base, Quiet) })
    const swapped = Environment.make({ production: Wiring.swap(Base, Debug, Quiet) })
    expect(await read(Level, Environment.toLayer(listed, { name: "production" }))).toBe("quiet")
    expect(await read(Level, Environment.toLayer(swapped, { name: "production" }))).toBe("quiet")
  })

  test("a reference that a lifetime reads may come from any plain layer before it", async () => {
    const Request = Lifetime.make("request", {
      wiring: Provider.sync(Db, { level: Level }, ({ level }) => level),
    })
    const RepoLive = Layer.effect(
      Repo,
      Request.use((request) => request.run({}, Db)),
    )
    const Both = Provider.fromLayer(Layer.merge(Layer.succeed(Level, "quiet"), Layer.succeed(Mail, "mail")), {
      provides: [Level, Mail],
      needs: [],
    })
    // @ts-expect-error Repo needs request lifetime, which is listed after it
    expect(await read(Repo, Wiring.toLayer(Wiring.make(Both, RepoLive, Request.provider)))).toBe("quiet")
    expect(await read(Repo, Wiring.toLayer(Wiring.make(Both, Request.provider, RepoLive)))).toBe("quiet")
  })

  test("a wrapper that is listed twice counts as two", async () => {
    const Wrapped = Wrapper.sync(Db, { mail: Provider.optional(Mail) }, (inner) => `wrapped ${inner}`)
    const once = Wiring.make(DbPlain, Wrapped, Layer.effect(Repo, Db))
    // @ts-expect-error Repo needs a wrapper of Db, which is listed after it
    expect(await read(Repo, Wiring.toLayer(Wiring.make(once, Wrapped)))).toBe("wrapped plain db")
    expect(await read(Repo, Wiring.toLayer(once))).toBe("wrapped plain db")
  })
})
