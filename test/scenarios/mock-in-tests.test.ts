import { Context, Effect, Layer } from "effect"
import { Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { faultOf, makeJournal, run } from "./support.ts"

interface Sends {
  readonly send: (text: string) => Effect.Effect<void>
}

class Gateway extends Context.Service<Gateway, Sends>()("Gateway") {}
class Sms extends Context.Service<Sms, Sends & { readonly credit: Effect.Effect<number> }>()("Sms") {}
class Notifier extends Context.Service<Notifier, Sends>()("Notifier") {}
class Signup extends Context.Service<Signup, { register(name: string): Effect.Effect<void> }>()("Signup") {}
class Alarm extends Context.Service<Alarm, { readonly ring: Effect.Effect<void> }>()("Alarm") {}

const { journal, note, resource } = makeJournal()

const App = Wiring.make(
  Provider.sync(Signup, { notifier: Notifier }, ({ notifier }) => ({
    register: (name) => notifier.send(`welcome, ${name}`),
  })),
  Provider.sync(Notifier, { sms: Sms }, ({ sms }) => ({ send: (text) => sms.send(text) })),
  Provider.sync(Alarm, { sms: Sms }, ({ sms }) => ({ ring: sms.send("fire") })),
  Provider.make(Sms, { gateway: Gateway }, ({ gateway }) =>
    resource("Sms", { ...gateway, credit: Effect.succeed(9) }),
  ),
  Provider.make(Gateway, {}, () => resource("Gateway", { send: (text: string) => note(`real ${text}`) })),
)

const send = (text: string) => note(`mock ${text}`)
const SmsMock = Layer.mock(Sms, { send })

test.each([
  ["Layer.succeed", Layer.succeed(Sms, { send, credit: Effect.succeed(0) })],
  ["Layer.mock", SmsMock],
])("every consumer gets the mock from %s, and the real provider is never built", async (_, mock) => {
  await run(Wiring.toLayer(Wiring.override(App, mock)), function* () {
    yield* (yield* Signup).register("Ada")
    yield* (yield* Alarm).ring
  })
  expect(journal).toEqual(["open Gateway", "mock welcome, Ada", "mock fire", "close Gateway"])
})

test("with roots named, what only the real provider needed is not built either", async () => {
  await run(Wiring.toLayer(Wiring.override(App, SmsMock), { roots: [Signup] }), function* () {
    yield* (yield* Signup).register("Ada")
  })
  expect(journal).toEqual(["mock welcome, Ada"])
})

test("the wiring that was overridden is unchanged", async () => {
  Wiring.override(App, SmsMock)
  await run(Wiring.toLayer(App), function* () {
    yield* (yield* Alarm).ring
  })
  expect(journal).toContain("real fire")
})

test("overriding a service that is not there is rejected", async () => {
  class Fax extends Context.Service<Fax, Sends>()("Fax") {}
  // @ts-expect-error Fax is overridden, but the wiring does not provide it
  const Mocked = Wiring.override(App, Layer.succeed(Fax, { send }))
  expect(await faultOf(Wiring.toLayer(Mocked))).toBe("Fax is overridden, but the wiring does not provide it")
})
