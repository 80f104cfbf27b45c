/** Rule 3: any other sealed layer is shared as it would be by hand. `../sharing.test.ts` has the simplest cases. */
import { Effect, Latch, Layer, type Scope } from "effect"
import { Lifetime, Module, Provider, Wiring } from "effect-wiring"
import { beforeEach, describe, expect, test, vi } from "vitest"
import { version } from "../../support/effect.ts"
import { byHand, runWith, unchecked } from "../support.ts"
import { forms, runWiring, simpleForms, swapped, wiringOf } from "./forms.ts"
import { Audit, Db, declared, makeLayers, Orders, Repo, Report, Url, User } from "./layers.ts"
import { siblingKinds } from "./siblings.ts"

// A fault of sharing often shows as a start that waits for itself.
vi.setConfig({ testTimeout: 10_000 })

const { lines, open, sealing, wrapper, builds } = makeLayers()
beforeEach(() => void (lines.length = 0))

const DbLive = Layer.effect(Db, open("db"))
const RepoLive = sealing(Repo, Db, DbLive)
const OrdersLive = sealing(Orders, Db, DbLive)

describe.each(forms)("%s that two entries seal and none lists", (_, form) => {
  test("is built as often as by hand, in the same order", async () => {
    const { sealed } = form(Db, open("db"))
    const [First, Second] = [sealing(Repo, Db, sealed), sealing(Orders, Db, sealed)]
    await runWith(byHand(First, Second), Effect.void)
    const expected = lines.splice(0)
    const Users = Module.make("Users", { wiring: First, exposes: [Repo] })
    for (const wiring of [
      wiringOf(First, Second),
      wiringOf(declared(Repo, First), Second),
      wiringOf(Users, Second),
    ]) {
      await runWiring(wiring, Effect.void)
      expect(lines.splice(0)).toEqual(expected)
    }
  })
})

describe("a wiring beside a layer that seals the same layer", () => {
  const UrlLive = Provider.value(Url, "url")
  const App = Wiring.make(OrdersLive, UrlLive)
  const buildsBeside = async (Wired: Layer.Layer<Orders>) => {
    await runWith(byHand(RepoLive, Wired), Effect.void)
    await runWith(byHand(Wired, RepoLive), Effect.void)
    return builds("db") / 2
  }

  test("shares it, also when it has a wrapper of another service", async () => {
    expect(await buildsBeside(Wiring.toLayer(Wiring.make(App, wrapper(Url, "signed"))))).toBe(1)
  })

  test.each<[string, Layer.Layer<Orders>]>([
    ["roots", Wiring.toLayer(App, { roots: [Orders] })],
    ["an override", Wiring.toLayer(Wiring.override(App, Provider.value(Url, "mock")))],
    ["a swap", Wiring.toLayer(Wiring.swap(App, UrlLive, Provider.value(Url, "mock")))],
  ])("shares nothing when it has %s", async (_, Wired) => {
    expect(await buildsBeside(Wired)).toBe(2)
  })

  test("builds its own when it lists that layer", async () => {
    expect(await buildsBeside(Wiring.toLayer(Wiring.make(DbLive, OrdersLive)))).toBe(2)
  })

  test("keeps its wrapper to itself", async () => {
    const Wired = Wiring.toLayer(Wiring.make(DbLive, wrapper(Db, "traced"), OrdersLive))
    for (const Both of [byHand(RepoLive, Wired), byHand(Wired, RepoLive)])
      expect(await runWith(Both, Effect.all([Repo, Orders]))).toEqual(["repo of db", "orders of traced db"])
  })
})

describe.each(siblingKinds)("two wirings that are %s", (_, makeSiblings) => {
  const startBoth = async (first: Layer.Layer<never>, second: Layer.Layer<never>) => {
    const siblings = await makeSiblings({ first, second })
    await siblings.start("first")
    await siblings.start("second")
    await siblings.stopAll()
  }

  test("share a layer that both seal", async () => {
    await startBoth(Wiring.toLayer(Wiring.make(RepoLive)), Wiring.toLayer(Wiring.make(OrdersLive)))
    expect(builds("db")).toBe(1)
    expect(lines.at(-1)).toBe("-db")
  })

  // The parts of a layer that is made of layers are sealed in it, so they are shared.
  test.each(simpleForms)("each build %s that both list", async (_, form) => {
    const { listed } = form(Db, open("db"))
    await startBoth(unchecked(wiringOf(listed)), unchecked(wiringOf(listed)))
    expect(lines).toEqual(["+db", "+db", "-db", "-db"])
  })

  test("do not share a mock", async () => {
    const ReportLive = sealing(Report, Repo, RepoLive)
    const Mocked = swapped(wiringOf(DbLive, ReportLive), DbLive, Layer.succeed(Db, "mock"))
    await startBoth(unchecked(Mocked), Wiring.toLayer(Wiring.make(ReportLive)))
    expect([builds("report of repo of mock"), builds("report of repo of db")]).toEqual([1, 1])
  })
})

describe("a lifetime", () => {
  const Request = Lifetime.make("request", { given: { user: User }, wiring: OrdersLive })
  const request = Request.use(({ run }) => run({ user: "ada" }, Orders))

  test("shares a layer that the application seals as Effect.provide does", async () => {
    await runWith(RepoLive, Effect.provide(Orders, OrdersLive))
    const expected = lines.splice(0)
    await runWith(Wiring.toLayer(Wiring.make(RepoLive, Request.provider)), request)
    expect(lines).toEqual(expected)
    expect(builds("db")).toBe(version === 4 ? 1 : 2)
  })

  test("builds a layer that only it seals for each opening, also for two at once", async () => {
    const inner = Request.use((opener) =>
      Effect.all([opener.open({ user: "ada" }), opener.open({ user: "bob" })]),
    )
    await runWith(Wiring.toLayer(Wiring.make(Request.provider)), Effect.scoped(inner))
    expect(builds("db")).toBe(2)
  })

  test("shares a layer that its opener seals as Effect.provide does, if no service is in both", async () => {
    const Job = Lifetime.make("job", { given: { url: Url }, wiring: RepoLive })
    const job = Job.use(({ run }) => run({ url: "queue" }, request))
    await runWith(Wiring.toLayer(Wiring.make(Request.provider, Job.provider)), job)
    expect(builds("db")).toBe(version === 4 ? 1 : 2)
  })
})

describe("an Effect.provide of a shared layer that the program forks into a service's scope", () => {
  /** A service that lets its callers start work which lasts as long as the service does. */
  const makeWorkers = () => {
    const scopes: Array<Scope.Scope> = []
    const make = Effect.gen(function* () {
      const workers = yield* open("workers")
      scopes.push(yield* Effect.scope)
      return workers
    })
    const forkProviding = (layer: Layer.Layer<never>) =>
      Effect.gen(function* () {
        const started = Latch.makeUnsafe()
        const work = Effect.andThen(started.open, Effect.never)
        yield* Effect.forkIn(Effect.provide(work, layer), scopes[0]!)
        yield* started.await
      })
    return { make, forkProviding }
  }
  const linesWith = (sign: string) =>
    lines
      .filter((line) => line.startsWith(sign))
      .map((line) => line.slice(1))
      .toSorted()

  describe.each(forms)("lets the application shut down whole when that service is %s", (_, form) => {
    test.each<[string, Layer.Layer<never>]>([
      ["a listed layer", DbLive],
      ["a sealed layer", RepoLive],
      ["a layer that seals a shared one", sealing(Orders, Repo, RepoLive)],
      ["a wiring that seals a shared one", Wiring.toLayer(Wiring.make(sealing(Orders, Repo, RepoLive)))],
    ])("and the fork provides %s", async (_, Provided) => {
      const ReportLive = sealing(Report, Repo, RepoLive)
      for (const others of [
        wiringOf(DbLive, ReportLive),
        wiringOf(declared(Db, DbLive), declared(Report, ReportLive)),
      ]) {
        for (const isFirst of [true, false]) {
          const { make, forkProviding } = makeWorkers()
          const { listed } = form(Audit, make)
          lines.length = 0
          await runWiring(
            isFirst ? wiringOf(listed, others) : wiringOf(others, listed),
            forkProviding(Provided),
          )
          expect(linesWith("-")).toEqual(linesWith("+"))
          expect(lines).toContain("-workers")
        }
      }
    })
  })
})
