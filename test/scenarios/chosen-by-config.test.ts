import { Config, ConfigProvider, Context, Effect, Layer } from "effect"
import { Choice, Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { faultOf, makeJournal, run, startFailure } from "./support.ts"

class Repository extends Context.Service<Repository, { readonly source: string }>()("Repository") {}
class Connection extends Context.Service<Connection, { readonly url: string }>()("Connection") {}
class Url extends Context.Service<Url, string>()("Url") {}

const { journal, resource } = makeJournal()

const candidates = {
  csv: Provider.make(Repository, {}, () => resource("csv", { source: "rows.csv" })),
  remote: Wiring.make(
    Provider.make(Repository, { connection: Connection }, ({ connection }) =>
      resource("remote", { source: connection.url }),
    ),
    Provider.make(Connection, { url: Url }, ({ url }) => resource("Connection", { url })),
  ),
}
const Chosen = Choice.make(Repository, {}, () => Config.String("REPOSITORY"), candidates)
const UrlLive = Provider.value(Url, "https://rows.example")
const App = Wiring.make(Chosen, UrlLive)

const configured = (name: string) =>
  Layer.provide(ConfigProvider.layer(ConfigProvider.fromUnknown({ REPOSITORY: name })))

function* source() {
  return (yield* Repository).source
}

test("only the chosen candidate is built", async () => {
  expect(await run(Wiring.toLayer(App).pipe(configured("csv")), source)).toBe("rows.csv")
  expect(journal).toEqual(["open csv", "close csv"])
})

test("its private needs are built with it, whatever the value's case and spaces", async () => {
  expect(await run(Wiring.toLayer(App).pipe(configured(" Remote ")), source)).toBe("https://rows.example")
  expect(journal).toEqual(["open Connection", "open remote", "close remote", "close Connection"])
})

test("a private need is not there for anyone else", async () => {
  // @ts-expect-error Connection has no provider; the program needs it
  const layer = Wiring.toLayer(App, { roots: [Connection] })
  expect(await faultOf(layer)).toBe("Connection has no provider; the program needs it")
})

test("the needs of a candidate that is not chosen are checked too", async () => {
  // @ts-expect-error Url has no provider; Connection needs it
  const layer = Wiring.toLayer(Wiring.make(Chosen))
  expect(await faultOf(layer.pipe(configured("csv")))).toBe("Url has no provider; Connection needs it")
})

test("a candidate that does not provide the service is rejected", async () => {
  const Wrong = Choice.make(Repository, {}, () => Effect.succeed("csv"), {
    csv: candidates.csv,
    url: UrlLive,
  })
  // @ts-expect-error Repository has no provider
  const layer = Wiring.toLayer(Wiring.make(Wrong))
  expect(await faultOf(layer)).toContain("Repository has no provider")
})

test.each(["ftp", "__proto__", "constructor"])(
  "the value %s fails at start, listing the valid ones",
  async (name) => {
    const error = await startFailure(Wiring.toLayer(App).pipe(configured(name)))
    expect(error).toBeInstanceOf(Choice.UnknownChoice)
    expect(error).toMatchObject({
      message: `Repository is chosen as "${name}", which is not one of: csv, remote`,
      valid: ["csv", "remote"],
    })
    expect(journal).toEqual([])
  },
)

test("an unknown value gets the fallback, if one is named", async () => {
  const Lenient = Choice.make(Repository, {}, () => Config.String("REPOSITORY"), candidates, {
    fallback: "csv",
  })
  expect(await run(Wiring.toLayer(Wiring.make(Lenient, UrlLive)).pipe(configured("ftp")), source)).toBe(
    "rows.csv",
  )
})

test("an override reaches a candidate's private need", async () => {
  const Mocked = Wiring.override(App, Layer.succeed(Connection, { url: "mock" }))
  expect(await run(Wiring.toLayer(Mocked).pipe(configured("remote")), source)).toBe("mock")
  expect(journal).toEqual(["open remote", "close remote"])
})

test("overriding the chosen service builds no candidate and reads no config", async () => {
  const Mocked = Wiring.override(App, Layer.succeed(Repository, { source: "mock" }))
  expect(await run(Wiring.toLayer(Mocked), source)).toBe("mock")
  expect(journal).toEqual([])
})
