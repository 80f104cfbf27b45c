import { afterAll, beforeAll, describe, expect, it } from "vitest"
import { fix, fixIn } from "../../src/cli/commands/check/fix/fix.ts"
import { openProject, type Project } from "../../src/cli/source/index.ts"
import { libraryOf, service, versions, Workspace } from "./workspace.ts"

describe.each(versions)("check --fix on Effect %i", (effect) => {
  const wiring = (names: string, ours: string, code: string) =>
    `import { ${ours} } from "${libraryOf(effect)}"\nimport { ${names} } from "./layers.ts"\n${code}\n`
  const workspace = new Workspace(effect, {
    "layers.ts": `import { ConfigProvider, Context, Effect, Layer } from "effect"
${["Url", "Db", "Repo", "Mail"].map((name) => service(effect, name)).join("\n")}
${effect === 4 ? 'export const Limit = Context.Reference<number>("Limit", { defaultValue: () => 1 })' : 'export class Limit extends Context.Reference<Limit>()("Limit", { defaultValue: () => 1 }) {}'}
export const UrlLive = Layer.succeed(Url, "")
export const DbLive = Layer.effect(Db, Url)
export const RepoLive = Layer.effect(Repo, Db)
export const MailLive = Layer.succeed(Mail, "")
export const Migrate = Layer.effectDiscard(Effect.asVoid(Db))
export const Settings = ${effect === 4 ? "ConfigProvider.layer" : "Layer.setConfigProvider"}(ConfigProvider.fromEnv())`,
    "lists.ts": wiring(
      "Db, DbLive, Limit, Mail, Repo, RepoLive, UrlLive",
      "Provider, Wiring",
      `export const App = Wiring.toLayer(Wiring.make(
  UrlLive,
  Provider.fromLayer(DbLive, { provides: [Db], needs: [] }),
  Provider.fromLayer(RepoLive, { provides: [Repo], needs: [Mail, Limit] }),
))`,
    ),
    "order.ts": wiring(
      "DbLive, MailLive, RepoLive, UrlLive",
      "Wiring",
      `export const App = Wiring.toLayer(Wiring.make(
  // Reads users.
  RepoLive,
  DbLive, // Postgres.
  MailLive,
  UrlLive,
))`,
    ),
    "nested.ts": wiring(
      "Db, DbLive, RepoLive, Url, UrlLive",
      "Provider, Wiring",
      `const Storage = Wiring.make(RepoLive, Provider.fromLayer(DbLive, { provides: [Db], needs: [Url] }))
export const App = Wiring.toLayer(Wiring.make(Storage, UrlLive))`,
    ),
    "task.ts": wiring(
      "DbLive, MailLive, Migrate, Settings, UrlLive",
      "Wiring",
      "export const App = Wiring.toLayer(Wiring.make(Migrate, MailLive, Settings, UrlLive, DbLive))",
    ),
    "missing.ts": wiring(
      "Db, DbLive",
      "Provider, Wiring",
      "export const App = Wiring.toLayer(Wiring.make(Provider.fromLayer(DbLive, { provides: [Db], needs: [] })))",
    ),
    "knot.ts": wiring(
      "DbLive, RepoLive, UrlLive",
      "Wiring",
      "const Ends = Wiring.make(UrlLive, RepoLive)\nexport const App = Wiring.toLayer(Wiring.make(Ends, DbLive))",
    ),
  })
  let project: Project
  beforeAll(async () => {
    project = await openProject(workspace.path("layers.ts"))
  })
  afterAll(() => {
    project.close()
    workspace.remove()
  })

  /** The mended text of a file that did not compile, and the errors that it still has. */
  const fixed = (name: string) => {
    const file = workspace.path(name)
    expect(project.problems([file])).not.toEqual([])
    const { changes, report } = fixIn(project, file, undefined)
    const text = changes[0]?.after ?? workspace.read(name)
    const after = project.withTexts(new Map([[file, text]]))
    expect(fixIn(after, file, undefined).changes).toEqual([])
    return { text, report, errors: after.problems([file]).map(({ message }) => message) }
  }

  it("rewrites stale lists and their imports, and keeps a reference", () => {
    const { text, errors, report } = fixed("lists.ts")
    expect(text).toContain("import { Db, DbLive, Limit, Repo, RepoLive, Url, UrlLive } from")
    expect(text).toContain("Provider.fromLayer(DbLive, { provides: [Db], needs: [Url] })")
    expect(text).toContain("Provider.fromLayer(RepoLive, { provides: [Repo], needs: [Limit, Db] })")
    expect(report).toContain("needs of RepoLive: added Db, removed Mail")
    expect(errors).toEqual([])
  })

  it("moves plain layers below their needs, with their comments", () => {
    const { text, errors } = fixed("order.ts")
    expect(text).toContain(
      "(\n  MailLive,\n  UrlLive,\n  // Postgres.\n  DbLive,\n  // Reads users.\n  RepoLive,\n)",
    )
    expect(errors).toEqual([])
  })

  it("follows needs through providers and included wirings", () => {
    expect(fixed("nested.ts")).toMatchObject({
      text: expect.stringContaining("make(UrlLive, Storage)"),
      errors: [],
    })
  })

  it("keeps what was listed after a task or a config after it", () => {
    const { text, errors } = fixed("task.ts")
    const order = /make\((.*?)\)/.exec(text)![1]!.split(", ")
    expect(order.indexOf("MailLive")).toBeGreaterThan(order.indexOf("Migrate"))
    expect(order.indexOf("DbLive")).toBeGreaterThan(order.indexOf("Settings"))
    expect(errors).toEqual([])
  })

  it("mends a list though that shows a missing provider", () => {
    const { text, errors } = fixed("missing.ts")
    expect(text).toContain("needs: [Url]")
    expect(errors).toEqual([expect.stringContaining("Url has no provider")])
  })

  it("says so where no order works", () => {
    const { text, report } = fixed("knot.ts")
    expect(text).toBe(workspace.read("knot.ts"))
    expect(report).toContain("as no order of its entries works")
  })

  it("writes the file", async () => {
    const change = await fix(`${workspace.path("nested.ts")}#App`)
    expect(change).toMatchObject({ written: true, files: [workspace.path("nested.ts")] })
    expect(workspace.read("nested.ts")).toContain("make(UrlLive, Storage)")
  })
})
