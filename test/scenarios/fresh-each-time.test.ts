import { Context, Effect, type Scope } from "effect"
import { Lifetime, Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { makeJournal, run } from "./support.ts"

class Fonts extends Context.Service<Fonts, object>()("Fonts") {}
class Builder extends Context.Service<Builder, { readonly fonts: object; readonly lines: Array<string> }>()(
  "Builder",
) {}
class Printer extends Context.Service<
  Printer,
  { draft(line: string): Effect.Effect<Builder["Service"], never, Scope.Scope> }
>()("Printer") {}

const { journal, count, resource } = makeJournal()

const Draft = Lifetime.make("draft", {
  wiring: Provider.make(Builder, { fonts: Fonts }, ({ fonts }) => resource("Builder", { fonts, lines: [] })),
})

const PrinterLive = Provider.sync(Printer, { drafts: Draft }, ({ drafts }) => ({
  draft: Effect.fnUntraced(function* (line) {
    const builder = Context.get(yield* drafts.open({}), Builder)
    builder.lines.push(line)
    return builder
  }),
}))

const App = Wiring.toLayer(
  Wiring.make(
    PrinterLive,
    Draft.provider,
    Provider.make(Fonts, {}, () => resource("Fonts", {})),
  ),
)

test("a singleton gets a new builder for each turn, and they share their dependencies", () =>
  run(App, function* () {
    const printer = yield* Printer
    const builders = yield* Effect.forEach(["a", "b", "c"], (line) => printer.draft(line))
    expect(builders.map(({ lines }) => lines)).toEqual([["a"], ["b"], ["c"]])
    for (const { fonts } of builders) expect(fonts).toBe(yield* Fonts)
    expect([count("open Builder"), count("close Builder")]).toEqual([3, 0])
  }))

test("each is released when its caller's scope ends", () =>
  run(App, function* () {
    const printer = yield* Printer
    for (const line of ["a", "b"]) yield* Effect.scoped(printer.draft(line))
    expect(journal).toEqual(["open Fonts", "open Builder", "close Builder", "open Builder", "close Builder"])
  }))
