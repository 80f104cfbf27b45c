import { Layer } from "effect"
import { Lifetime, Module, Provider, Wiring } from "effect-wiring"
import { diff, graph, toDot, toMermaid, toTree, why } from "effect-wiring/inspect"
import { expect, test } from "vitest"
import { environments as example } from "../../layers/main.ts"
import * as W from "./wirings.ts"
import { provider, serviceIn } from "./wirings.ts"

const data = graph(W.modular())

test("a need leads to the private service of its own module", () => {
  expect(serviceIn(data, "Db")).toMatchObject({ module: "Storage", needs: [{ id: "Storage > Url" }] })
  expect(serviceIn(data, "Mailer").needs).toMatchObject([{ id: "Mail > Url" }, { id: "Db" }])
  expect(data.wirings[0]!.services.flatMap(({ id, isHidden }) => (isHidden ? id : []))).toEqual([
    "Storage > Url",
    "Mail > Url",
  ])
})

test("the tree has a section for each module", () => {
  expect(toTree(data)).toMatchInlineSnapshot(`
    "6 services, 3 modules
    Api  [no provider needs it]
    ├─ Users (see module Users)
    └─ Mailer (see module Mail)

    module Storage: 2 services
    Db = DbPostgres
    └─ Url  [private to its module]

    module Users: 1 service
    Users
    └─ Db (see module Storage)

    module Mail: 2 services
    Mailer
    ├─ Url  [private to its module]
    └─ Db (see module Storage)"
  `)
})

test("a diagram has a frame around each module", () => {
  expect(toMermaid(data)).toMatch(/subgraph \w+\["module Storage"\]\n.*"Url.*\n.*"Db.*\n *end/)
  expect(toDot(data)).toMatch(/label="module Storage"\n.*"Url.*\n.*"Db.*\n *}/)
})

test("why names the module of each service", () => {
  expect(why(data, "Db")).toMatchInlineSnapshot(`
    "Db = DbPostgres
      in module Storage
      needs Storage > Url

    Needed by:
    Db
    ├─ Users  [in module Users]
    │  └─ Api
    └─ Mailer  [in module Mail]
       └─ Api (see above)"
  `)
})

test("a diff is grouped by module", () => {
  const Mail = (name: string) => Module.make("Mail", { wiring: W.MailSmtp.pipe(Provider.named(name)) })
  const wirings = {
    a: Wiring.make(W.SettingsLocal, Mail("MailSmtp")),
    b: Mail("Other"),
  }
  expect(diff(graph({ ...W.environments, wirings }), "a", "b")).toMatchInlineSnapshot(`
    "a -> b
    ~ Settings: an unnamed provider -> no provider
    module Mail:
    ~ Mailer: MailSmtp -> Other
    Fault in b: Settings has no provider; Mailer needs it"
  `)
})

test("a lifetime that includes its parent's module needs the parent's service", () => {
  const Storage = Module.make("Storage", { wiring: W.DbMemory })
  const Job = Lifetime.make("job", { wiring: Wiring.make(Storage, W.RepoSql) })
  const shown = graph(Wiring.make(Storage, Job.provider))
  expect(shown.wirings[0]!.services.map(({ id }) => id)).toEqual(["app/Db", "job lifetime", "job > Repo"])
  expect(serviceIn(shown, "job > Repo").needs).toEqual([{ id: "app/Db", kind: "required" }])
})

test("what a module exposes from a plain layer is left to it, inside the module", () => {
  const Storage = Module.make("Storage", { wiring: Layer.succeed(W.Db, ""), exposes: [W.Db] })
  expect(serviceIn(graph(Wiring.make(Storage, W.RepoSql)), "app/Db")).toMatchObject({
    kind: "undeclared",
    module: "Storage",
  })
})

test("a need for a private service is at fault, and the service is not", () => {
  const shown = graph(Wiring.make(W.modular(), provider("Report", ["Url"])))
  expect(serviceIn(shown, "Url").faults).toEqual([
    expect.stringMatching(/^Url is private to \w+; Report needs it/),
  ])
  expect(serviceIn(shown, "Storage > Url").faults).toEqual([])
})

test("an ambient provider is marked, and kept whatever the roots", () => {
  const shown = graph(Wiring.make(Provider.ambient(W.SettingsLocal), W.DbMemory), { roots: [W.Db] })
  expect(serviceIn(shown, "Settings")).toMatchObject({ isAmbient: true, use: "unneeded" })
})

test("the example has no opaque box, in any environment", () => {
  const services = graph(example).wirings.flatMap((wiring) => wiring.services)
  expect(services.length).toBeGreaterThan(100)
  expect(services.filter(({ kind }) => /plain|undeclared/.test(kind))).toEqual([])
})
