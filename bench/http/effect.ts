/** Effect's own HTTP server, under the whole graph. */
import { once } from "node:events"
import { createServer, type Server } from "node:http"
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import * as Effect from "effect/Effect"
import * as HttpRouter from "effect/http/HttpRouter"
import * as HttpServerResponse from "effect/http/HttpServerResponse"
import * as Layer from "effect/Layer"
import { application, type Exposure } from "../effects.ts"
import type { Graph } from "../graph.ts"
import { host, reply } from "./protocol.ts"

export const serve = async (
  way: "wired" | "byHand" | "constructors",
  exposure: Exposure,
  graph: Graph,
): Promise<Server> => {
  const { layer, ways } = application(graph, exposure, () => {})
  const Routes = Layer.unwrap(
    Effect.map(ways, ({ base, [way]: last }) =>
      HttpRouter.add("GET", "/", () =>
        Effect.map(last(), (node) => HttpServerResponse.text(reply(node, base))),
      ),
    ),
  )
  const server = createServer()
  const Http = HttpRouter.serve(Routes, { disableLogger: true, disableListenLog: true }).pipe(
    Layer.provide(NodeHttpServer.layer(() => server, { host, port: 0 })),
    Layer.provide(layer),
  )
  const listening = once(server, "listening")
  await Promise.race([listening, Effect.runPromise(Layer.launch(Http))])
  return server
}
