/** What a diagnostic shows as a whole, where one sentence in a fixture does not tell. */
import { beforeAll, describe, expect, test } from "vitest"
import { compile, compilers, type Diagnostic } from "../support/compile.ts"

const range = (length: number) => Array.from({ length }, (_, index) => index)

const file = (...lines: Array<string>) =>
  [
    'import { Context, Effect, Layer } from "effect"',
    'import { HttpRouter, HttpServerResponse } from "effect/http"',
    'import { Environment, Lifetime, Module, Provider, Wiring } from "effect-wiring"',
    ...range(30).map((n) => `class S${n} extends Context.Service<S${n}, string>()("S${n}") {}`),
    ...range(4).map((n) => `interface F${n} { f${n}: 1 }\nconst F${n} = Context.Service<F${n}>("F${n}")`),
    ...lines,
  ].join("\n")

const provider = (service: string, needs: Array<string>) =>
  `Provider.sync(${service}, { ${needs} }, () => "")`
const plain = (service: number, need: number) => `Layer.effect(S${service}, Effect.map(S${need}, String))`
const nine = range(9).map((n) => `S${n}`)
const consumers = range(20).map((n) => provider(`S${n + 10}`, nine))

const files = {
  "nine.ts": file(`Wiring.toLayer(Wiring.make(${consumers}))`),
  "function-style.ts": file(`Wiring.toLayer(Wiring.make(${provider("S0", ["F0", "F1", "F2", "F3"])}))`),
  "levels.ts": file(
    `const Request = Lifetime.make("request", { wiring: ${provider("S1", ["S0", "S3"])} })`,
    `Wiring.toLayer(Wiring.make(Request.provider, ${provider("S2", ["S0"])}))`,
  ),
  "order.ts": file(
    `Wiring.toLayer(Wiring.make(${plain(3, 2)}, ${plain(2, 1)}, ${plain(1, 0)}, Layer.succeed(S0, "")))`,
  ),
  "lifetime.ts": file(
    `const Request = Lifetime.make("request", { given: { user: S0 }, wiring: Wiring.make(${range(8).map((n) => provider(`S${n + 1}`, [`S${n}`]))}) })`,
    "Effect.runSync(Effect.provide(Request.use(() => Effect.void), Wiring.toLayer(Wiring.make())))",
  ),
  "routes.ts": file(
    'const route = HttpRouter.add("GET", "/", Effect.map(S0, (text) => HttpServerResponse.text(text)))',
    'Wiring.toLayer(Wiring.make(Layer.succeed(S0, ""), HttpRouter.layer, route))',
  ),
  "tag.ts": file(
    'const Base = Wiring.make(Layer.succeed(S0, ""), S1)',
    'const Shared = Module.make("Shared", { wiring: Base })',
    "const all = Environment.make({ a: Wiring.make(Shared), b: Wiring.override(Base, Layer.succeed(S2, '')) })",
    'Effect.runSync(Effect.provide(S1, Environment.toLayer(all, { name: "a" })))',
    "Effect.runSync(Effect.provide(S1, Wiring.toLayer(Base)))",
  ),
  "shared.ts": file(
    'const Base = Wiring.make(Provider.value(S0, ""), Provider.named("Other")(Provider.value(S0, "")))',
    'Environment.make({ development: Base, staging: Wiring.make(Base, Layer.succeed(S1, "")), production: Base, test: Layer.empty })',
  ),
  "piped.ts": file(
    `const Real = ${plain(1, 0)}`,
    `const App = Layer.provide(${plain(2, 1)}, Real)`,
    'App.pipe(Wiring.swap(Real, Real), Wiring.swap(Real, Layer.succeed(S3, "")), Layer.orDie)',
  ),
  "kept.ts": file(
    `const Real = ${plain(1, 0)}`,
    'const mocked = Wiring.swap(Real, Layer.succeed(S3, ""))',
    "Real.pipe(mocked)",
  ),
  "hover.ts": file(
    `const Inner = Module.make("Inner", { wiring: ${provider("S0", [])} })`,
    `export const shown: 0 = Module.make("Outer", { wiring: Wiring.make(Inner, ${provider("S1", ["S0"])}), exposes: [S1] })`,
  ),
}

describe.each(compilers)("TypeScript %s", (compiler) => {
  let diagnostics: Array<Diagnostic>
  beforeAll(async () => void ({ diagnostics } = await compile(files, { compiler })))

  /** The one diagnostic of a file. */
  const only = (path: keyof typeof files) => {
    const messages = diagnostics.filter(({ file }) => file === path).map(({ message }) => message)
    expect(messages).toHaveLength(1)
    return messages[0]!
  }

  /** Over two sentences are printed whole on the second line. */
  const sentences = (path: keyof typeof files) =>
    /Property '"(.*)"' is missing/.exec(only(path))![1]!.split(" | ")

  test("a fault that three environments share is said once, after their names", () => {
    const [, names, sentence] = /of type '"(.*?): (.*)"'\.$/.exec(only("shared.ts"))!
    expect(names!.split(", ").toSorted()).toEqual(["development", "production", "staging"])
    expect(sentence).toBe(
      "S0 has more than one provider; remove one, or use Wiring.override (unnamed, Other)",
    )
  })

  test("a piped swap whose mock lacks a service is one line, and one that is kept for later is checked too", () => {
    const sentence = "S1 is provided by the swapped layer, but not by its mock"
    expect(only("piped.ts").split("\n")).toEqual([expect.stringContaining(sentence)])
    expect(only("kept.ts")).toContain(sentence)
  })

  test("nine services that twenty consumers lack are each named once", () => {
    expect(sentences("nine.ts").toSorted()).toEqual(
      nine.map((key) =>
        expect.stringMatching(`^${key} has no provider; S\\d+ needs it, as do S\\d+, S\\d+ and others$`),
      ),
    )
  })

  test("services without a literal key are named together", () => {
    expect(only("function-style.ts")).toContain('[F0 | F1 | F2 | F3, " have no provider"]')
  })

  test("a service that the application and a lifetime both lack is named once", () => {
    expect(
      only("levels.ts")
        .match(/S\d has no provider[^"]*/g)!
        .toSorted(),
    ).toEqual([
      expect.stringMatching(/^S0 has no provider; S[12] needs it, as does S[12]$/),
      "S3 has no provider; S1 needs it (in request)",
    ])
  })

  test("all the layers that are out of order are named at once", () => {
    expect(sentences("order.ts").toSorted()).toEqual(
      range(3).map((n) => expect.stringContaining(`S${n + 1} needs S${n}, which is listed after it`)),
    )
  })

  test("a lifetime that is not listed is named without its entries", () => {
    const [line] = only("lifetime.ts").split("\n")
    expect(line).toContain('Named<"request lifetime", Opener<')
    expect(line).not.toContain("Provider<")
    expect(line!.length).toBeLessThan(400)
  })

  test("a route with needs is told to be listed with its router", () => {
    expect(only("routes.ts")).toContain("list HttpRouter.serve(routes) as one entry")
  })

  test("something that is no entry is reported once, however often its wiring is used", () => {
    expect(only("tag.ts")).toContain("S1 is a tag")
  })

  test("a module's type shows its name, entries and services, and names what it includes", () => {
    expect(only("hover.ts")).toContain(
      'Module<"Outer", [Includes<"Inner", never>, Provider<S1, never, S0, string, never>], S1, Definition<"Inner", [',
    )
  })
})
