/** The layers of a small `HttpApi`, for Effect 3. It takes the place of `effect.ts`. */
import * as HttpApi from "@effect/platform/HttpApi"
import * as HttpApiBuilder from "@effect/platform/HttpApiBuilder"
import * as HttpApiEndpoint from "@effect/platform/HttpApiEndpoint"
import { Unauthorized } from "@effect/platform/HttpApiError"
import * as HttpApiGroup from "@effect/platform/HttpApiGroup"
import * as HttpApiMiddleware from "@effect/platform/HttpApiMiddleware"
import * as HttpServer from "@effect/platform/HttpServer"
import * as HttpServerResponse from "@effect/platform/HttpServerResponse"
import { Context, Effect, Layer, Schema } from "effect"

export class Greeting extends Context.Tag("Greeting")<Greeting, string>() {}
export class Guard extends HttpApiMiddleware.Tag<Guard>()("Guard", { failure: Unauthorized }) {}

const Hello = HttpApiGroup.make("hello").add(HttpApiEndpoint.get("get", "/").addSuccess(Schema.String))
const Api = HttpApi.make("api").add(Hello.middleware(Guard))

export const Group = HttpApiBuilder.group(Api, "hello", (handlers) =>
  Effect.map(Greeting, (greeting) => handlers.handle("get", () => Effect.succeed(greeting))),
)
export const GuardAllows = Layer.succeed(Guard, Effect.void)
export const GuardDenies = Layer.succeed(Guard, Effect.fail(new Unauthorized()))

export const Deny = HttpApiBuilder.middleware(() => Effect.succeed(HttpServerResponse.empty({ status: 401 })))

// Here they find their server's router through the memo map.
export const ofTheServer = [] as const

export const serve = (Parts: Layer.Layer<Layer.Layer.Success<typeof Group> | Guard>) =>
  HttpApiBuilder.toWebHandler(
    Layer.merge(Layer.provide(HttpApiBuilder.api(Api), Parts), HttpServer.layerContext),
  )
