/** Each middleware of Effect 4 that a later layer takes from its context if it is there. `effect3.ts` is its twin. */
import { Effect, Layer, Schema } from "effect"
import { McpProtocol, McpSchema, McpServer, McpTest } from "effect/ai"
import { HttpClient } from "effect/http"
import { HttpApi, HttpApiClient, HttpApiEndpoint, HttpApiGroup, HttpApiMiddleware } from "effect/http-api"
import { Rpc, RpcClient, RpcGroup, RpcMiddleware, RpcSerialization } from "effect/rpc"
import { type Case, client, httpRouter, Offline, type Plain } from "./case.ts"

const mcpServer = (name: string, Middleware: Plain): Case => ({
  name,
  Middleware,
  tag: McpServer.McpServer,
  source: McpServer.McpServer.layer,
  use: McpServer.registerResource({ uri: "app://secret", name: "secret", content: Effect.succeed("secret") }),
  isGuarded: (App) =>
    Effect.flatMap(
      Effect.orDie(McpTest.makeClient(App, { protocols: [McpProtocol.v2025_11_25] })),
      (client) => Effect.isFailure(client.readResource({ uri: "app://secret" })),
    ),
})

class ApiLogin extends HttpApiMiddleware.Service<ApiLogin>()("ApiLogin") {}
const Hello = HttpApiGroup.make("hello").add(HttpApiEndpoint.get("get", "/", { success: Schema.String }))
const Api = HttpApi.make("api").add(Hello.middleware(ApiLogin))

class RpcLogin extends RpcMiddleware.Service<RpcLogin>()("RpcLogin") {}
const Calls = RpcGroup.make(Rpc.make("Greet")).middleware(RpcLogin)

export const cases: ReadonlyArray<Case> = [
  httpRouter,
  mcpServer("McpServer.visibility", McpServer.visibility(() => Effect.succeed(false)).layer),
  mcpServer(
    "McpServer.middleware",
    McpServer.middleware((call) =>
      Effect.andThen(call, Effect.fail(new McpSchema.InvalidRequest({ message: "denied" }))),
    ).layer,
  ),
  client((note) => ({
    name: "HttpApiMiddleware.layerClient",
    Middleware: HttpApiMiddleware.layerClient(ApiLogin, ({ next, request }) =>
      Effect.andThen(note, next(request)),
    ),
    tag: HttpClient.HttpClient,
    source: Offline,
    use: Effect.flatMap(HttpApiClient.make(Api, { baseUrl: "http://localhost" }), (api) =>
      Effect.exit(api.hello.get()),
    ),
  })),
  client((note) => ({
    name: "RpcMiddleware.layerClient",
    Middleware: RpcMiddleware.layerClient(RpcLogin, ({ next, request }) =>
      Effect.andThen(note, next(request)),
    ),
    tag: RpcClient.Protocol,
    source: Layer.provide(RpcClient.layerProtocolHttp({ url: "http://localhost" }), [
      Offline,
      RpcSerialization.layerJson,
    ]),
    use: Effect.flatMap(RpcClient.make(Calls), (calls) => Effect.exit(calls.Greet())),
  })),
]
