import { Context, Effect } from "effect"
import { Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { faultOf, makeJournal, run } from "./support.ts"

class Log extends Context.Service<Log, { write(line: string): Effect.Effect<void> }>()("Log") {}
class Billing extends Context.Service<Billing, { readonly charge: Effect.Effect<void> }>()("Billing") {}
class Shipping extends Context.Service<Shipping, { readonly ship: Effect.Effect<void> }>()("Shipping") {}

const { journal, note, resource } = makeJournal()

const NamedLog = Provider.view(Log, (log, consumer) => (line: string) => log.write(`[${consumer}] ${line}`))

const BillingLive = Provider.sync(Billing, { log: NamedLog }, ({ log }) => ({ charge: log("charged") }))
const ShippingLive = Provider.sync(Shipping, { log: NamedLog }, ({ log }) => ({ ship: log("shipped") }))
const LogLive = Provider.make(Log, {}, () => resource("Log", { write: note }))

test("each consumer gets a logger named after it, over one shared log", async () => {
  await run(Wiring.toLayer(Wiring.make(BillingLive, ShippingLive, LogLive)), function* () {
    yield* (yield* Billing).charge
    yield* (yield* Shipping).ship
  })
  expect(journal).toEqual(["open Log", "[Billing] charged", "[Shipping] shipped", "close Log"])
})

test("the service behind the view is checked like any need", async () => {
  // @ts-expect-error Log has no provider; Billing needs it
  const layer = Wiring.toLayer(Wiring.make(BillingLive))
  expect(await faultOf(layer)).toBe("Log has no provider; Billing needs it")
})
