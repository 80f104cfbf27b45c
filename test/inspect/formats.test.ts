import { stripVTControlCharacters } from "node:util"
import { Layer } from "effect"
import { Environment, Provider, Wiring } from "effect-wiring"
import { diff, type Graph, graph, toDot, toHtml, toMermaid, toTree, why } from "effect-wiring/inspect"
import { describe, expect, test } from "vitest"
import * as W from "./wirings.ts"
import { provider } from "./wirings.ts"

const shop = graph(W.environments)
const production = graph(W.environments, { environment: "production" })
const formats = Object.entries<(data: Graph) => string>({
  toTree,
  toMermaid,
  toDot,
  toHtml,
  json: JSON.stringify,
})

describe("toTree", () => {
  test("unfolds each service once", () => {
    expect(toTree(production)).toMatchInlineSnapshot(`
      "production: 9 services
      Api  [no provider needs it]
      ├─ request lifetime
      │  └─ (holds) Cart  [per request]
      │     ├─ User (given at each opening)  [per request]
      │     └─ Repo = RepoSql  [wrapped by RepoTimed]
      │        ├─ app/Db = DbPostgres
      │        │  └─ Settings
      │        └─ (for a wrapper) Metrics
      └─ Mailer = MailSmtp  [in place of the default, MailPrinted]
         └─ Settings (see above)"
    `)
  })

  test("prints further environments as what differs", () => {
    expect(toTree(shop).endsWith(`\n\n${diff(shop, "development", "production")}`)).toBe(true)
  })

  test("prints a cycle that nothing leads to, and the faults", () => {
    expect(toTree(graph(Wiring.make(provider("A", ["B"]), provider("B", ["A", "C"])))))
      .toMatchInlineSnapshot(`
      "3 services, 2 faults
      A  [FAULT]
      └─ B  [FAULT]
         ├─ A (see above)
         └─ C (no provider)  [FAULT]

      Fault: C has no provider; B needs it
      Fault: cycle: A -> B -> A"
    `)
  })

  test("starts a deep branch again at the margin, and loses no service", () => {
    const lines = toTree(graph(W.ladder(40))).split("\n")
    expect(lines).toContainEqual(expect.stringContaining("Left12 (see below)"))
    expect(lines).toContain("Left12")
    expect(lines.slice(1).filter((line) => !line.includes("(see "))).toHaveLength(81)
  })
})

describe("why", () => {
  test("gives the provider that won and the chains that need it", () => {
    expect(why(production, W.Settings)).toMatchInlineSnapshot(`
      "In production:
      Settings = an unnamed provider

      Needed by:
      Settings
      ├─ app/Db = DbPostgres
      │  └─ Repo = RepoSql
      │     └─ request > Cart
      │        └─ request lifetime
      │           └─ Api
      └─ Mailer = MailSmtp
         └─ Api (see above)"
    `)
    expect(why(shop, "Mailer")).toMatchInlineSnapshot(`
      "In development:
      Mailer = MailPrinted
        a default

      Needed by:
      Mailer
      └─ Api

      In production:
      Mailer = MailSmtp
        in place of the default, MailPrinted
        needs Settings

      Needed by:
      Mailer
      └─ Api"
    `)
  })

  test("answers once for environments that agree, and says where a service is not", () => {
    expect(why(shop, "Cart")).toMatch(/^In development, production:\nrequest > Cart/)
    expect(why(shop, "Metrics")).toContain("In development:\nNo provider declares it")
  })

  test("takes any case, and the end of a key", () => {
    expect(why(shop, "db")).toBe(why(shop, W.Db))
  })

  test.each([
    ["Mialer", "Mailer"],
    ["Setings", "Settings"],
    ["Dv", "app/Db"],
    ["metr", "Metrics"],
  ])("suggests for %s", (slip, meant) => {
    expect(() => why(shop, slip)).toThrow(`no service "${slip}"; did you mean "${meant}"?`)
  })

  test("suggests nothing that is far off", () => {
    expect(() => why(shop, "Elephant")).toThrow(/no service "Elephant"$/)
    expect(() => why(graph(Wiring.make(W.PlainMetrics)), "Metrics")).toThrow(
      "unless a plain layer provides it",
    )
  })

  test("warns that a plain override may have won", () => {
    const mocked = Wiring.override(Wiring.make(W.DbMemory), Layer.succeed(W.Db, ""))
    expect(why(graph(mocked), W.Db)).toContain("A plain override may replace any provider shown")
  })
})

describe("diff", () => {
  test("lists what changes, goes and comes", () => {
    expect(diff(shop, "development", "production")).toMatchInlineSnapshot(`
      "development -> production
      ~ Repo
          now needs Metrics (for a wrapper)
          wrappers: none -> RepoTimed
      ~ Mailer: MailPrinted -> MailSmtp
          now needs Settings
      ~ app/Db: DbMemory -> DbPostgres
          now needs Settings
      + Metrics"
    `)
    expect(diff(shop, "production", "development")).toContain("\n- Metrics")
    expect(diff(shop, "production", "PRODUCTION")).toBe("production -> production: no difference")
  })

  test("tells unnamed providers and plain layers apart by identity", () => {
    const data = graph(
      Environment.make({
        a: Wiring.make(W.SettingsLocal, W.PlainMetrics),
        b: Wiring.make(Provider.value(W.Settings, { password: "" }), Layer.succeed(W.Db, ""), W.PlainMetrics),
      }),
    )
    expect(diff(data, "a", "b")).toMatchInlineSnapshot(`
      "a -> b
      ~ Settings: an unnamed provider -> an unnamed provider (a different one)
      + plain layer 1 (opaque)"
    `)
  })

  test("refuses an unknown environment, and a single wiring", () => {
    expect(() => diff(shop, "development", "stage")).toThrow("not one of: development, production")
    expect(() => diff(graph(W.Shop), "a", "b")).toThrow("this is a single wiring")
  })
})

describe.each(formats)("%s", (name, render) => {
  test("shows providers, and no service's value", () => {
    const text = render(shop)
    for (const word of ["DbPostgres", "MailPrinted", "RepoTimed", "request"]) expect(text).toContain(word)
    expect(text).not.toContain(W.secret)
  })

  test("shows a fault", () => {
    expect(render(graph(Wiring.make(W.RepoSql)))).toContain("Repo needs it")
  })

  test("takes an empty wiring", () => {
    expect(render(graph(Wiring.make()))).not.toMatch(/NaN|Infinity/)
  })

  test("grows linearly with a ladder of 2^1000 paths, and with a long cycle", () => {
    const ring = (size: number) =>
      Wiring.make(...Array.from({ length: size }, (_, at) => provider(`S${at}`, [`S${(at + 1) % size}`])))
    for (const make of [W.ladder, ring]) {
      expect(render(graph(make(1000))).length / render(graph(make(250))).length).toBeLessThan(4.5)
    }
  })

  if (name === "json") return

  test("says how to declare a plain layer", () => {
    expect(render(graph(Wiring.make(W.PlainMetrics)))).toContain("Provider.fromLayer")
  })

  test("writes out line breaks and terminal escapes", () => {
    const text = render(graph(W.oddEnvironments))
    expect(text).toMatch(/two(\\+|#92;#8288;)nlines/)
    expect(text).not.toMatch(/two\n|\u202e/)
    expect(stripVTControlCharacters(text)).toBe(text)
  })
})

test("why stays linear, however many chains there are and however long", () => {
  const size = (rungs: number) => why(graph(W.ladder(rungs)), "Bottom").length
  expect(size(8000) / size(2000)).toBeLessThan(4.5)
})

test("the page has no markup but its own", () => {
  const page = toHtml(graph(W.oddEnvironments), { title: W.oddNames[0] })
  expect(page.match(/<\/?script|<img/g)).toEqual(["<script", "</script"])
})
