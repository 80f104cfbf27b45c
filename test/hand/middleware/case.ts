/** What the tests need to know of one kind of middleware, and the parts that both versions share. */
import { Effect, Layer, type Scope } from "effect"
import { HttpClient, HttpRouter, HttpServerResponse } from "effect/http"

export type Plain = Layer.Layer<never>

export interface Case {
  readonly name: string
  readonly Middleware: Plain
  /** The service that `use` needs. */
  readonly tag: { readonly key: string }
  /** The layer of that service. */
  readonly source: Plain
  /** Makes a route, a resource or a client, with the middleware that it finds in its context. */
  readonly use: Effect.Effect<unknown, unknown, unknown>
  /** Builds `App` with the service, and tells whether the middleware has applied. */
  readonly isGuarded: (App: Plain) => Effect.Effect<boolean, never, Scope.Scope>
}

export const httpRouter: Case = {
  name: "HttpRouter.middleware",
  Middleware: HttpRouter.middleware((handler) =>
    Effect.as(handler, HttpServerResponse.empty({ status: 401 })),
  ).layer,
  tag: HttpRouter.HttpRouter,
  source: HttpRouter.layer,
  use: Effect.flatMap(HttpRouter.HttpRouter, (router) =>
    router.add("GET", "/", Effect.succeed(HttpServerResponse.text("secret"))),
  ),
  isGuarded: (App) =>
    Effect.promise(async () => {
      const { handler, dispose } = HttpRouter.toWebHandler(App, { disableLogger: true })
      const { status } = await handler(new Request("http://localhost/"))
      await dispose()
      return status === 401
    }),
}

/** A case whose `use` makes one call while it is built. Its middleware notes that call. */
export const client = (make: (note: Effect.Effect<void>) => Omit<Case, "isGuarded">): Case => {
  const calls: Array<string> = []
  const made = make(Effect.sync(() => calls.push("call")))
  const isGuarded = (App: Plain) =>
    Effect.map(Layer.build(Layer.provide(App, made.source)), () => calls.splice(0).length > 0)
  return { ...made, isGuarded }
}

/** Refuses every request, and opens no socket. */
export const Offline = Layer.sync(HttpClient.HttpClient, () =>
  HttpClient.make((request) => Effect.die(`No server is at ${request.url}`)),
)
