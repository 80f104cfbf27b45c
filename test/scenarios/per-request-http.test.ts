import { once } from "node:events"
import { createServer, type RequestListener } from "node:http"
import type { AddressInfo } from "node:net"
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import { getRequestListener } from "@hono/node-server"
import { Context, Effect, Latch, Layer, ManagedRuntime } from "effect"
import { HttpRouter, HttpServerResponse } from "effect/http"
import { Lifetime, Provider, Wiring } from "effect-wiring"
import express from "express"
import { Hono } from "hono"
import { beforeEach, describe, expect, test } from "vitest"
import { makeJournal } from "./support.ts"

class Pool extends Context.Service<Pool, object>()("Pool") {}
class User extends Context.Service<User, string>()("User") {}
class Connection extends Context.Service<Connection, { readonly owner: string }>()("Connection") {}

const { journal, count, resource } = makeJournal()
const [entered, gate, released] = [Latch.makeUnsafe(), Latch.makeUnsafe(), Latch.makeUnsafe()]
beforeEach(() => [entered, gate, released].forEach(Latch.closeUnsafe))

const Request = Lifetime.make("request", {
  given: { user: User },
  wiring: Provider.make(Connection, { pool: Pool, user: User }, ({ user }) =>
    Effect.andThen(
      Effect.addFinalizer(() => released.open),
      resource("Connection", { owner: user }),
    ),
  ),
})
const App = Wiring.make(
  Request.provider,
  Provider.make(Pool, {}, () => resource("Pool", {})),
)

/** Waits at the gate, which opens when 20 requests are in. */
const greet = Effect.gen(function* () {
  yield* entered.open
  if (count("open Connection") === 20) yield* gate.open
  yield* gate.await
  const { owner } = yield* Connection
  return owner === "mallory" ? yield* Effect.die("no such user") : `hello, ${owner}`
})
const handle = (user = "") => Request.use((request) => request.run({ user }, greet))

const loopback = { host: "127.0.0.1", port: 0 }

const withHttpRouter = async () => {
  const server = createServer()
  const Routes = HttpRouter.add("GET", "/", ({ headers }) =>
    Effect.map(handle(headers["x-user"]), HttpServerResponse.text),
  )
  const Http = HttpRouter.serve(Routes, { disableLogger: true, disableListenLog: true }).pipe(
    Layer.provide(NodeHttpServer.layer(() => server, loopback)),
  )
  const runtime = ManagedRuntime.make(Wiring.toLayer(Wiring.make(App, Http)))
  await runtime.runPromise(Effect.void)
  return { server, stop: () => runtime.dispose() }
}

const listen = async (listener: RequestListener, runtime: { dispose(): Promise<void> }) => {
  const server = createServer(listener).listen(loopback)
  await once(server, "listening")
  return { server, stop: () => once(server.close(), "close").then(() => runtime.dispose()) }
}

const withExpress = () => {
  const runtime = ManagedRuntime.make(Wiring.toLayer(App))
  const app = express().set("env", "test")
  app.get("/", async (request, response) => {
    const gone = new AbortController()
    response.on("close", () => gone.abort())
    response.send(await runtime.runPromise(handle(request.get("x-user")), { signal: gone.signal }))
  })
  return listen(app, runtime)
}

const withHono = () => {
  const runtime = ManagedRuntime.make(Wiring.toLayer(App))
  const app = new Hono()
    .get("/", async (c) =>
      c.text(await runtime.runPromise(handle(c.req.header("x-user")), { signal: c.req.raw.signal })),
    )
    .onError((_, c) => c.text("failed", 500))
  // The adapter would otherwise replace the global `Request` and `Response` for other tests too.
  return listen(getRequestListener(app.fetch, { overrideGlobalObjects: false }), runtime)
}

describe.each([
  ["HttpRouter", withHttpRouter],
  ["Express", withExpress],
  ["Hono", withHono],
])("a request lifetime in %s", (_, start) => {
  let get: (user: string, signal?: AbortSignal) => Promise<Response>

  beforeEach(async () => {
    const { server, stop } = await start()
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`
    get = (user, signal) => fetch(url, { headers: { "x-user": user }, signal: signal ?? null })
    return async () => {
      server.closeAllConnections()
      await stop()
      expect(journal.at(-1)).toBe("close Pool")
    }
  })

  test("20 users at once each get their own connection, and all are released", async () => {
    const users = Array.from({ length: 20 }, (_, index) => `user ${index}`)
    const answers = await Promise.all(users.map(async (user) => (await get(user)).text()))
    expect(answers).toEqual(users.map((user) => `hello, ${user}`))
    expect([count("open Pool"), count("open Connection"), count("close Connection")]).toEqual([1, 20, 20])
  })

  test("a handler that fails releases its connection", async () => {
    gate.openUnsafe()
    expect((await get("mallory")).status).toBe(500)
    expect(journal).toEqual(["open Pool", "open Connection", "close Connection"])
  })

  test("a client that disconnects mid-request leaks nothing", async () => {
    const client = new AbortController()
    const answer = get("ada", client.signal)
    await Effect.runPromise(entered.await)
    client.abort()
    await expect(answer).rejects.toMatchObject({ name: "AbortError" })
    await Effect.runPromise(released.await)
    expect(journal).toEqual(["open Pool", "open Connection", "close Connection"])
  })
})
