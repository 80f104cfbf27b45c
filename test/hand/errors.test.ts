/** An error reaches the caller as it does by hand: the same object, of the same class, and on the same channel. */
import { Cause, Config, Context, Data, Effect, Fiber, Layer } from "effect"
import { Lifetime, Plugin, Provider, Qualifier, Wiring } from "effect-wiring"
import { describe, expect, test } from "vitest"
import { causeOf, run, settle } from "../support/run.ts"
import { byHand, recordedLogs, unchecked } from "./support.ts"
import { reasonsOf } from "./version/effect.ts"

class Db extends Context.Service<Db, string>()("Db") {}
class Mail extends Context.Service<Mail, string>()("Mail") {}

class Refused extends Error {
  readonly _tag = "Refused"
  readonly #port = 5432
  describe() {
    return `refused at ${this.#port}`
  }
}

type Body = Effect.Effect<string, unknown>
type Start = Layer.Layer<never, unknown>

const wired = (db: Body, mail: Body = Effect.succeed("mail")): Start =>
  Wiring.toLayer(
    Wiring.make(
      Provider.make(Db, {}, () => db),
      Provider.make(Mail, {}, () => mail),
    ),
  )
const joined = (db: Body, mail: Body = Effect.succeed("mail")): Start =>
  byHand(Layer.effect(Db, db), Layer.effect(Mail, mail))

const causeFrom = (App: Start) => causeOf(Layer.build(App))
const errorFrom = async (App: Start) => Cause.squash(await causeFrom(App))

const inPlugin = (db: Body) => {
  const plugin = { contract: 1, default: Provider.make(Db, {}, () => db) }
  return Effect.flip(Plugin.load({ provides: Db, offers: [], version: 1, import: async () => plugin }, "db"))
}

describe.each([
  ["an error", Effect.fail],
  ["a defect", Effect.die],
])("%s", (_, raise: (error: unknown) => Body) => {
  const places: Array<[string, (db: Body) => Start]> = [
    ["a provider", wired],
    ["a plain layer", (db) => Wiring.toLayer(Wiring.make(Layer.effect(Db, db)))],
    ["a wiring within a wiring", (db) => Wiring.toLayer(Wiring.make(wired(db)))],
    [
      "a private part",
      (db) =>
        unchecked(Wiring.make(Qualifier.provider(Qualifier.make(Db, "replica"), Db, Layer.effect(Db, db)))),
    ],
    [
      "a lifetime",
      (db) => {
        const Request = Lifetime.make("request", { wiring: Provider.make(Db, {}, () => db) })
        const opened = Layer.effectDiscard(Request.use((request) => request.run({}, Db)))
        return Layer.provide(opened, Wiring.toLayer(Wiring.make(Request.provider)))
      },
    ],
  ]

  test.each(places)("of %s is the very object, with its private fields", async (_, place) => {
    const error = new Refused()
    expect(await errorFrom(joined(raise(error)))).toBe(error)
    const caught = await errorFrom(place(raise(error)))
    expect(caught).toBe(error)
    expect((caught as Refused).describe()).toBe("refused at 5432")
  })

  test("that is frozen is the very object too", async () => {
    const error = Object.freeze(new Refused())
    expect(await errorFrom(wired(raise(error)))).toBe(error)
  })

  test("that two starts raise is reported under the provider that has failed", async () => {
    const error = new Refused()
    expect(Cause.pretty(await causeFrom(wired(raise(error))))).toContain("provider of Db")
    const second = Cause.pretty(await causeFrom(wired(Effect.succeed("db"), raise(error))))
    expect(second).toContain("provider of Mail")
  })

  test("of a wiring within a wiring is reported under the inner provider", async () => {
    const App = Wiring.toLayer(Wiring.make(wired(raise(new Refused()))))
    expect(Cause.pretty(await causeFrom(App))).toContain("provider of Db")
  })

  test("of a plugin is the cause of the PluginError, even if it cannot be printed", async () => {
    for (const error of [new Refused(), Object.create(null)])
      expect((await run(inPlugin(raise(error)))).cause).toBe(error)
  })
})

test("a plain layer's own error that speaks of a service which was not found keeps its class", async () => {
  class DiscoveryError extends Error {}
  const error = new DiscoveryError("Service not found: payments")
  expect(await errorFrom(Wiring.toLayer(Wiring.make(Layer.effect(Db, Effect.die(error)))))).toBe(error)
})

describe("missing settings", () => {
  const [dbUrl, smtpUrl] = [Config.String("NO_DB_URL"), Config.String("NO_SMTP_URL")]

  class OwnError extends Data.TaggedError("ConfigError")<{
    readonly file: string
    readonly message: string
  }> {}

  test("may be errors of the application's with the tag ConfigError, and the first keeps its class", async () => {
    const first = new OwnError({ file: "db", message: "db is bad" })
    const second = new OwnError({ file: "mail", message: "mail is bad" })
    for (const [mail, said] of [
      [Effect.fail(second), "mail is bad"],
      [smtpUrl, "NO_SMTP_URL"],
    ] as const) {
      const error = await errorFrom(wired(Effect.fail(first), mail))
      expect(error).toBeInstanceOf(OwnError)
      expect(error).toMatchObject({ file: "db", message: expect.stringMatching(`db is bad[^]*${said}`) })
    }
  })

  test("can be caught by their tag, although a later provider dies of its own", async () => {
    for (const make of [joined, wired]) {
      const start = Layer.build(make(dbUrl, Effect.orDie(smtpUrl)) as Layer.Layer<never, Config.ConfigError>)
      const caught = await run(
        Effect.catchTag(start, "ConfigError", (error) => Effect.succeed(error.message)),
      )
      expect(caught).toContain("NO_DB_URL")
    }
  })

  test("do not hide a defect that comes with the first", async () => {
    const db = Effect.ensuring(dbUrl, Effect.die("lock lost"))
    for (const make of [joined, wired])
      expect(reasonsOf(await causeFrom(make(db, smtpUrl)))).toContain("die lock lost")
  })
})

describe("a failure that the caller cannot be given", () => {
  const logged = async (effect: Effect.Effect<unknown, unknown>) => {
    const logs = recordedLogs()
    await Effect.runPromiseExit(Effect.provide(effect, logs.layer))
    return logs.lines.filter((line) => !line.startsWith("The start was interrupted"))
  }
  const start = (App: Start) => Effect.scoped(Layer.build(App))
  const failsLater = Effect.andThen(settle, Effect.fail("refused"))
  const badCleanup = Effect.onInterrupt(Effect.never, () => Effect.die("lock lost"))
  const line = expect.stringContaining("Mail failed to start")

  test("is logged if a provider fails while it is interrupted for another's failure", async () => {
    expect(await errorFrom(Layer.provide(wired(failsLater, badCleanup), recordedLogs().layer))).toBe(
      "refused",
    )
    expect(await logged(start(wired(failsLater, badCleanup)))).toEqual([line])
  })

  test("is logged if a provider fails while the start is interrupted", async () => {
    const started = Effect.tap(Effect.forkChild(start(wired(Effect.succeed("db"), badCleanup))), () => settle)
    expect(await logged(Effect.flatMap(started, Fiber.interrupt))).toEqual([line])
  })

  test("is logged if a provider fails after another has lacked a setting", async () => {
    expect(await logged(start(wired(Config.String("NO_DB_URL"), Effect.fail("refused"))))).toEqual([line])
  })

  test("is not logged if it is an interruption, or the error that the caller gets", async () => {
    expect(await logged(start(wired(failsLater, Effect.never)))).toEqual([])
    const same = Effect.uninterruptible(Effect.andThen(settle, failsLater))
    expect(await logged(start(wired(failsLater, same)))).toEqual([])
  })
})

describe("a release that dies", () => {
  const diesOnRelease = (defect: string) =>
    Effect.acquireRelease(Effect.succeed(""), () => Effect.die(defect)) as unknown as Body

  test("beside another is reported with it, as by hand", async () => {
    const bodies = [diesOnRelease("db"), diesOnRelease("mail")] as const
    const expected = reasonsOf(await causeFrom(joined(...bodies)))
    expect(expected).toEqual(["die mail", "die db"])
    expect(reasonsOf(await causeFrom(wired(...bodies)))).toEqual(expected)
  })

  test("after a failed start is reported with that failure, as by hand", async () => {
    const bodies = [diesOnRelease("db"), Effect.fail("refused")] as const
    const expected = reasonsOf(await causeFrom(joined(...bodies)))
    expect(expected).toEqual([expect.stringContaining("refused"), "die db"])
    expect(reasonsOf(await causeFrom(wired(...bodies)))).toEqual(expected)
  })
})
