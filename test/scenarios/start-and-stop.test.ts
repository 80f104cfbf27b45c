import { Context, Effect, Layer } from "effect"
import { Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { makeJournal, run } from "./support.ts"

class Db extends Context.Service<Db, object>()("Db") {}
class Repo extends Context.Service<Repo, object>()("Repo") {}
class Server extends Context.Service<Server, object>()("Server") {}
class Backup extends Context.Service<Backup, object>()("Backup") {}

const { journal, note, resource } = makeJournal()

const Core = Wiring.make(
  Provider.make(Server, { repo: Repo }, () => resource("Server", {})),
  Provider.make(Db, {}, () => resource("Db", {})),
  Provider.make(Repo, { db: Db }, () => resource("Repo", {})),
)
const App = Wiring.make(
  Core,
  Provider.make(Backup, { db: Db }, () => resource("Backup", {})),
)

const starting = ["open Db", "open Repo", "open Server"]
const stopping = ["close Server", "close Repo", "close Db"]

function* work() {
  yield* note("running")
}

test("services start in dependency order and stop in reverse", async () => {
  await run(Wiring.toLayer(Core), work)
  expect(journal).toEqual([...starting, "running", ...stopping])
})

test("start-up code that provides nothing is a plain layer", async () => {
  const Announce = Layer.effectDiscard(Effect.andThen(Server, resource("announcement", {})))
  await run(Wiring.toLayer(Wiring.make(Announce, Core)), work)
  expect(journal).toEqual([...starting, "open announcement", "running", "close announcement", ...stopping])
})

test("without roots, a provider that nobody needs is built", async () => {
  await run(Wiring.toLayer(App), work)
  expect(journal).toEqual(expect.arrayContaining(["open Backup", "close Backup"]))
})

test("with roots, it is never built", async () => {
  await run(Wiring.toLayer(App, { roots: [Server] }), work)
  expect(journal).toEqual([...starting, "running", ...stopping])
})

test("the unused providers can be listed without building anything", () => {
  const unused = Wiring.describe(App, { roots: [Server] }).filter(({ used }) => !used)
  expect(unused.map(({ service }) => service)).toEqual(["Backup"])
  expect(journal).toEqual([])
})
