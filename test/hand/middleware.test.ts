/** A provider does not see the middleware that is listed before it. Where Effect would keep silent, the wiring warns. */
import { Context, Effect, Layer } from "effect"
import { Lifetime, Module, Provider, Qualifier, Wiring } from "effect-wiring"
import { describe, expect, test } from "vitest"
import { run } from "../support/run.ts"
import type { Plain } from "./middleware/case.ts"
import { cases } from "./middleware/effect.ts"
import { byHand, recordedLogs, unchecked } from "./support.ts"

class Admin extends Context.Service<Admin, string>()("Admin") {}
class Db extends Context.Service<Db, string>()("Db") {}

const warning = /sets the middleware, which Admin(\[other\])? does not get.*Provider\.ambient/
const missed = [false, expect.stringMatching(warning)]
const guarded = [true]

describe.each(cases)("$name", ({ name, Middleware, tag, source, use, isGuarded }) => {
  // The types of the services differ from case to case, so these declarations leave them out.
  const needs = [tag] as unknown as readonly []
  const AdminLive = Layer.effect(Admin, Effect.as(use, "admin") as Effect.Effect<string>)
  const Declared = Provider.fromLayer(AdminLive, { provides: [Admin], needs })
  const Sealing = Provider.fromLayer(Layer.provide(AdminLive, source), { provides: [Admin], needs: [] })
  const Other = Qualifier.make(Admin, "other")

  /** Whether the middleware has applied, and then the warnings. */
  const outcomeOf = async (App: Plain) => {
    const logs = recordedLogs()
    return [await run(isGuarded(Layer.provide(App, logs.layer))), ...logs.lines]
  }
  const wired = (...entries: Array<Plain>) => unchecked(Wiring.make(...entries), { needs })

  const inLifetime = (...entries: Array<Plain>): Plain => {
    const Job = Lifetime.make("job", { wiring: Wiring.make(...(entries as [Plain])) })
    const opened = Layer.effectDiscard(Job.use((job) => job.open({})))
    return Layer.provide(opened, unchecked(Wiring.make(Job.provider), { needs })) as Plain
  }

  const places: Array<[string, (middleware: Plain) => Plain]> = [
    ["a provider that needs its service", (middleware) => wired(middleware, Declared)],
    ["a provider that seals its service", (middleware) => wired(middleware, Sealing)],
    [
      "a provider that seals the listed layer of its service",
      (middleware) => unchecked(Wiring.make(middleware, Sealing, source)),
    ],
    [
      "a provider in a module",
      (middleware) =>
        unchecked(Wiring.make(middleware, Module.make("Admin", { wiring: Declared, exposes: [Admin] })), {
          needs,
        }),
    ],
    ["a provider in a lifetime that lists both", (middleware) => inLifetime(middleware, Declared)],
    [
      "a provider in a private part",
      (middleware) =>
        unchecked(Wiring.make(middleware, Qualifier.provider(Other, Admin, Declared)), { needs }),
    ],
    [
      "a provider in a private part that lists both",
      (middleware) =>
        unchecked(Wiring.make(Qualifier.provider(Other, Admin, Wiring.make(middleware, Declared))), {
          needs,
        }),
    ],
  ]

  test("applies by hand to the layer after it", async () => {
    expect(await outcomeOf(byHand(Middleware, Declared))).toEqual(guarded)
  })

  test.each(places)("is missed with a warning by %s, and applies once it is ambient", async (_, place) => {
    expect(await outcomeOf(place(Middleware))).toEqual(missed)
    expect(await outcomeOf(place(Provider.ambient(Middleware)))).toEqual(guarded)
  })

  test("applies without a warning to a plain layer, beside a provider that has no use for it", async () => {
    const DbLive = Layer.provide(
      Layer.sync(Db, () => "db"),
      Layer.empty,
    )
    const DbDeclared = Provider.fromLayer(DbLive, { provides: [Db], needs: [] })
    expect(await outcomeOf(wired(Middleware, DbDeclared, AdminLive))).toEqual(guarded)
  })

  test("applies without a warning to a plain layer, after the provider of its service", async () => {
    const Source = Provider.fromLayer(source, { provides: needs, needs: [] })
    expect(await outcomeOf(unchecked(Wiring.make(Middleware, Source, AdminLive)))).toEqual(guarded)
  })

  test.runIf(!name.endsWith("layerClient"))(
    "is missed with a warning by a provider of its server that also uses it",
    async () => {
      const provides = [Admin, ...needs] as const
      const Server = Provider.fromLayer(Layer.provideMerge(AdminLive, source), { provides, needs: [] })
      expect(await outcomeOf(unchecked(Wiring.make(Middleware, Server)))).toEqual(missed)
    },
  )

  test("applies without a warning to a provider that seals it", async () => {
    const Guarded = Provider.fromLayer(Layer.provide(AdminLive, Middleware), { provides: [Admin], needs })
    expect(await outcomeOf(wired(Middleware, Guarded))).toEqual(guarded)
  })

  test("is left out without a warning by a provider that is listed before it, as by hand", async () => {
    expect(await outcomeOf(byHand(Declared, Middleware))).toEqual([false])
    expect(await outcomeOf(wired(Declared, Middleware))).toEqual([false])
  })
})

describe("without Effect's own middleware", () => {
  const warningsOf = async (wiring: unknown) => {
    const logs = recordedLogs()
    await run(Layer.build(Layer.provide(unchecked(wiring), logs.layer)))
    return logs.lines
  }

  test("another package's is known, if its key is formed as Effect's are", async () => {
    const Middleware = Layer.succeed(Context.Service<string>("Db/Middleware-1"), "deny")
    const AdminLive = Provider.make(Admin, { db: Db }, () => Effect.succeed("admin"))
    const App = Wiring.make(Provider.value(Db, "db"), Middleware, AdminLive)
    expect(await warningsOf(App)).toEqual([expect.stringMatching(warning)])
  })

  test("a service whose key ends as a client's middleware does is not taken for one", async () => {
    const Stripe = Layer.succeed(Context.Service<object>("stripe/Client"), {})
    const AdminLive = Layer.provide(Layer.succeed(Admin, "admin"), cases.at(-1)!.source)
    const Declared = Provider.fromLayer(AdminLive, { provides: [Admin], needs: [] })
    expect(await warningsOf(Wiring.make(Stripe, Declared))).toEqual([])
  })
})
