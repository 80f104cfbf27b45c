import { Effect, Latch, Layer } from "effect"
import { Environment, Lifetime, Wiring, Wrapper } from "effect-wiring"
import { once } from "node:events"
import { Agent } from "node:http"
import { describe, expect, test } from "vitest"
import { Journal, UserJournal } from "../../layers/activities/Journal.ts"
import { RequestLifetime } from "../../layers/http/request.ts"
import { CurrentUser } from "../../layers/login/Login.ts"
import { Mailer, MailError } from "../../layers/mail/Mailer.ts"
import { beginPost, client, postWhileStopping, run5k } from "./support/client.ts"
import { serve, TestApp, TestLayer } from "./support/inProcess.ts"

test("health names the environment, and the header login binds loopback whatever HOST says", async () => {
  const { url } = await serve(TestLayer, { HOST: "127.0.0.2" })
  expect(await client(url).get("/health")).toEqual({ status: 200, body: { environment: "test" } })
  expect(new URL(url).hostname).toBe("127.0.0.1")
})

test("the wiring page is not served outside development", async () => {
  expect((await client((await serve(TestLayer)).url).get("/wiring")).status).toBe(404)
})

test("an activity is stored, mailed, and listed for its user only", async () => {
  const app = await serve(TestLayer)
  const posted = await app.as("demo").post("/activities", { ...run5k, user: "other", points: 999 })
  expect(posted).toMatchObject({ status: 201, body: { ...run5k, user: "demo", points: 50 } })
  expect(await app.nextMail()).toEqual({ to: "demo", subject: "Logged: running", text: "5 km, 50 points." })
  expect(await app.as("demo").get("/activities")).toEqual({ status: 200, body: [posted.body] })
  for (const user of ["other", "admin", "system"]) {
    expect(await app.as(user).get("/activities")).toEqual({ status: 200, body: [] })
  }
})

test("a name with an accent is one user, sent as Latin-1 or as UTF-8", async () => {
  const app = await serve(TestLayer)
  await app.as("José").post("/activities", run5k)
  const { body } = await app.as(Buffer.from("José").toString("latin1")).get("/activities")
  expect(body).toMatchObject([{ user: "José" }])
})

test.each([
  ["running", 10, 55, "5:30 per km", 100],
  ["swimming", 1.5, 30, "2:00 per 100 m", 60],
  ["cycling", 40, 90, "26.7 km/h", 120],
])("%s has its own evaluator", async (kind, distanceKm, minutes, pace, points) => {
  const app = await serve(TestLayer)
  const { body } = await app.as("demo").post("/activities", { kind, distanceKm, minutes })
  expect(body).toMatchObject({ pace, points })
})

test("the notice is short or long, as each user has set it", async () => {
  const app = await serve(TestLayer)
  await app.as("demo").put("/settings", { notice: "long" })
  await app.as("demo").post("/activities", run5k)
  expect((await app.nextMail()).text).toBe(
    "You logged 5 km of running in 30 minutes, at 6:00 per km. That earns 50 points.",
  )
  await app.as("other").post("/activities", run5k)
  expect((await app.nextMail()).text).toBe("5 km, 50 points.")
  expect((await app.as("demo").put("/settings", { notice: "medium" })).status).toBe(400)
})

test("a mail failure is logged and does not lose the activity", async () => {
  const failing = Layer.succeed(Mailer, {
    send: () => Effect.fail(new MailError({ message: "mailbox full" })),
  })
  const app = await serve(
    Environment.toLayer(Environment.make({ test: Wiring.override(TestApp, failing) }), { name: "test" }),
  )
  expect((await app.as("demo").post("/activities", run5k)).status).toBe(201)
  expect((await app.as("demo").get("/activities")).body).toHaveLength(1)
  await app.stop()
  expect(app.logs.join("\n")).toMatch(/observer mail of ActivityStored failed.*mailbox full/s)
})

describe("a bad request", () => {
  test("with no user gets 401", async () => {
    const app = await serve(TestLayer)
    for (const caller of [client(app.url), app.as(" ")]) {
      expect((await caller.get("/activities")).status).toBe(401)
      expect((await caller.post("/activities", {})).status).toBe(401)
      expect((await caller.get("/admin/settings-store")).status).toBe(401)
    }
  })

  test("gets 400 and names the field", async () => {
    const demo = (await serve(TestLayer)).as("demo")
    for (const [field, value] of [
      ["distanceKm", -1],
      ["distanceKm", 0],
      ["minutes", "30"],
      ["minutes", undefined],
    ] as const) {
      expect(await demo.post("/activities", { ...run5k, [field]: value })).toMatchObject({
        status: 400,
        body: { errors: [{ path: ["payload", field] }] },
      })
    }
    for (const text of ["", "{", "[]", "null"])
      expect((await demo.post("/activities", text)).status).toBe(400)
    expect((await demo.get("/activities")).body).toEqual([])
  })

  test("of an unknown kind gets 400 and the valid kinds", async () => {
    const demo = (await serve(TestLayer)).as("demo")
    for (const kind of ["flying", "__proto__", "constructor"]) {
      const { status, body } = await demo.post("/activities", { ...run5k, kind })
      expect(status).toBe(400)
      expect(body.errors[0].message).toMatch(/running.*swimming.*cycling/)
    }
  })

  test("always gets a body", async () => {
    const { url } = await serve(TestLayer)
    const demo = { "x-user": "demo" }
    const answers = [
      await client(url, demo).get("/nowhere"),
      await client(url, demo).put("/activities", run5k),
      await client(url, demo).post("/activities", " ".repeat(65_537)),
      await client(url, { ...demo, "content-type": "text/csv" }).post("/activities", "running,5,30"),
    ]
    expect(answers).toEqual([
      { status: 404, body: { message: "Not Found" } },
      { status: 404, body: { message: "Not Found" } },
      { status: 413, body: { message: "Payload Too Large" } },
      { status: 415, body: "Unsupported content-type: text/csv" },
    ])
  })

  test("over 64 KiB gets 413", async () => {
    const demo = (await serve(TestLayer)).as("demo")
    const padded = (bytes: number) => JSON.stringify(run5k).padEnd(bytes)
    expect((await demo.post("/activities", padded(65_536))).status).toBe(201)
    expect((await demo.post("/activities", padded(65_537))).status).toBe(413)
  })
})

test("2,000 requests from 50 users at once show nobody another's data, and release all that they acquire", async () => {
  const count = { acquired: 0, released: 0, mostAtOnce: 0 }
  const everyoneIsIn = Latch.makeUnsafe()
  const Counted = Wrapper.make(Journal, {}, (journal) =>
    Effect.acquireRelease(
      Effect.sync(() => {
        count.mostAtOnce = Math.max(count.mostAtOnce, ++count.acquired - count.released)
        if (count.acquired === 50) everyoneIsIn.openUnsafe()
      }),
      () => Effect.sync(() => count.released++),
    ).pipe(Effect.andThen(everyoneIsIn.await), Effect.as(journal)),
  )
  const CountedRequest = Lifetime.make("request", {
    given: { user: CurrentUser },
    wiring: Wiring.make(UserJournal, Counted),
  })
  const counting = Wiring.swap(TestApp, RequestLifetime.provider, CountedRequest.provider)
  const app = await serve(Environment.toLayer(Environment.make({ test: counting }), { name: "test" }))

  const train = async (distanceKm: number) => {
    const user = `user-${distanceKm}`
    for (let round = 1; round <= 20; round++) {
      expect((await app.as(user).post("/activities", { ...run5k, distanceKm })).status).toBe(201)
      const { body } = await app.as(user).get("/activities")
      expect(body).toMatchObject(Array.from({ length: round }, () => ({ user, distanceKm })))
    }
  }
  await Promise.all(Array.from({ length: 50 }, (_, index) => train(index + 1)))

  expect(count).toEqual({ acquired: 2000, released: 2000, mostAtOnce: 50 })
})

test("clients that keep their connections busy do not hold up the stop", async () => {
  const { url, stop } = await serve(TestLayer)
  const { response, stopped } = await postWhileStopping(url, run5k, new Agent({ keepAlive: true }), stop)
  expect(response).toMatchObject({ statusCode: 201, headers: { connection: "close" } })
  await stopped
})

test("a client that never sends its body is cut off at the stop", async () => {
  const { url, stop } = await serve(TestLayer, { STOP_TIMEOUT: "0.1" })
  const stalled = await beginPost(url, false)
  const [[error]] = await Promise.all([once(stalled, "error"), stop()])
  expect(error.code).toBe("ECONNRESET")
})
