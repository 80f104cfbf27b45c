/** The layers of a small `HttpApi`, for Effect 4. `effect3.ts` is its twin. */
import { Context, Effect, Layer, Schema } from "effect"
import { HttpRouter, HttpServer, HttpServerResponse } from "effect/http"
import { HttpApi, HttpApiBuilder, HttpApiEndpoint, HttpApiGroup, HttpApiMiddleware } from "effect/http-api"

export class Greeting extends Context.Service<Greeting, string>()("Greeting") {}
export class Guard extends HttpApiMiddleware.Service<Guard>()("Guard") {}

const Hello = HttpApiGroup.make("hello").add(HttpApiEndpoint.get("get", "/", { success: Schema.String }))
const Api = HttpApi.make("api").add(Hello.middleware(Guard))

const refuse = Effect.succeed(HttpServerResponse.empty({ status: 401 }))

export const Group = HttpApiBuilder.group(Api, "hello", (handlers) =>
  Greeting.useSync((greeting) => handlers.handle("get", () => Effect.succeed(greeting))),
)
export const GuardAllows = Layer.succeed(Guard, (handler) => handler)
export const GuardDenies = Layer.succeed(Guard, () => refuse)

/** Middleware for the whole server, which provides no service. */
export const Deny: Layer.Layer<never, never, HttpRouter.HttpRouter> = HttpRouter.middleware(
  (handler) => Effect.andThen(handler, refuse),
  {
    global: true,
  },
)

/** What the layers above need of their server, besides each other. */
export const ofTheServer = [HttpRouter.HttpRouter] as const

export const serve = (Parts: Layer.Layer<Layer.Success<typeof Group>, never, HttpRouter.HttpRouter>) =>
  HttpRouter.toWebHandler(
    HttpApiBuilder.layer(Api).pipe(Layer.provide(Parts), Layer.provide(HttpServer.layerServices)),
    { disableLogger: true },
  )
