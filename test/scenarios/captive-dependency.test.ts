import { Context, Effect } from "effect"
import { Lifetime, Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { faultOf, run } from "./support.ts"

class CurrentUser extends Context.Service<CurrentUser, string>()("CurrentUser") {}
class Cache extends Context.Service<Cache, { readonly owner: string }>()("Cache") {}
class Currency extends Context.Service<Currency, string>()("Currency") {}
class Basket extends Context.Service<Basket, string>()("Basket") {}
class Page extends Context.Service<Page, string>()("Page") {}

const Request = Lifetime.make("request", { given: { user: CurrentUser }, wiring: Wiring.make() })

test("a singleton that needs a request's service is rejected, naming both services and both lifetimes", async () => {
  const CacheLive = Provider.sync(Cache, { user: CurrentUser }, ({ user }) => ({ owner: user }))
  // @ts-expect-error Cache (application) needs CurrentUser (request), which ends sooner
  const layer = Wiring.toLayer(Wiring.make(Request.provider, CacheLive))
  expect(await faultOf(layer)).toBe("Cache (application) needs CurrentUser (request), which ends sooner")
})

test("an optional need is no way round it", async () => {
  const CacheLive = Provider.sync(Cache, { user: Provider.optional(CurrentUser) }, () => ({ owner: "" }))
  // @ts-expect-error Cache (application) needs CurrentUser (request), which ends sooner
  const layer = Wiring.toLayer(Wiring.make(Request.provider, CacheLive))
  expect(await faultOf(layer)).toBe("Cache (application) needs CurrentUser (request), which ends sooner")
})

test("a singleton whose method asks at each call compiles, and sees each caller", () => {
  class Greeter extends Context.Service<Greeter, { greet(): Effect.Effect<string, never, CurrentUser> }>()(
    "Greeter",
  ) {}
  const GreeterLive = Provider.value(Greeter, {
    greet: () => CurrentUser.useSync((user) => `hello, ${user}`),
  })
  return run(Wiring.toLayer(Wiring.make(Request.provider, GreeterLive)), function* () {
    const [request, greeter] = [yield* Request, yield* Greeter]
    expect(yield* request.run({ user: "ada" }, greeter.greet())).toBe("hello, ada")
    expect(yield* request.run({ user: "bob" }, greeter.greet())).toBe("hello, bob")
  })
})

test("a session that needs a request's service is rejected", async () => {
  const BasketLive = Provider.sync(Basket, { user: CurrentUser }, ({ user }) => user)
  const Session = Lifetime.make("session", { wiring: Wiring.make(BasketLive, Request.provider) })
  // @ts-expect-error Basket (session) needs CurrentUser (request), which ends sooner
  const layer = Wiring.toLayer(Wiring.make(Session.provider))
  expect(await faultOf(layer)).toBe("Basket (session) needs CurrentUser (request), which ends sooner")
})

test("a request may need its session, which may need the application", () => {
  const PageLive = Provider.sync(Page, { basket: Basket }, ({ basket }) => `a page with ${basket}`)
  const BasketLive = Provider.sync(
    Basket,
    { currency: Currency },
    ({ currency }) => `a basket in ${currency}`,
  )
  const Visit = Lifetime.make("request", { wiring: PageLive })
  const Session = Lifetime.make("session", { wiring: Wiring.make(BasketLive, Visit.provider) })
  return run(Wiring.toLayer(Wiring.make(Session.provider, Provider.value(Currency, "euros"))), function* () {
    const visit = Visit.use((request) => request.run({}, Page))
    expect(yield* (yield* Session).run({}, visit)).toBe("a page with a basket in euros")
  })
})
