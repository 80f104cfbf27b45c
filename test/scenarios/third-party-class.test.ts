import { Context, Effect } from "effect"
import { Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { makeJournal, run, startFailure } from "./support.ts"

const { journal } = makeJournal()

/** Stands for a class from another package, which knows nothing of Effect. */
class Client {
  static async connect(url: string) {
    if (url === "") throw new Error("no address")
    journal.push(`connect ${url}`)
    return new Client()
  }
  async close() {
    await Promise.resolve()
    journal.push("close")
  }
  async [Symbol.asyncDispose]() {
    await Promise.resolve()
    journal.push("dispose")
  }
}

class Broker extends Context.Service<Broker, Client>()("Broker") {}

const connect = Effect.promise(() => Client.connect("broker"))
const close = (client: Client) => Effect.promise(() => client.close())

test.each([
  ["a promise", Provider.make(Broker, {}, () => connect), []],
  ["close()", Provider.make(Broker, {}, () => Effect.acquireRelease(connect, close)), ["close"]],
  ["Symbol.asyncDispose", Provider.make(Broker, {}, () => Effect.acquireDisposable(connect)), ["dispose"]],
])("%s takes one line", async (_, provider, ending) => {
  await run(Wiring.toLayer(Wiring.make(provider)), function* () {
    expect(yield* Broker).toBeInstanceOf(Client)
    expect(journal).toEqual(["connect broker"])
  })
  expect(journal).toEqual(["connect broker", ...ending])
})

test("a rejected promise is the start's error, and nothing is closed", async () => {
  const Failing = Provider.make(Broker, {}, () =>
    Effect.acquireDisposable(Effect.tryPromise(() => Client.connect(""))),
  )
  expect(await startFailure(Wiring.toLayer(Wiring.make(Failing)))).toMatchObject({
    cause: { message: "no address" },
  })
  expect(journal).toEqual([])
})
