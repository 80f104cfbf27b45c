import { Context } from "effect"
import { Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { faultOf, run } from "./support.ts"

class Format extends Context.Service<Format, string>()("Format") {}
class Client extends Context.Service<Client, { readonly accepts: string }>()("Client") {}

const Generated = Wiring.make(
  Provider.value(Format, "xml").pipe(Provider.named("Xml"), Provider.asDefault),
  Provider.sync(Client, { format: Format }, ({ format }) => ({ accepts: format })),
)
const Json = Provider.value(Format, "json").pipe(Provider.named("Json"))
const Yaml = Provider.value(Format, "yaml").pipe(Provider.named("Yaml"))

function* accepted() {
  return (yield* Client).accepts
}

test("the default is used when there is nothing else", async () => {
  expect(await run(Wiring.toLayer(Generated), accepted)).toBe("xml")
})

test("the default yields to an ordinary provider, listed before or after it", async () => {
  expect(await run(Wiring.toLayer(Wiring.make(Generated, Json)), accepted)).toBe("json")
  expect(await run(Wiring.toLayer(Wiring.make(Json, Generated)), accepted)).toBe("json")
})

test("the chosen provider's name can be read", () => {
  const chosen = (wiring: Wiring.Any) => Wiring.describe(wiring).find(({ service }) => service === "Format")
  expect(chosen(Generated)).toMatchObject({ provider: "Xml" })
  expect(chosen(Wiring.make(Generated, Json))).toMatchObject({ provider: "Json" })
})

test("two defaults are rejected", async () => {
  // @ts-expect-error Format has more than one provider; remove one, or use Wiring.override (Xml, Json)
  const layer = Wiring.toLayer(Wiring.make(Generated, Json.pipe(Provider.asDefault)))
  expect(await faultOf(layer)).toMatch(/^Format has more than one provider.*\(Xml, Json\)$/)
})

test("two ordinary providers are rejected", async () => {
  // @ts-expect-error Format has more than one provider; remove one, or use Wiring.override (Json, Yaml)
  const layer = Wiring.toLayer(Wiring.make(Generated, Json, Yaml))
  expect(await faultOf(layer)).toMatch(/^Format has more than one provider.*\(Json, Yaml\)$/)
})
