/** `@effect/platform-node` can be installed for one version of Effect only, so Effect 3 is served by this. */
import { once } from "node:events"
import type { Server } from "node:http"
import * as HttpApp from "@effect/platform/HttpApp"
import * as HttpServer from "@effect/platform/HttpServer"
import { getRequestListener } from "@hono/node-server"
import { Effect, Layer } from "effect"

export const layer = (create: () => Server, address: { host: string; port: number }) =>
  Layer.scoped(
    HttpServer.HttpServer,
    Effect.gen(function* () {
      const server = create()
      yield* Effect.acquireRelease(
        Effect.promise(() => once(server.listen(address), "listening")),
        () => Effect.promise(() => once(server.close(), "close")),
      )
      return HttpServer.make({
        address: { _tag: "TcpAddress", hostname: address.host, port: address.port },
        serve: (app, middleware) =>
          Effect.map(Effect.runtime<never>(), (runtime) => {
            const handler = HttpApp.toWebHandlerRuntime(runtime)(app, middleware)
            const options = { overrideGlobalObjects: false }
            server.on(
              "request",
              getRequestListener((request) => handler(request), options),
            )
          }),
      })
    }),
  )
