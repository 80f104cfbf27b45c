import { Deferred, Effect, Exit, Fiber, Layer, Logger, Option, Tracer } from "effect"
import { TestClock } from "effect/testing"
import { Environment, Provider, Wiring } from "effect-wiring"
import { stopwatch, type Timings } from "effect-wiring/inspect"
import { expect, test } from "vitest"
import { Api, Db, Mailer, Metrics, Repo } from "./wirings.ts"

const taking = (milliseconds: number) => () => Effect.as(Effect.sleep(milliseconds), "")

const App = Wiring.make(
  Provider.make(Db, {}, taking(300)).pipe(Provider.named("DbPostgres")),
  Provider.make(Mailer, {}, taking(320)),
  Provider.make(Repo, { db: Db }, taking(50)),
  Provider.sync(Api, { repo: Repo, mailer: Mailer }, () => ""),
)

/** Runs `program` under a stopwatch, on a test clock. */
const timed = async <A, E>(program: Effect.Effect<A, E>) => {
  const reports: Array<Timings> = []
  const spans: Array<Tracer.Span> = []
  const tracer = Tracer.make({ span: (options) => spans[spans.push(new Tracer.NativeSpan(options)) - 1]! })
  const exit = await Effect.gen(function* () {
    const watch = stopwatch((timings) => Effect.sync(() => reports.push(timings)))
    const fiber = yield* Effect.forkChild(Effect.provide(program, watch))
    yield* TestClock.adjust("1 minute")
    return yield* Fiber.await(fiber)
  }).pipe(Effect.withTracer(tracer), Effect.provide(TestClock.layer()), Effect.runPromise)
  return { reports, spans, exit }
}

const start = <A, E>(layer: Layer.Layer<A, E>) => Effect.provide(Effect.void, layer)

test("gives each provider's time and the critical path", async () => {
  const { reports } = await timed(
    start(Environment.toLayer(Environment.make({ test: App }), { name: "test" })),
  )
  expect(reports).toEqual([
    {
      environment: "test",
      total: 350,
      criticalPath: ["app/Db", "Repo", "Api"],
      providers: [
        {
          service: "app/Db",
          provider: "DbPostgres",
          start: 0,
          duration: 300,
          finished: true,
          critical: true,
        },
        { service: "Mailer", start: 0, duration: 320, finished: true, critical: false },
        { service: "Repo", start: 300, duration: 50, finished: true, critical: true },
        { service: "Api", start: 350, duration: 0, finished: true, critical: true },
      ],
    },
  ])
})

test("emits a span for each provider under one for the start", async () => {
  const { spans } = await timed(start(Wiring.toLayer(App)))
  const seen = spans.map(({ name, parent, status }) => [
    name,
    Option.getOrUndefined(parent) === spans[0],
    status._tag === "Ended" && Number(status.endTime - status.startTime) / 1e6,
  ])
  expect(seen).toEqual([
    ["start wiring", false, 350],
    ["provide app/Db", true, 300],
    ["provide Mailer", true, 320],
    ["provide Repo", true, 50],
    ["provide Api", true, 0],
  ])
  expect(spans[0]!.attributes.get("wiring.critical_path")).toBe("app/Db -> Repo -> Api")
  expect(spans[1]!.attributes.get("wiring.provider")).toBe("DbPostgres")
})

test("follows the critical path through a plain layer", async () => {
  const wiring = Wiring.make(
    Provider.make(Db, {}, taking(10)),
    Layer.effect(Metrics, taking(20)()),
    Provider.make(Repo, { db: Db, metrics: Metrics }, taking(5)),
  )
  const { reports } = await timed(start(Wiring.toLayer(wiring)))
  expect(reports).toMatchObject([{ total: 35, criticalPath: ["app/Db", "plain layer 1", "Repo"] }])
})

test("reports a failed start, ends its spans and leaves its error alone", async () => {
  const failing = Provider.make(Repo, { db: Db }, () => Effect.andThen(Effect.sleep(5), Effect.fail("down")))
  const { reports, spans, exit } = await timed(
    Effect.flip(start(Wiring.toLayer(Wiring.override(App, failing)))),
  )
  expect(exit).toEqual(Exit.succeed("down"))
  expect(
    reports[0]!.providers.map(({ service, duration, finished }) => [service, duration, finished]),
  ).toEqual([
    ["app/Db", 300, true],
    ["Mailer", 305, false],
    ["Repo", 5, false],
  ])
  expect(spans.map(({ status }) => status._tag === "Ended" && status.exit._tag)).toEqual([
    "Failure",
    "Success",
    "Failure",
    "Failure",
  ])
})

test("times the first wiring only, and only what its roots need", async () => {
  const { reports } = await timed(
    Effect.andThen(start(Wiring.toLayer(App, { roots: [Db] })), start(Wiring.toLayer(App))),
  )
  expect(reports).toMatchObject([{ total: 300, providers: [{ service: "app/Db" }] }])
})

test("reports an empty wiring, and nothing if none starts", async () => {
  expect((await timed(start(Wiring.toLayer(Wiring.make())))).reports).toMatchObject([{ providers: [] }])
  expect((await timed(Effect.void)).reports).toEqual([])
})

const Small = Wiring.toLayer(Wiring.make(Provider.value(Db, "db")))

test("reports while the program runs, when provided to the layer", async () => {
  const reported = Deferred.makeUnsafe<Timings>()
  const layer = Layer.provide(
    Small,
    stopwatch((timings) => Deferred.succeed(reported, timings)),
  )
  const timings = await Effect.runPromise(Effect.provide(Deferred.await(reported), layer))
  expect(timings.criticalPath).toEqual(["app/Db"])
})

test("logs a report that fails, and the program goes on", async () => {
  const logged: Array<unknown> = []
  const result = await Db.pipe(
    Effect.provide(Small),
    Effect.provide(stopwatch(() => Effect.fail("disk full"))),
    Effect.provide(Logger.layer([Logger.make(({ message }) => logged.push(message))])),
    Effect.runPromise,
  )
  expect(result).toBe("db")
  expect(logged).toEqual([["The report of the start-up timings has failed"]])
})
