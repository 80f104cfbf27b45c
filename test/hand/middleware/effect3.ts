/** Each middleware of Effect 3 that a later layer takes from its context if it is there. It takes the place of `effect.ts`. */
import * as Rpc from "@effect/rpc/Rpc"
import * as RpcClient from "@effect/rpc/RpcClient"
import * as RpcGroup from "@effect/rpc/RpcGroup"
import * as RpcMiddleware from "@effect/rpc/RpcMiddleware"
import * as RpcSerialization from "@effect/rpc/RpcSerialization"
import { Effect, Layer } from "effect"
import { client, httpRouter, Offline } from "./case.ts"

class RpcLogin extends RpcMiddleware.Tag<RpcLogin>()("RpcLogin") {}
const Calls = RpcGroup.make(Rpc.make("Greet")).middleware(RpcLogin)

export const cases = [
  httpRouter,
  client((note) => ({
    name: "RpcMiddleware.layerClient",
    Middleware: RpcMiddleware.layerClient(RpcLogin, ({ request }) => Effect.as(note, request)),
    tag: RpcClient.Protocol,
    source: Layer.provide(RpcClient.layerProtocolHttp({ url: "http://localhost" }), [
      Offline,
      RpcSerialization.layerJson,
    ]),
    use: Effect.flatMap(RpcClient.make(Calls), (calls) => Effect.exit(calls.Greet())),
  })),
]
