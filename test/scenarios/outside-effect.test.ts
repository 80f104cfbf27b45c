import { Context, ManagedRuntime } from "effect"
import { Provider, Wiring } from "effect-wiring"
import { expect, expectTypeOf, test } from "vitest"
import { makeJournal } from "./support.ts"

class Socket extends Context.Service<Socket, { readonly name: string } & Disposable>()("Socket") {}
class Chat extends Context.Service<Chat, { say(text: string): string }>()("Chat") {}
class Billing extends Context.Service<Billing, object>()("Billing") {}

const { journal, resource } = makeJournal()

const ChatLive = Provider.make(Chat, { socket: Socket }, ({ socket }) =>
  resource("Chat", { say: (text: string) => `${text} over ${socket.name}` }),
)

/** Someone else made the socket, and will close it. */
const start = (name: string) => {
  const socket = { name, [Symbol.dispose]: () => void journal.push("close socket") }
  return ManagedRuntime.make(Wiring.toLayer(Wiring.make(ChatLive, Provider.value(Socket, socket))))
}

test("plain code looks services up with their types, and two runtimes share nothing", async () => {
  await using one = start("one")
  await using two = start("two")
  const chat = await one.runPromise(Chat)
  expectTypeOf(chat).toEqualTypeOf<Chat["Service"]>()
  expect([chat.say("hi"), (await two.runPromise(Chat)).say("hi")]).toEqual(["hi over one", "hi over two"])
})

test("a class that a framework constructs looks them up without awaiting", async () => {
  await using runtime = start("one")
  const services = await runtime.context()
  class Widget {
    readonly chat = Context.get(services, Chat)
  }
  expect(new Widget().chat.say("hi")).toBe("hi over one")
})

test("asking for what is not wired is rejected", async () => {
  await using runtime = start("one")
  // @ts-expect-error Argument of type 'typeof Billing' is not assignable
  await expect(runtime.runPromise(Billing)).rejects.toThrow("Service not found: Billing")
})

test("a foreign object is not closed for its owner", async () => {
  const runtime = start("one")
  await runtime.runPromise(Chat)
  await runtime.dispose()
  expect(journal).toEqual(["open Chat", "close Chat"])
})
