/** A user's project with the tarball installed, and the sources in `consumers/`, which use every feature. */
import { readdirSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { expect } from "vitest"
import { root } from "../support/compile.ts"
import { type CompileOptions, manifest, Project } from "./project.ts"

const sourcesIn = (folder: string) =>
  readdirSync(join(root, "test/package/consumers", folder))
    .filter((file) => file.endsWith(".ts"))
    .map((file) => [file, readFileSync(join(root, "test/package/consumers", folder, file), "utf8")] as const)

export const consumerSources = (major: 3 | 4) => [...sourcesIn("."), ...sourcesIn(`effect-${major}`)]

export class Consumer extends Project {
  readonly major: 3 | 4
  readonly entry: string

  constructor(
    readonly effect: string,
    type?: "module" | "commonjs",
  ) {
    super(type)
    this.major = effect.startsWith("3.") ? 3 : 4
    this.entry = this.major === 3 ? "effect-wiring/v3" : "effect-wiring"
  }

  async setUp(tarball: string, ...more: Array<string>) {
    await this.install(
      tarball,
      `effect@${this.effect}`,
      ...more,
      ...(this.major === 3 ? ["@effect/schema@0.75.5"] : []),
    )
    for (const [file, text] of consumerSources(this.major)) this.write(file, this.forEffect(text))
  }

  /** `text` with its imports of the library turned to the build for this project's Effect. */
  forEffect(text: string) {
    return text.replace(/(?<=from ")effect-wiring(?!\/v3)/g, this.entry)
  }

  /** Runs the installed command, under `node` if one is given and else as a shell would. */
  command(args: Array<string>, node?: string) {
    const bin = join(this.path, "node_modules/.bin/effect-wiring")
    return node ? this.run(node, [bin, ...args]) : this.run(bin, args)
  }
}

/** Checks what `consumers/smoke.ts` printed. */
export const expectSmoke = (output: string): void =>
  expect(JSON.parse(output)).toEqual({
    environment: "postgres on 5432",
    named: "memory",
    override: "mock",
    declared: "real",
    qualifier: "memory",
    alias: true,
    collection: ["object"],
    keyed: { short: "hi" },
    events: ["observed"],
    lazy: { port: 5432 },
    reloaded: "wrapped memory",
    request: "wrapped memory",
    session: "ada",
    plugin: "plugin",
    dispatch: 5,
    ambient: { port: 80 },
    modules: ["private", "memory"],
    mockedInModule: "mock",
    sealed: "swapped",
    swapped: "by hand",
    ofLayers: "kept",
    startTimeout: true,
    stopTimeout: [expect.stringContaining("Db")],
    described: 2,
    drawn: true,
  })

/** Compiles the consumer with declarations, which must name every type, and runs it. */
export const expectToCompileAndRun = async (consumer: Consumer, options?: CompileOptions): Promise<void> => {
  await consumer.compile(["main.ts", "arguments.ts"], options)
  expect(consumer.read("out/features.d.ts")).not.toMatch(/\bany\b|node_modules/)
  expectSmoke(await consumer.run(process.execPath, ["out/main.js"]))
}

/** Runs each command on the consumer's own wiring. */
export const expectCommands = async (consumer: Consumer, node?: string): Promise<void> => {
  const command = (...args: Array<string>) => consumer.command(args, node)
  const file = "wiring.ts#environments"
  expect(await command("--version")).toContain(manifest.version)
  expect(await command("graph", file, "--env", "production")).toContain("DbPostgres")
  expect(await command("graph", file, "--format", "html")).toMatch(/<svg[^]*DbPostgres/)
  expect(await command("why", "wiring.ts#Production", "Db")).toMatch(/DbPostgres[^]*Repo/)
  expect(await command("diff", file, "development", "production")).toMatch(/DbMemory[^]*DbPostgres/)
  await expect(command("check", "wiring.ts#Base")).rejects.toThrow("Db has no provider")
  await expectToAdopt(consumer, { node })
}

/** An application of plain layers that is wired by hand, and prints `Ada`. */
export const handWired = (major: 3 | 4): string => {
  const tag = (name: string) =>
    `class ${name} extends ${major === 3 ? `Context.Tag("${name}")<${name}, Row>()` : `Context.Service<${name}, Row>()("${name}")`} {}`
  return [
    'import { Context, Effect, Layer } from "effect"',
    "interface Row { readonly name: string }",
    `export ${tag("Db")}`,
    `export ${tag("Repo")}`,
    'const DbLive = Layer.succeed(Db, { name: "Ada" })',
    "const RepoLive = Layer.effect(Repo, Effect.map(Db, (db) => ({ name: db.name })))",
    "export const App = RepoLive.pipe(Layer.provideMerge(DbLive))",
    "void Effect.runPromise(Effect.provide(Repo, App)).then((repo) => console.log(repo.name))",
    "",
  ].join("\n")
}

/** Lets the command turn a hand wiring into a wiring, which must pass `check`, compile and do the same. */
export const expectToAdopt = async (
  consumer: Consumer,
  { node, ...options }: CompileOptions & { readonly node?: string | undefined } = {},
): Promise<void> => {
  consumer.write("byHand.ts", handWired(consumer.major))
  await consumer.command(["adopt", "byHand.ts#App", "--write"], node)
  expect(consumer.read("byHand.ts")).toMatch(new RegExp(`from "${consumer.entry}"[^]*Wiring.toLayer`))
  await consumer.command(["check", "byHand.ts", "--strict"], node)
  await consumer.compile(["byHand.ts"], options)
  expect(await consumer.run(node ?? process.execPath, ["out/byHand.js"])).toBe("Ada\n")
}
