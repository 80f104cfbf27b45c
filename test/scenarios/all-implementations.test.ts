import { Context, Effect, Layer } from "effect"
import { Collection, Lifetime, Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { faultOf, run } from "./support.ts"

class Blocklist extends Context.Service<Blocklist, ReadonlyArray<string>>()("Blocklist") {}

const Validators = Collection.make<(contact: string) => string>()("Validators")

// This one is the last to finish building, which must not move it in the list.
const Email = Wiring.make(
  Provider.make(Validators.member("email"), { blocked: Blocklist }, ({ blocked }) =>
    Effect.as(Effect.yieldNow, (contact: string) => (blocked.includes(contact) ? "blocked" : "email")),
  ),
  Provider.value(Blocklist, ["spam"]),
)
const Sms = Wiring.make(Provider.value(Validators.member("sms"), () => "sms"))

function* verdicts() {
  return (yield* Validators).map((validate) => validate("ada"))
}

test("modules contribute without knowing each other, in the order listed", async () => {
  expect(await run(Wiring.toLayer(Wiring.make(Validators.provider, Email, Sms)), verdicts)).toEqual([
    "email",
    "sms",
  ])
  expect(await run(Wiring.toLayer(Wiring.make(Sms, Validators.provider, Email)), verdicts)).toEqual([
    "sms",
    "email",
  ])
})

test("the order can be set", async () => {
  const First = Provider.value(Validators.member("first", { order: -1 }), () => "first")
  const Last = Provider.value(Validators.member("last", { order: 1 }), () => "last")
  const App = Wiring.make(Validators.provider, Last, Email, Sms, First)
  expect(await run(Wiring.toLayer(App, { roots: [Validators] }), verdicts)).toEqual([
    "first",
    "email",
    "sms",
    "last",
  ])
})

test("no contributor gives an empty list", async () => {
  expect(await run(Wiring.toLayer(Wiring.make(Validators.provider)), verdicts)).toEqual([])
})

test("an overridden member keeps its place", async () => {
  const First = Provider.value(Validators.member("first", { order: -1 }), () => "first")
  const App = Wiring.make(Validators.provider, Sms, First)
  const Mocked = Wiring.override(
    App,
    Layer.succeed(Validators.member("first"), () => "mock"),
  )
  expect(await run(Wiring.toLayer(Mocked), verdicts)).toEqual(["mock", "sms"])
})

test("a collection in a lifetime has the members of its parents too", () => {
  const Request = Lifetime.make("request", { wiring: Wiring.make(Validators.provider, Email) })
  return run(Wiring.toLayer(Wiring.make(Request.provider, Sms)), function* () {
    expect(yield* (yield* Request).run({}, Effect.gen(verdicts))).toEqual(["sms", "email"])
  })
})

test("two modules that contribute one name are rejected", async () => {
  const Other = Wiring.make(Provider.value(Validators.member("email"), () => "other"))
  // @ts-expect-error Validators#email has more than one provider
  const layer = Wiring.toLayer(Wiring.make(Validators.provider, Email, Other))
  expect(await faultOf(layer)).toContain("Validators#email has more than one provider")
})

test("a member that ends sooner than its collection is rejected", async () => {
  const Request = Lifetime.make("request", { wiring: Sms })
  // @ts-expect-error Validators (application) needs Validators#sms (request), which ends sooner
  const layer = Wiring.toLayer(Wiring.make(Validators.provider, Request.provider))
  expect(await faultOf(layer)).toBe(
    "Validators (application) needs Validators#sms (request), which ends sooner",
  )
})
