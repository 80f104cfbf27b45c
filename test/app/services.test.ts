import { Effect, Layer, Queue } from "effect"
import { HttpServer } from "effect/http"
import { TestClock } from "effect/testing"
import { Environment, Wiring, Wrapper } from "effect-wiring"
import { graph } from "effect-wiring/inspect"
import { expect, test } from "vitest"
import { ActivityRepo, ActivityRepoTimed } from "../../layers/activities/ActivityRepo.ts"
import { Journal } from "../../layers/activities/Journal.ts"
import { Production } from "../../layers/environments/production.ts"
import { RequestLifetime } from "../../layers/http/request.ts"
import { HeaderLogin } from "../../layers/login/header.ts"
import { TokenLogin } from "../../layers/login/tokens.ts"
import { Mailer, MailError } from "../../layers/mail/Mailer.ts"
import { Outbox } from "../../layers/mail/recorded.ts"
import { environments, TrainingLog } from "../../layers/main.ts"
import { serve, surroundings, TestApp, TestLayer } from "./support/inProcess.ts"

const record = (name: string, distanceKm: number) =>
  RequestLifetime.use((request) =>
    request.run(
      { user: { name, role: "member" } },
      Journal.use((journal) => journal.record({ kind: "running", distanceKm, minutes: 30 })),
    ),
  )

test.each([
  ["development", "ActivitiesSql", "Pglite", "MailPrinted", "HeaderLogin"],
  ["test", "ActivitiesInMemory", undefined, "MailRecorded", "HeaderLogin"],
  ["production", "ActivitiesSql", "Postgres", "MailSmtp", "TokenLogin"],
] as const)("%s has its own storage, mail and login", (name, ...providers) => {
  const chosen = Wiring.describe(environments.wirings[name])
  const providerOf = (key: string) => chosen.find(({ service }) => service === key)?.provider
  expect(["ActivityRepo", "effect/sql/SqlClient", "Mailer", "Login"].map(providerOf)).toEqual(providers)
})

test.each(graph(environments).wirings)(
  "the wiring page knows what every entry of $environment provides",
  ({ services }) => {
    const kinds = services.map(({ kind }) => kind)
    expect(kinds).toContain("task")
    expect(kinds.filter((kind) => /plain|undeclared|missing/.test(kind))).toEqual([])
  },
)

test("the header login in production is rejected", async () => {
  const production = Wiring.make(Wiring.swap(Production, TokenLogin, HeaderLogin), TrainingLog)
  // @ts-expect-error only, but production lists it
  const faulty = Environment.make({ production })
  const start = Effect.scoped(Layer.build(Environment.toLayer(faulty, { name: "production" })))
  await expect(Effect.runPromise(start)).rejects.toThrow(
    /HeaderLogin is for .* only, but production lists it/,
  )
})

test("the port stays closed until the storage is ready", async () => {
  const order: Array<string> = []
  const slow = Wrapper.make(ActivityRepo, {}, (repo) =>
    Effect.map(Effect.sleep(100), () => (order.push("storage"), repo)),
  )
  const watched = Wrapper.make(HttpServer.HttpServer, {}, (server) =>
    Effect.sync(() => (order.push("port"), server)),
  )
  await serve(
    Environment.toLayer(Environment.make({ test: Wiring.make(slow, watched, TestApp) }), { name: "test" }),
  )
  expect(order).toEqual(["storage", "port"])
})

test("a journal asks the repository for its own user's activities", async () => {
  const asked: Array<string | undefined> = []
  const repo = Layer.mock(ActivityRepo, { find: ({ user }) => Effect.sync(() => (asked.push(user), [])) })
  const mocked = Environment.make({ test: Wiring.override(TestApp, repo) })
  await RequestLifetime.use((request) =>
    request.run(
      { user: { name: "demo", role: "member" } },
      Journal.use((journal) => journal.read()),
    ),
  ).pipe(
    Effect.provide(Environment.toLayer(mocked, { name: "test" })),
    Effect.provide(surroundings().layer),
    Effect.runPromise,
  )
  expect(asked).toEqual(["demo"])
})

test("a slow call of the repository is logged with its time", async () => {
  const { layer, logs } = surroundings()
  const slow = Layer.mock(ActivityRepo, { find: () => Effect.as(TestClock.adjust("2 seconds"), []) })
  await ActivityRepo.use((repo) => repo.find({ user: "demo", period: undefined })).pipe(
    Effect.provide(Wiring.toLayer(Wiring.make(slow, ActivityRepoTimed))),
    Effect.provide([layer, TestClock.layer()]),
    Effect.runPromise,
  )
  expect(logs).toEqual([expect.stringContaining("ActivityRepo.find took 2000 ms")])
})

// The test clock starts on Thursday 1 January 1970, so the first summary is due in four days and six hours.
test("each Monday the system user reads everyone's week, and each user gets their own summary", async () => {
  const summaries = await Effect.gen(function* () {
    yield* Effect.all([record("ada", 5), record("ada", 0.1), record("__proto__", 2)])
    yield* TestClock.adjust("5 days")
    yield* record("ada", 8)
    yield* TestClock.adjust("14 days")
    const mails = yield* Queue.takeAll(yield* Outbox)
    return mails
      .filter(({ subject }) => subject.startsWith("Your week"))
      .map((mail) => Object.values(mail).join(" | "))
  }).pipe(
    Effect.provide(TestLayer),
    Effect.provide([surroundings().layer, TestClock.layer()]),
    Effect.runPromise,
  )

  expect(summaries).toEqual([
    "ada | Your week to 1970-01-05T06:00:00.000Z | Activities: 2. Distance: 5.1 km. Points: 51.",
    "__proto__ | Your week to 1970-01-05T06:00:00.000Z | Activities: 1. Distance: 2 km. Points: 20.",
    "ada | Your week to 1970-01-12T06:00:00.000Z | Activities: 1. Distance: 8 km. Points: 80.",
  ])
})

test("a summary that cannot be mailed does not stop the others, nor the next week's", async () => {
  const { layer, logs } = surroundings()
  const failing = Layer.succeed(Mailer, {
    send: ({ to, subject }) => Effect.fail(new MailError({ message: `${subject} bounced for ${to}` })),
  })
  await Effect.gen(function* () {
    for (const user of ["ada", "bo"]) yield* record(user, 5)
    yield* TestClock.adjust("7 days")
    yield* record("cy", 5)
    yield* TestClock.adjust("7 days")
  }).pipe(
    Effect.provide(
      Environment.toLayer(Environment.make({ test: Wiring.override(TestApp, failing) }), { name: "test" }),
    ),
    Effect.provide([layer, TestClock.layer()]),
    Effect.runPromise,
  )
  expect(logs.flatMap((line) => /Your week \S+ \S+ bounced for (\w+)/.exec(line)?.[1] ?? [])).toEqual([
    "ada",
    "bo",
    "cy",
  ])
})
