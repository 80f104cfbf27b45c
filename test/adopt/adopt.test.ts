import { afterAll, beforeAll, describe, expect, it } from "vitest"
import { adoptIn } from "../../src/cli/commands/adopt/adopt.ts"
import { save } from "../../src/cli/edit/edits.ts"
import { openProject, type Project } from "../../src/cli/source/index.ts"
import { probe } from "./probe.ts"
import { libraryOf, service, versions, Workspace } from "./workspace.ts"

describe.each(versions)("adopt on Effect %i", (effect) => {
  const scoped = effect === 4 ? "effect" : "scoped"
  const body = (name: string, ...needs: Array<string>) =>
    `Effect.gen(function* () { return yield* resource("${name}", [${needs.map((need) => `yield* ${need}`).join(", ")}]) })`
  const live = (tag: string, ...needs: Array<string>) => `Layer.${scoped}(${tag}, ${body(tag, ...needs)})`
  const task = (name: string, ...needs: Array<string>) => `Layer.${scoped}Discard(${body(name, ...needs)})`
  const layers = `import { ConfigProvider, Context, Effect, Layer } from "effect"
import { config, resource } from "./probe.ts"
${["Url", "Db", "Repo", "Mail", "Files", "Server", "Cache", "Users"].map((name) => service(effect, name)).join("\n")}
export const UrlLive = ${live("Url")}
export const OtherUrl = Layer.succeed(Url, "other")
export const DbLive = ${live("Db", "Url")}
export const RepoLive = ${live("Repo", "Db")}
export const MailLive = ${live("Mail", "Url")}
export const FilesLive = ${live("Files")}
export const CacheLive = ${live("Cache")}
const cacheIfAny = Effect.serviceOption(Cache)
export const UsersLive = ${live("Users", "cacheIfAny")}
export const Platform = Layer.succeedContext(Context.make(Server, "platform").pipe(Context.add(Files, "platform")))
export const SealedDb = DbLive.pipe(Layer.provide(UrlLive))
export const SealedRepo = ${live("Repo", "Db")}.pipe(Layer.provide(SealedDb))
export const Migrate = ${task("Migrate", "Db")}
export const Worker = ${task("Worker", "Repo")}
export const Janitor = ${task("Janitor", "Repo")}
export const Vague = ${live("Mail", "Url")} as Layer.Layer<Mail, never, unknown>
export const Settings = ${effect === 4 ? "ConfigProvider.layer" : "Layer.setConfigProvider"}(config("set"))
export const dbAt = (href: string) => DbLive.pipe(Layer.provide(Layer.succeed(Url, href)))
`
  const storage = "RepoLive.pipe(Layer.provide(DbLive), Layer.provide(UrlLive))"
  const cases = {
    chain: "export const AppLive = RepoLive.pipe(Layer.provideMerge(DbLive), Layer.provide(UrlLive))",
    open: "export const AppLive = Layer.provideMerge(RepoLive, DbLive)\nexport const Outer = Layer.provide(AppLive, UrlLive)",
    comments: `// Everything that stores.
const Storage = Layer.merge(
  SealedDb, // One pool.
  /* On disk. */ FilesLive,
)
const kept = Layer.merge(CacheLive, FilesLive)
export const other = kept

/** The application. */
export const AppLive: Layer.Layer<Repo | Files | Cache> = RepoLive.pipe(
  // What it stands on.
  Layer.provideMerge(Layer.merge(Storage, kept)),
)`,
    sealed: "export const AppLive = Layer.merge(SealedRepo, FilesLive)",
    everywhere:
      "export const AppLive = RepoLive.pipe(Layer.provide(DbLive), Layer.provide(UrlLive), Layer.provideMerge(Settings))",
    hidden:
      "export const AppLive = RepoLive.pipe(Layer.provide(DbLive), Layer.provide(UrlLive), Layer.provide(Settings))",
    partly:
      "export const AppLive = Layer.mergeAll(FilesLive.pipe(Layer.provide(Settings)), CacheLive, SealedDb)",
    migration:
      "export const AppLive = RepoLive.pipe(Layer.provide(Migrate), Layer.provide(DbLive), Layer.provide(UrlLive))",
    workers: `export const AppLive = Layer.merge(Worker, Janitor).pipe(Layer.provide(${storage}))`,
    overlap: "export const AppLive = Layer.mergeAll(Platform, FilesLive, CacheLive)",
    twice:
      "export const AppLive = Layer.merge(MailLive.pipe(Layer.provide(OtherUrl)), SealedDb).pipe(Layer.merge(UrlLive))",
    optional: "export const AppLive = Layer.merge(UsersLive.pipe(Layer.provide(CacheLive)), SealedDb)",
    factory: 'export const AppLive = RepoLive.pipe(Layer.provide(dbAt("here")))',
    wrapped:
      "export const AppLive = RepoLive.pipe(Layer.provide(DbLive), Layer.orDie, Layer.provide(UrlLive))",
    around: `export const AppLive = ${storage}\nexport const Outer = Layer.merge(AppLive, MailLive.pipe(Layer.provide(UrlLive)))`,
    again:
      "export const AppLive = Layer.mergeAll(RepoLive, DbLive, FilesLive).pipe(Layer.provide(Settings), Layer.provide(DbLive), Layer.provide(UrlLive))",
    fresh:
      "const Own = Layer.fresh(UrlLive)\nexport const AppLive = Layer.mergeAll(Layer.provide(DbLive, Own), Layer.provide(MailLive, Own), FilesLive)",
    vague: "export const AppLive = Layer.merge(Vague, DbLive).pipe(Layer.provide(UrlLive))",
    inline:
      "export const AppLive = Layer.merge(Vague.pipe(Layer.orDie), DbLive).pipe(Layer.provide(UrlLive))",
    unasked: "export const AppLive = Layer.merge(FilesLive.pipe(Layer.provide(CacheLive)), SealedDb)",
    narrow: "export const AppLive: Layer.Layer<Db> = Layer.provideMerge(DbLive, UrlLive)",
    race: `export const AppLive = Layer.merge(RepoLive.pipe(Layer.provide(DbLive), Layer.provide(OtherUrl)), DbLive).pipe(
  Layer.provide(UrlLive),
  Layer.merge(FilesLive),
)`,
    buried: `const Migrated = Layer.orDie(Layer.provideMerge(Migrate, SealedDb))
export const AppLive = Layer.merge(FilesLive.pipe(Layer.provideMerge(Migrated)), CacheLive)`,
    leaf: "export const AppLive = Layer.orDie(SealedRepo)",
    inside: `export const holder = { AppLive: ${storage} }`,
  }
  const main = (code: string) => {
    const used = [...layers.matchAll(/^export \w+ (\w+)/gm)].map((match) => match[1]!)
    const names = used.filter((name) => new RegExp(`\\b${name}\\b`).test(code)).sort()
    return `import { Layer } from "effect"\nimport { ${names.join(", ")} } from "./layers.ts"\n\n${code}\n`
  }
  const run = (name: string) => `import { Effect } from "effect"
import * as main from "./${name}.ts"
import { settings, state } from "./probe.ts"
export const run = async (slow = "") => {
  Object.assign(state, { events: [], slow })
  const layer = Reflect.get(main, "Outer") ?? Reflect.get(main, "AppLive")
  state.events.push(\`program: \${await Effect.runPromise(Effect.provide(settings, layer) as never)}\`)
  return state.events
}`
  const workspace = new Workspace(effect, {
    "probe.ts": probe(effect),
    "layers.ts": layers,
    ...Object.fromEntries(Object.entries(cases).map(([name, code]) => [`${name}.ts`, main(code)])),
  })
  let project: Project
  beforeAll(async () => {
    project = await openProject(workspace.path("layers.ts"))
  })
  afterAll(() => {
    project.close()
    workspace.remove()
  })

  /** Adopts a case, and checks that every layer, and the program, sees what it saw and is built as often. */
  const adopted = async (name: keyof typeof cases, { plain = false, slow = "" } = {}) => {
    workspace.write({ [`app/${name}.ts`]: main(cases[name]), "app/run.ts": run(name) })
    const events = async (): Promise<Array<string>> => (await workspace.load("run.ts")).run(slow)
    const before = await events()
    const { changes, report } = adoptIn(project, workspace.path(`${name}.ts`), "AppLive", plain)
    save(changes)
    const after = await events()
    const text = changes[0]!.after
    expect(after.toSorted(), text).toEqual(before.toSorted())
    return { text, flat: text.replace(/\s+/g, " "), report, after }
  }

  it("declares each layer, hides what was hidden, and mends the imports", async () => {
    expect((await adopted("chain")).text)
      .toBe(`import { Db, DbLive, Repo, RepoLive, Url, UrlLive } from "./layers.ts"
import { Module, Provider, Wiring } from "${libraryOf(effect)}"

export const AppWiring = Wiring.make(
  Provider.fromLayer(UrlLive, { provides: [Url], needs: [] }),
  Provider.fromLayer(DbLive, { provides: [Db], needs: [Url] }),
  Provider.fromLayer(RepoLive, { provides: [Repo], needs: [Db] }),
)

export const AppLive = Wiring.toLayer(Module.make("App", { wiring: AppWiring, exposes: [Db, Repo] }))
`)
  })

  it("lists plain layers needs first, and leaves open what was open", async () => {
    const { text } = await adopted("open", { plain: true })
    expect(text).toContain("export const AppWiring = Wiring.make(DbLive, RepoLive)\n")
    expect(text).toContain("export const AppLive = Wiring.toLayer(AppWiring, { needs: [Url] })\n")
  })

  it("keeps comments, the annotation and what is still used, and drops what is not", async () => {
    const { text, flat } = await adopted("comments")
    expect(flat).toContain("// Everything that stores.")
    expect(flat).toContain("// One pool. Provider.fromLayer(DbLive")
    expect(flat).toMatch(/\/\* On disk. \*\/ [^(]*\(FilesLive/)
    expect(text).toContain("// What it stands on.")
    expect(text).toContain(
      "/** The application. */\nexport const AppLive: Layer.Layer<Repo | Files | Cache> = Wiring.toLayer(",
    )
    expect(text).toContain("const kept = Layer.merge(CacheLive, FilesLive)\nexport const other = kept\n")
    expect(text).not.toContain("Storage")
  })

  it("hides nothing that only an annotation left out", async () => {
    expect((await adopted("narrow")).text).toContain("Wiring.toLayer(AppWiring)")
  })

  it("lists the layers that are sealed in another, so that a test can replace them", async () => {
    const { flat, report } = await adopted("sealed")
    expect(flat).toContain("Provider.fromLayer(DbLive, { provides: [Db], needs: [Url] })")
    expect(report).toMatch(/has no name outside it:\n  SealedRepo \(.*layers\.ts:\d+\)/)
    workspace.write({
      "app/mock.ts": `import { Effect, Layer } from "effect"
import { Wiring } from "${libraryOf(effect)}"
import { Db, Repo, Url } from "./layers.ts"
import { state } from "./probe.ts"
import { AppWiring } from "./sealed.ts"
const Mocked = Wiring.toLayer(Wiring.override(AppWiring, Layer.succeed(Db, "mock")), { roots: [Repo, Url] })
export const events = Effect.runPromise(Effect.provide(Effect.sync(() => state.events.join("\\n")), Mocked))`,
    })
    const events = await (await workspace.load("mock.ts")).events
    expect(events).toContain('start Repo: ["mock"]')
    expect(events).not.toContain("start Db")
  })

  it("stops concurrently only where the hand wiring did", async () => {
    expect((await adopted("sealed")).flat).toContain("stopConcurrently: true")
    expect((await adopted("chain")).flat).not.toContain("stopConcurrently")
  })

  it("makes a config that reached everything ambient", async () => {
    const { flat, after } = await adopted("everywhere")
    expect(flat).toContain("Provider.ambient(Settings)")
    expect(after).toContain("program: config set, mark none")
  })

  it("keeps a config from a program that it did not reach", async () => {
    const { flat } = await adopted("hidden")
    // On Effect 3 a config is a fiber's state, and `provide` does not hide it.
    expect(flat).toContain(effect === 4 ? "exposes: [Repo] })).pipe(" : "Provider.ambient(Settings)")
  })

  it("keeps a config with the one layer that it reached", async () => {
    const { flat, report } = await adopted("partly")
    expect(flat).toContain("FilesLive.pipe(Layer.provide(Settings))")
    expect(report).toContain("Settings reaches only what is in it")
  })

  it.each([false, true])("runs a migration before what was built on it (plain: %s)", async (plain) => {
    const { after } = await adopted("migration", { plain, slow: "Migrate" })
    expect(after.findIndex((event) => event.startsWith("start Repo"))).toBeGreaterThan(
      after.indexOf("ready Migrate"),
    )
  })

  it("waits for a migration inside a wrapper", async () => {
    const { after } = await adopted("buried", { slow: "Migrate" })
    expect(after.findIndex((event) => event.startsWith("start Files"))).toBeGreaterThan(
      after.indexOf("ready Migrate"),
    )
  })

  it("does not decide a race between two paths to one layer", async () => {
    expect((await adopted("race")).report).toContain("DbLive is given different things in different places")
  })

  it("keeps tasks side by side, as one may never return", async () => {
    const { after } = await adopted("workers", { slow: "Worker" })
    expect(after.indexOf("ready Janitor")).toBeLessThan(after.indexOf("ready Worker"))
  })

  it("puts a layer that overlaps with another into a module", async () => {
    expect((await adopted("overlap")).flat).toMatch(
      /Module\.make\("Platform", \{ wiring: .*?, exposes: \[Server\],? \}\)/,
    )
  })

  it("keeps a second provider of a service with its consumer", async () => {
    const { flat, report } = await adopted("twice")
    expect(flat).toContain("Provider.fromLayer(MailLive.pipe(Layer.provide(OtherUrl)), { provides: [Mail]")
    expect(report).toContain("MailLive has its own Url")
  })

  it("keeps a service that a layer only asks for optionally", async () => {
    expect((await adopted("optional")).after.join()).toMatch(/start Users: .*"value":"Cache"/)
  })

  it("keeps a service with the layer that was given it for no reason that a type shows", async () => {
    expect((await adopted("unasked")).flat).toContain("fromLayer(FilesLive.pipe(Layer.provide(CacheLive))")
  })

  it("leaves a factory's result whole, and says so", async () => {
    const { flat, report } = await adopted("factory")
    expect(flat).toContain('Provider.fromLayer(dbAt("here"), { provides: [Db], needs: [] })')
    expect(report).toContain("it is made by dbAt")
  })

  it.each(["wrapped", "around", "again"] as const)("builds each layer once in the case %s", async (name) => {
    const { after, report } = await adopted(name)
    expect(after.filter((event) => /^start (Url|Db)/.test(event))).toHaveLength(2)
    expect(report).toMatch(/lists [2-9] layers/)
  })

  it("still builds a fresh layer for each use", async () => {
    expect((await adopted("fresh")).after.filter((event) => event.startsWith("start Url"))).toHaveLength(2)
  })

  it("casts a layer whose needs are unknown, and says so", async () => {
    expect((await adopted("vague")).report).toMatch(/its type does not say what it needs:\n  Vague/)
    expect((await adopted("inline")).flat).toContain("const AppPart = Vague.pipe(Layer.orDie)")
  })

  it("says why it cannot adopt something", () => {
    const attempt = (file: string, name: string) => () => adoptIn(project, workspace.path(file), name, false)
    expect(attempt("leaf.ts", "AppLive")).toThrow(
      /AppLive cannot be adopted: it is not made with .*; try SealedRepo/,
    )
    expect(attempt("inside.ts", "holder.AppLive")).toThrow(/is not a constant at the top of/)
  })
})
