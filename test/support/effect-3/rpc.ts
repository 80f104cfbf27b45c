/** `effect/rpc`, for Effect 3. */
import * as Middleware from "@effect/rpc/RpcMiddleware"
import * as Server from "@effect/rpc/RpcServer"

export * as Rpc from "@effect/rpc/Rpc"
export * as RpcGroup from "@effect/rpc/RpcGroup"
export * as RpcSerialization from "@effect/rpc/RpcSerialization"

export const RpcServer = { ...Server, layerHttp: Server.layerHttpRouter }

export const RpcMiddleware = {
  Service: () => (key: string, options: { error: never }) =>
    Middleware.Tag()(key, { wrap: true, failure: options.error }),
}
