/** Effect's own servers, whose layers speak to each other through the context and the memo map. */
import { Context, Effect, Layer, Schema } from "effect"
import { HttpRouter, HttpServerResponse } from "effect/http"
import { Rpc, RpcGroup, RpcMiddleware, RpcSerialization, RpcServer } from "effect/rpc"
import { Lifetime, Provider, Wiring } from "effect-wiring"
import { describe, expect, test } from "vitest"
import { version } from "../support/effect.ts"
import { Deny, Greeting, Group, Guard, GuardAllows, GuardDenies, ofTheServer, serve } from "./api/effect.ts"
import { byHand } from "./support.ts"

const Router = HttpRouter.HttpRouter
type Routes = Layer.Layer<never, never, HttpRouter.HttpRouter>

interface Served {
  readonly handler: (request: Request) => Promise<Response>
  readonly dispose: () => Promise<void>
}

/** The status and body of the answer to each request. The handler is called directly, with no socket. */
const ask = async ({ handler, dispose }: Served, paths = ["/"], init?: RequestInit) => {
  const answers: Array<string> = []
  for (const path of paths) {
    const response = await handler(new Request(`http://localhost${path}`, init))
    answers.push(response.ok ? `${response.status} ${await response.text()}` : `${response.status}`)
  }
  await dispose()
  return answers
}
const routed = (App: Routes) => HttpRouter.toWebHandler(App, { disableLogger: true })
const onRouter = (wiring: Wiring.Any): Routes =>
  Wiring.toLayer(wiring as Wiring.Wiring<[]>, { needs: [Router] })

const GreetingLive = Layer.succeed(Greeting, "hello")
const GreetingProvider = Provider.value(Greeting, "hello")

describe("HttpRouter", () => {
  const route = (path: `/${string}`) =>
    HttpRouter.use((router) =>
      Effect.flatMap(Greeting, (text) =>
        router.add("GET", path, Effect.succeed(HttpServerResponse.text(text))),
      ),
    )
  const declared = (Route: ReturnType<typeof route>) =>
    Provider.fromLayer(Route, { provides: [], needs: [Router, Greeting] })
  const [Open, Guarded] = [route("/open"), route("/guarded")]
  const Auth = HttpRouter.middleware((handler) =>
    Effect.as(handler, HttpServerResponse.empty({ status: 401 })),
  ).layer
  const AuthDeclared = Provider.fromLayer(Auth, { provides: [], needs: [] })

  test.each<[string, Routes]>([
    ["by hand", byHand(GreetingLive, Open, Auth, Guarded)],
    ["plain", onRouter(Wiring.make(GreetingLive, Open, Auth, Guarded))],
    ["the routes declared", onRouter(Wiring.make(GreetingLive, declared(Open), Auth, declared(Guarded)))],
    ["the middleware declared", onRouter(Wiring.make(GreetingLive, Open, AuthDeclared, Guarded))],
    [
      "all declared",
      onRouter(Wiring.make(declared(Open), AuthDeclared, declared(Guarded), GreetingProvider)),
    ],
    [
      "the middleware outside",
      byHand(
        GreetingLive,
        Open,
        Auth,
        Wiring.toLayer(Wiring.make(declared(Guarded)), { needs: [Router, Greeting] }),
      ),
    ],
    ["the route outside", byHand(GreetingLive, Open, Wiring.toLayer(Wiring.make(AuthDeclared)), Guarded)],
    [
      "the middleware sealed",
      onRouter(Wiring.make(GreetingLive, Layer.provide(Guarded, Auth), declared(Open))),
    ],
    [
      "under an override",
      onRouter(
        Wiring.override(
          Wiring.make(Provider.value(Greeting, "real"), Open, Auth, declared(Guarded)),
          GreetingLive,
        ),
      ),
    ],
  ])("middleware guards the routes that are listed after it: %s", async (_, App) => {
    expect(await ask(routed(App), ["/open", "/guarded"])).toEqual(["200 hello", "401"])
  })

  test("several middlewares run in the order that they do by hand", async () => {
    const order: Array<string> = []
    const noting = (name: string) =>
      HttpRouter.middleware((handler) =>
        Effect.andThen(
          Effect.sync(() => order.push(name)),
          handler,
        ),
      ).layer
    const [A, B, C] = [noting("a"), noting("b"), noting("c")]
    const BDeclared = Provider.fromLayer(B, { provides: [], needs: [] })
    await ask(routed(byHand(GreetingLive, A, B, C, Open)), ["/open"])
    const expected = order.splice(0)
    expect(expected).toHaveLength(3)
    await ask(routed(onRouter(Wiring.make(GreetingProvider, A, BDeclared, C, declared(Open)))), ["/open"])
    expect(order).toEqual(expected)
  })

  test("a route that comes with a service has the middleware that its need puts out", async () => {
    class Admin extends Context.Service<Admin, string>()("Admin") {}
    const GuardedGreeting = Layer.merge(GreetingLive, Auth)
    const AdminLive = Layer.merge(Guarded, Layer.succeed(Admin, "admin"))
    const App = Wiring.make(
      Provider.fromLayer(AdminLive, { provides: [Admin], needs: [Router, Greeting] }),
      Provider.fromLayer(GuardedGreeting, { provides: [Greeting], needs: [] }),
    )
    expect(await ask(routed(byHand(GuardedGreeting, AdminLive)), ["/guarded"])).toEqual(["401"])
    expect(await ask(routed(onRouter(App)), ["/guarded"])).toEqual(["401"])
  })

  test("a route that comes with a service has ambient middleware", async () => {
    class Admin extends Context.Service<Admin, string>()("Admin") {}
    const AdminLive = Layer.merge(Guarded, Layer.succeed(Admin, "admin"))
    const Declared = Provider.fromLayer(AdminLive, { provides: [Admin], needs: [Router, Greeting] })
    const App = onRouter(Wiring.make(Declared, GreetingProvider, Provider.ambient(Auth)))
    expect(await ask(routed(App), ["/guarded"])).toEqual(["401"])
  })

  test("a route that seals the router's own layer adds to the server's router", async () => {
    const Sealed = Layer.provide(Open, HttpRouter.layer)
    for (const App of [byHand(GreetingLive, Sealed), Wiring.toLayer(Wiring.make(GreetingProvider, Sealed))])
      expect(await ask(routed(App), ["/open"])).toEqual(["200 hello"])
  })
})

describe("HttpApi", () => {
  type Parts = Parameters<typeof serve>[0]
  const needs = [Greeting, Guard] as const
  const DenyAlone = Wiring.toLayer(Wiring.make(Deny), { needs: ofTheServer })

  test.each<[string, Parts]>([
    ["by hand", byHand(GreetingLive, GuardAllows, Group)],
    [
      "the group alone in a wiring",
      byHand(GreetingLive, GuardAllows, Wiring.toLayer(Wiring.make(Group), { needs })),
    ],
    ["all in a wiring", Wiring.toLayer(Wiring.make(GuardAllows, Group, GreetingProvider))],
    [
      "under an override",
      Wiring.toLayer(
        Wiring.override(Wiring.make(GuardAllows, Group, Provider.value(Greeting, "real")), GreetingLive),
      ),
    ],
    [
      "under a swap",
      Wiring.toLayer(Wiring.swap(Wiring.make(GreetingLive, GuardDenies, Group), GuardDenies, GuardAllows)),
    ],
  ])("a group is served: %s", async (_, App) => {
    expect(await ask(serve(App))).toEqual(['200 "hello"'])
  })

  test.each<[string, Parts]>([
    ["a group's, by hand", byHand(GreetingLive, GuardDenies, Group)],
    ["a group's, alone in a wiring", byHand(GreetingLive, Wiring.toLayer(Wiring.make(GuardDenies)), Group)],
    [
      "a group's, declared",
      Wiring.toLayer(
        Wiring.make(
          Group,
          GreetingProvider,
          Provider.fromLayer(GuardDenies, { provides: [Guard], needs: [] }),
        ),
      ),
    ],
    ["the server's, by hand", byHand(GreetingLive, GuardAllows, Deny, Group)],
    ["the server's, alone in a wiring", byHand(GreetingLive, GuardAllows, DenyAlone, Group)],
    [
      "the server's, declared",
      Wiring.toLayer(
        Wiring.make(
          GreetingProvider,
          GuardAllows,
          Group,
          Provider.fromLayer(Deny, { provides: [], needs: ofTheServer }),
        ),
        { needs: ofTheServer },
      ),
    ],
    [
      "the server's, under an override",
      byHand(
        GuardAllows,
        Wiring.toLayer(Wiring.override(Wiring.make(Deny, Provider.value(Greeting, "real")), GreetingLive), {
          needs: ofTheServer,
        }),
        Group,
      ),
    ],
  ])("middleware denies: %s", async (_, App) => {
    expect(await ask(serve(App))).toEqual(["401"])
  })
})

describe("RpcServer", () => {
  class User extends Context.Service<User, string>()("User") {}
  class Login extends RpcMiddleware.Service<Login, { provides: User }>()("Login", { error: Schema.String }) {}
  const Calls = RpcGroup.make(Rpc.make("Greet", { success: Schema.String })).middleware(Login)

  const Handlers = Calls.toLayer(
    Effect.map(Greeting, (greeting) => ({ Greet: () => User.useSync((user) => `${greeting}, ${user}`) })),
  )
  const Server = RpcServer.layerHttp({ group: Calls, path: "/rpc", protocol: "http" })
  const Json = RpcSerialization.layerJson

  /** Effect 3 hands a middleware the call as `next`, among its options. */
  const around = (wrap: <A, E>(call: Effect.Effect<A, E, User>) => Effect.Effect<A, E | string>) =>
    Login.of((call) => wrap(version === 4 ? call : Reflect.get(call, "next")) as never)
  const Allows = Layer.succeed(Login, around(Effect.provideService(User, "ada")))
  const Denies = Layer.succeed(
    Login,
    around(() => Effect.fail("denied")),
  )

  const Call = Lifetime.make("call", { wiring: Provider.value(User, "ada") })
  const OpensCall = Provider.sync(Login, { call: Call }, ({ call }) =>
    around((effect) => call.run({}, effect)),
  )

  const body = JSON.stringify({ _tag: "Request", id: "1", tag: "Greet", payload: null, headers: [] })
  const greet = async (App: Routes) => (await ask(routed(App), ["/rpc"], { method: "POST", body }))[0]

  test.each<[string, Routes]>([
    ["all in a wiring", onRouter(Wiring.make(GreetingProvider, Json, Allows, Handlers, Server))],
    [
      "the handlers in a wiring",
      byHand(Json, Allows, Wiring.toLayer(Wiring.make(Handlers, GreetingProvider)), Server),
    ],
    [
      "a lifetime for each call",
      onRouter(Wiring.make(OpensCall, Call.provider, GreetingProvider, Json, Handlers, Server)),
    ],
  ])("answers as by hand: %s", async (_, App) => {
    const expected = await greet(byHand(GreetingLive, Json, Allows, Handlers, Server))
    expect(expected).toContain("hello, ada")
    expect(await greet(App)).toBe(expected)
  })

  test("its middleware denies as by hand", async () => {
    const expected = await greet(byHand(GreetingLive, Json, Denies, Handlers, Server))
    expect(expected).toContain("denied")
    const Declared = Provider.fromLayer(Denies, { provides: [Login], needs: [] })
    expect(await greet(onRouter(Wiring.make(GreetingProvider, Json, Handlers, Server, Declared)))).toBe(
      expected,
    )
  })
})
