/** The command in a process of its own, on files whose source does not tell all. */
import { mkdtempSync, readFileSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { afterAll, expect, test } from "vitest"
import { makeBinary } from "./binary.ts"
import { makeProject } from "./projects.ts"

const many = Array.from({ length: 62 }, (_, at) => at)

const project = makeProject(4, {
  "main.ts": `import { Context } from "effect"; import { Lifetime } from "effect-wiring"
const key = ["app", "Clock"].join("/")
const Clock = Context.Service<{ readonly now: number }>(key)
const ClockLive = Layer.succeed(Clock, { now: 0 })
const Request = Lifetime.make("request", { wiring: Provider.sync(Cache, { repo: Repo, clock: Clock }, () => "") })
const storage = (isTest: boolean) => (isTest ? [DbTest] : [UrlLive, DbLive]) as [typeof UrlLive, typeof DbLive]
const App = Wiring.make(...storage(false), RepoLive, ClockLive, Request.provider)
console.log("loaded")
await Effect.runPromise(Effect.provide(Effect.log("started"), Wiring.toLayer(App)))
await Effect.runPromise(Effect.never)`,
  "lone.ts": `import { Lifetime } from "effect-wiring"
const Request = Lifetime.make("request", { wiring: RepoSealed.pipe(Wiring.swap(DbLocal, DbTest)) })
export const Live = Wiring.toLayer(Request.provider)`,
  "untyped.ts": `const Loose = MailLive as Layer.Layer<Mail, never, any>
export const Live = Wiring.toLayer(Wiring.make(Loose))`,
  "tuple.ts": `import { Context } from "effect"; interface Clock { readonly now: number }
const Clock = Context.Service<Clock>("Clock"), Other = Context.Service<Clock>("Other")
export const environments = Environment.make({ test: Wiring.make(Provider.value(Clock, { now: 1 }), Provider.value(Other, { now: 2 })) })`,
  "order.ts": `export const Live = Wiring.toLayer(Wiring.make(RepoLive, DbTest))`,
  "hand.ts": `export const AppLayer = RepoLive.pipe(Layer.provideMerge(DbTest))`,
  "many.ts": `import { Context } from "effect"
${many.map((at) => `class S${at} extends Context.Service<S${at}, string>()("S${at}") {}`).join("; ")}
${many.map((at) => `const L${at} = Layer.effect(S${at}, ${at === 0 ? 'Effect.succeed("")' : `S${at - 1}`})`).join("\n")}
export const App = Wiring.make(${many.map((at) => `L${at}`).join(", ")})`,
})
const folder = mkdtempSync(join(tmpdir(), "inspect-"))
const binary = makeBinary(folder)
const command = (line: string) => binary(project.path(""), ...line.split(" "))

afterAll(() => {
  project.remove()
  rmSync(folder, { recursive: true })
})

test("a main file is imported without its start, and its plain layers get their names and services", () => {
  const { stdout, ...rest } = command("graph main.ts")
  expect(rest).toEqual({ status: 0, stderr: "" })
  expect(stdout).toMatchInlineSnapshot(`
    "6 services
    request lifetime = Request.provider (main.ts:6)  [no provider needs it]
    └─ (holds) Cache (main.ts:6)  [per request]
       ├─ Repo = RepoLive (layers.ts:6)
       │  └─ Db = DbLive (layers.ts:4)
       │     └─ Url = UrlLive (layers.ts:3)
       └─ app/Clock = ClockLive (main.ts:5)
    "
  `)
})

test("a layer that is given to Wiring.toLayer is found by importing too", () => {
  const { stdout, ...rest } = command("graph lone.ts")
  expect(rest).toEqual({ status: 0, stderr: "" })
  expect(stdout).toMatch(/^2 services\nrequest lifetime = .*\n.*Repo = /)
})

test("each of 62 plain layers has its service, its name and its place", () => {
  const { stdout } = command("graph many.ts")
  expect(stdout).toMatch(/^62 services\n/)
  for (const at of many) expect(stdout).toContain(`S${at} = L${at} (many.ts:${at + 4})`)
})

test("check does not pass what only the compiler refuses", () => {
  const { status, stdout } = command("check untyped.ts")
  expect(stdout).toMatch(/^untyped.ts:3: error: .*\bany\b/)
  expect(status).toBe(1)
})

test("check joins a sentence that the compiler prints in parts", () => {
  expect(command("check tuple.ts").stdout).toMatch(
    /^tuple.ts:4: error: test: Clock has more than one provider.*\n\n1 fault/,
  )
})

test("check names a tsconfig that is not JSON", () => {
  project.write({
    "app/broken/tsconfig.json": "```json\n{}\n```",
    "app/broken/main.ts": 'export * from "../hand.ts"',
  })
  expect(command("check broken/main.ts")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("tsconfig.json is not JSON"),
  })
})

test("check exits with 1 on a fault, and with 0 once --fix has mended it", () => {
  expect(command("check order.ts")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("error: Repo needs Db"),
  })
  expect(command("check order.ts --fix")).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("\n0 faults"),
  })
  expect(project.read("order.ts")).toContain("Wiring.make(DbTest, RepoLive)")
})

test("adopt prints its diff to stdout, and touches the file only with --write", () => {
  const before = readFileSync(project.path("hand.ts"), "utf8")
  const shown = command("adopt hand.ts#AppLayer --plain")
  expect(shown).toEqual({
    status: 0,
    stdout: expect.stringMatching(/^--- .*hand.ts\n[^]*\n\+.*Wiring.make\(DbTest, RepoLive\)/),
    stderr: expect.stringContaining("add --write"),
  })
  expect(project.read("hand.ts")).toBe(before)
  expect(command("adopt hand.ts#AppLayer --write").status).toBe(0)
  expect(project.read("hand.ts")).toContain("Provider.fromLayer(RepoLive")
})
