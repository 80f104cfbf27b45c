/** What the layers of a wiring see while they build, and what they leave behind. */
import { Clock, Context, Effect, Fiber, Latch, Layer } from "effect"
import { TestClock } from "effect/testing"
import { Environment, Provider, Wiring } from "effect-wiring"
import { describe, expect, test } from "vitest"
import { failure, run } from "../support/run.ts"
import { byHand, configured, configuredAs, recordedLogs, runWith } from "./support.ts"
import { flag, keysOf, showUnhandled } from "./version/effect.ts"

class Db extends Context.Service<Db, string>()("Db") {}
class Repo extends Context.Service<Repo, string>()("Repo") {}
class Mail extends Context.Service<Mail, string>()("Mail") {}
class Unlisted extends Context.Service<Unlisted, string>()("Unlisted") {}
const Level = Context.Reference("Level", { defaultValue: () => "default" })

const unlisted = Effect.map(Effect.serviceOption(Unlisted), (found) => found._tag)

describe("a layer that sets what a provider reads", () => {
  const inner = recordedLogs()
  const logsWhere = Effect.suspend(() => {
    inner.lines.length = 0
    return Effect.map(Effect.log("starting"), () => (inner.lines.length > 0 ? "applies" : "ignored"))
  })
  const readsTheTime = Effect.map(Clock.currentTimeMillis, (now) => (now === 0 ? "applies" : "ignored"))

  describe.each<[string, Layer.Layer<never>, Effect.Effect<string>, RegExp]>([
    ["config", configuredAs("applies"), configured, /config/i],
    ["logger", inner.layer, logsWhere, /logger/i],
    ["clock", TestClock.layer(), readsTheTime, /clock/i],
  ])("the %s", (_, Setting, read, naming) => {
    const DbLive = Provider.make(Db, {}, () => read)
    const RepoLive = Provider.make(Repo, {}, () => read)

    test("applies by hand", async () => {
      expect(await runWith(byHand(Setting, Layer.effect(Db, read)), Db)).toBe("applies")
    })

    test("applies to providers and the program when it is ambient, wherever it is listed", async () => {
      const App = Wiring.make(DbLive, Provider.ambient(Setting), RepoLive)
      expect(await runWith(Wiring.toLayer(App), Effect.all([Db, Repo, read]))).toEqual(
        Array(3).fill("applies"),
      )
    })

    test("applies with roots when it is ambient", async () => {
      const App = Wiring.toLayer(Wiring.make(Provider.ambient(Setting), DbLive, RepoLive), { roots: [Db] })
      expect(await runWith(App, Effect.all([Db, read]))).toEqual(["applies", "applies"])
    })

    test("otherwise applies, or one warning names it and the fix", async () => {
      const outer = recordedLogs()
      const App = Wiring.toLayer(Wiring.make(Setting, DbLive, RepoLive))
      const seen = await runWith(Layer.provideMerge(App, outer.layer), Db)
      const warnings = [...outer.lines, ...inner.lines].filter((line) => line.includes("Provider.ambient"))
      expect(warnings).toEqual(seen === "applies" ? [] : [expect.stringMatching(naming)])
    })

    test("draws no warning when every provider is listed before it", async () => {
      const outer = recordedLogs()
      const App = Wiring.toLayer(Wiring.make(Provider.value(Db, "db"), Setting))
      inner.lines.length = 0
      await runWith(Layer.provideMerge(App, outer.layer), Db)
      expect([...outer.lines, ...inner.lines]).toEqual([])
    })
  })

  test("an ambient test clock wakes a provider's sleeping fiber", async () => {
    const woken = Latch.makeUnsafe()
    const DbLive = Provider.make(Db, {}, () =>
      Effect.as(Effect.forkScoped(Effect.andThen(Effect.sleep("1 day"), woken.open)), "db"),
    )
    const App = Wiring.toLayer(Wiring.make(DbLive, Provider.ambient(TestClock.layer())))
    const program = Effect.andThen(Effect.andThen(TestClock.adjust("1 day"), woken.await), Db)
    expect(await runWith(App, program)).toBe("db")
  })

  test("each environment has its own config", async () => {
    const Base = Wiring.make(Provider.make(Db, {}, () => configured))
    const environments = Environment.make({
      test: Wiring.make(Base, Provider.ambient(configuredAs("memory"))),
      production: Wiring.make(Base, Provider.ambient(configuredAs("postgres"))),
    })
    expect(await runWith(Environment.toLayer(environments, { name: "test" }), Db)).toBe("memory")
    expect(await runWith(Environment.toLayer(environments, { name: "production" }), Db)).toBe("postgres")
  })
})

describe("what a layer puts out beyond its type", () => {
  const DbLive: Layer.Layer<Db> = Layer.merge(Layer.succeed(Db, "db"), Layer.succeed(Unlisted, "extra"))
  const DbDeclared = Provider.fromLayer(DbLive, { provides: [Db], needs: [] })
  const RepoLive = Layer.effect(Repo, Effect.andThen(Db, unlisted))
  const RepoDeclared = Provider.fromLayer(RepoLive, { provides: [Repo], needs: [Db] })

  test.each<[string, Layer.Layer<Db | Repo>]>([
    ["by hand", byHand(DbLive, RepoLive)],
    ["plain", Wiring.toLayer(Wiring.make(DbLive, RepoLive))],
    ["its consumer declared", Wiring.toLayer(Wiring.make(DbLive, RepoDeclared))],
    ["itself declared", Wiring.toLayer(Wiring.make(DbDeclared, RepoLive))],
    ["both declared", Wiring.toLayer(Wiring.make(RepoDeclared, DbDeclared))],
  ])("reaches its consumer and the program: %s", async (_, App) => {
    expect(await runWith(App, Effect.all([Repo, unlisted]))).toEqual(["Some", "Some"])
  })

  test("a config that a need sets reaches the provider", async () => {
    const Configured = Layer.merge(Layer.succeed(Db, "db"), configuredAs("from Db"))
    const App = Wiring.make(
      Provider.make(Repo, { db: Db }, () => configured),
      Provider.fromLayer(Configured, { provides: [Db], needs: [] }),
    )
    expect(await runWith(Wiring.toLayer(App), Effect.all([Repo, configured]))).toEqual(["from Db", "from Db"])
  })
})

describe("a context, after its layer has been built", () => {
  class Kept extends Context.Service<Kept, Context.Context<never>>()("Kept") {}
  const DbLive = Layer.succeed(Db, "db")
  const KeptLive = Layer.effect(Kept, Effect.andThen(Db, Effect.context<never>()))
  const MailLive = Layer.effect(Mail, Effect.as(Kept, "mail"))
  const KeptDeclared = Provider.fromLayer(KeptLive, { provides: [Kept], needs: [Db] })
  const keys = (context: Context.Context<never>) => keysOf(context).toSorted()

  test.each([
    ["plain", Wiring.toLayer(Wiring.make(DbLive, KeptLive, MailLive))],
    ["declared", Wiring.toLayer(Wiring.make(DbLive, KeptDeclared, MailLive))],
  ])("holds what it held, and nothing that came later: %s", async (_, App) => {
    const expected = await runWith(byHand(DbLive, KeptLive, MailLive), Kept.useSync(keys))
    expect(expected).not.toContain("Mail")
    expect(await runWith(App, Kept.useSync(keys))).toEqual(expected)
  })

  test("still gives its services after shutdown, and can be added to", async () => {
    const kept = await runWith(Wiring.toLayer(Wiring.make(DbLive, KeptDeclared, MailLive)), Kept)
    const extended = Context.add(Context.merge(Context.make(Mail, "mine"), kept), Repo, "repo")
    expect([Db, Mail, Repo].map((tag) => Context.getOption(extended, tag as typeof Db))).toMatchObject(
      ["db", "mine", "repo"].map((value) => ({ value })),
    )
  })

  test("the wiring's own holds what the hand wiring's does", async () => {
    const built = (App: Layer.Layer<never>) =>
      run(Effect.map(Effect.provideService(Layer.build(App), Unlisted, "outside"), keys))
    expect(await built(Wiring.toLayer(Wiring.make(DbLive, KeptDeclared, MailLive)))).toEqual(
      await built(byHand(DbLive, KeptLive, MailLive)),
    )
  })
})

describe("a reference that is set twice", () => {
  const setting = <Id>(tag: Context.Service<Id, string>, value: string, turns: number) => {
    const slowly = Effect.as(Effect.replicateEffect(Effect.yieldNow, turns), value)
    return Layer.merge(Layer.effect(tag, slowly), Layer.succeed(Level, value))
  }
  const [First, Second] = [setting(Db, "first", 9), setting(Mail, "second", 0)]
  const FirstDeclared = Provider.fromLayer(First, { provides: [Db], needs: [] })
  const SecondDeclared = Provider.fromLayer(Second, { provides: [Mail], needs: [] })
  const Reader = Layer.effect(Repo, Effect.andThen(Effect.all([Mail, Db]), Level))
  const ReaderDeclared = Provider.fromLayer(Reader, { provides: [Repo], needs: [Mail, Db] })

  test.each<[string, Layer.Layer<Repo>]>([
    ["by hand", byHand(First, Second, Reader)],
    ["plain", Wiring.toLayer(Wiring.make(First, Second, Reader))],
    ["the first declared", Wiring.toLayer(Wiring.make(FirstDeclared, Second, Reader))],
    ["the second declared", Wiring.toLayer(Wiring.make(First, SecondDeclared, Reader))],
    ["both declared", Wiring.toLayer(Wiring.make(FirstDeclared, SecondDeclared, Reader))],
    ["all declared", Wiring.toLayer(Wiring.make(FirstDeclared, SecondDeclared, ReaderDeclared))],
  ])("has the value that is listed last: %s", async (_, App) => {
    expect(await runWith(App, Effect.all([Repo, Level]))).toEqual(["second", "second"])
  })

  const Needing = Layer.merge(Layer.effect(Mail, Db), Layer.succeed(Level, "consumer"))
  const NeedingDeclared = Provider.fromLayer(Needing, { provides: [Mail], needs: [Db] })

  test.each<[string, Layer.Layer<Repo>]>([
    ["by hand", byHand(First, Needing, Reader)],
    ["listed first", Wiring.toLayer(Wiring.make(ReaderDeclared, NeedingDeclared, FirstDeclared))],
    ["ambient", Wiring.toLayer(Wiring.make(First, Provider.ambient(NeedingDeclared), Reader))],
  ])("has the value of the one that needs the other: %s", async (_, App) => {
    expect(await runWith(App, Effect.all([Repo, Level]))).toEqual(["consumer", "consumer"])
  })

  test("has an ambient layer's value for a provider whose need set it earlier", async () => {
    const App = Wiring.make(
      FirstDeclared,
      Provider.ambient(NeedingDeclared),
      Provider.make(Repo, { db: Db }, () => Level),
    )
    expect(await runWith(Wiring.toLayer(App), Repo)).toBe("consumer")
  })

  test("has a later ambient layer's value, though an earlier one's plain need sets it too", async () => {
    const Needs = Provider.ambient(Provider.sync(Repo, { db: Db }, ({ db }) => db))
    const App = Wiring.make(First, Needs, Provider.ambient(Second))
    expect(await runWith(Wiring.toLayer(App), Level)).toBe("second")
  })

  test("has each value in turn for the layers between", async () => {
    const [One, Two] = [Layer.succeed(Level, "one"), Layer.succeed(Level, "two")]
    const [DbLive, RepoLive] = [Layer.effect(Db, Level), Layer.effect(Repo, Level)]
    const seen = Effect.all([Db, Repo, Level])
    expect(await runWith(Wiring.toLayer(Wiring.make(One, DbLive, Two, RepoLive)), seen)).toEqual(
      await runWith(byHand(One, DbLive, Two, RepoLive), seen),
    )
  })

  test("a wiring's value replaces one from outside", async () => {
    const App = Wiring.toLayer(Wiring.make(Layer.succeed(Level, "inside"), Layer.effect(Db, Level)))
    const Main = Layer.provideMerge(App, Layer.succeed(Level, "outside"))
    expect(await runWith(Main, Effect.all([Db, Level]))).toEqual(["inside", "inside"])
  })
})

describe("the fibers that build", () => {
  const forksAndJoins = Effect.flatMap(Effect.forkChild(Effect.succeed("joined")), Fiber.join)
  const DbLive = Layer.effect(Db, forksAndJoins)

  test.each([
    ["by hand", DbLive],
    ["plain", Wiring.toLayer(Wiring.make(DbLive))],
    ["declared", Wiring.toLayer(Wiring.make(Provider.fromLayer(DbLive, { provides: [Db], needs: [] })))],
    ["a provider", Wiring.toLayer(Wiring.make(Provider.make(Db, {}, () => forksAndJoins)))],
  ])("a layer that forks and joins builds under runSync: %s", (_, App) => {
    expect(Effect.runSync(Effect.provide(Db, App))).toBe("joined")
  })

  const Flagged = Layer.provideMerge(Layer.succeed(Db, "db"), flag.layer)

  test.each<[string, Layer.Layer<never>]>([
    ["by hand", Flagged],
    ["plain", Wiring.toLayer(Wiring.make(Flagged))],
    ["declared", Wiring.toLayer(Wiring.make(Provider.fromLayer(Flagged, { provides: [Db], needs: [] })))],
  ])("a runtime flag that a layer sets holds until shutdown: %s", async (_, App) => {
    const during = Effect.provide(flag.isSet, App)
    expect(await run(Effect.all([flag.isSet, during, flag.isSet]))).toEqual([false, true, false])
  })

  const refusal = Effect.andThen(Effect.yieldNow, Effect.fail("refused"))

  test.each<[string, Layer.Layer<Db, string>]>([
    ["by hand", Layer.effect(Db, refusal)],
    ["plain", Wiring.toLayer(Wiring.make(Layer.effect(Db, refusal)))],
    ["a provider", Wiring.toLayer(Wiring.make(Provider.make(Db, {}, () => refusal)))],
  ])("a failed start that the caller handles is not logged: %s", async (_, App) => {
    const logs = recordedLogs()
    const handled = Effect.flip(Effect.provide(Db, App))
    expect(await runWith(byHand(logs.layer, showUnhandled), handled)).toBe("refused")
    expect(logs.lines).toEqual([])
  })

  test("a fiber that a provider forks as its child runs on, as by hand", async () => {
    const outcome = (make: (body: Effect.Effect<string>) => Layer.Layer<Db>) => {
      const events: Array<string> = []
      const child = Effect.onInterrupt(Effect.never, () => Effect.sync(() => void events.push("stopped")))
      const body = Effect.as(Effect.andThen(Effect.forkChild(child), Effect.yieldNow), "db")
      return runWith(
        make(body),
        Effect.map(Effect.replicateEffect(Effect.yieldNow, 20), () => [...events]),
      )
    }
    const expected = await outcome((body) => Layer.effect(Db, body))
    expect(expected).toEqual([])
    expect(await outcome((body) => Wiring.toLayer(Wiring.make(Layer.effect(Db, body))))).toEqual(expected)
    expect(await outcome((body) => Wiring.toLayer(Wiring.make(Provider.make(Db, {}, () => body))))).toEqual(
      expected,
    )
  })
})

describe("an error that only looks like a fault of the wiring", () => {
  const lookalike = new Error("Service not found: Db")
  const wired = (body: Effect.Effect<string, unknown>) => [
    Wiring.toLayer(Wiring.make(Layer.succeed(Db, "db"), Layer.effect(Repo, body))),
    Wiring.toLayer(Wiring.make(Provider.make(Repo, {}, () => body))),
  ]

  test.each([
    ["failure", Effect.fail(lookalike)],
    ["defect", Effect.die(lookalike)],
  ])("a %s that speaks of a missing service comes out as it is", async (_, body) => {
    for (const App of wired(body)) expect(await failure(Layer.build(App))).toBe(lookalike)
  })

  test("a service that is missing from a context of the layer's own is not blamed on the wiring", async () => {
    const body = Effect.sync(() => Context.get(Context.empty() as Context.Context<Db>, Db))
    const expected = String(await failure(Layer.build(Layer.effect(Repo, body))))
    for (const App of wired(body)) {
      const error = await failure(Layer.build(App))
      expect(error).not.toBeInstanceOf(Wiring.WiringError)
      expect(String(error)).toBe(expected)
    }
  })

  test("a service whose key starts as Effect's own do is a service like any other", async () => {
    const outcome = async (key: string) => {
      const Own = Context.Service<string>(key)
      const [One, Two]: Array<Layer.Layer<never>> = [Layer.succeed(Own, "one"), Layer.succeed(Own, "two")]
      return (await run(Effect.exit(Layer.build(Wiring.toLayer(Wiring.make(One!, Two!))))))._tag
    }
    expect(await outcome("effect/Own")).toBe(await outcome("app/Own"))
  })
})

describe("a provider that is only for development", () => {
  const built: Array<string> = []
  const Debug = Provider.sync(Db, {}, () => `debug ${built.push("Debug")}`).pipe(
    Environment.only("development"),
  )
  const start = (Listed: Layer.Layer<never>, name: "development" | "production") => {
    built.length = 0
    const environments = Environment.make({
      development: Wiring.make(Listed),
      production: Wiring.make(Listed),
    })
    return Layer.build(Environment.toLayer(environments, { name }))
  }

  test.each<[string, Layer.Layer<never>]>([
    ["piped through Layer.orDie", Layer.orDie(Debug)],
    ["merged with another layer", Layer.merge(Debug, Layer.succeed(Mail, "mail"))],
    ["sealed in its consumer", Layer.provide(Layer.effect(Repo, Db), Debug)],
    ["behind Layer.unwrap", Layer.unwrap(Effect.succeed(Debug))],
    ["made fresh", Layer.fresh(Debug)],
    ["in a wiring that is a layer already", Layer.orDie(Wiring.toLayer(Wiring.make(Layer.orDie(Debug))))],
  ])("refuses to start in production when %s", async (_, Hidden) => {
    await run(start(Hidden, "development"))
    expect(built).toEqual(["Debug"])
    expect(String(await failure(start(Hidden, "production")))).toMatch(/Db.*development/)
    expect(built).toEqual([])
  })
})
