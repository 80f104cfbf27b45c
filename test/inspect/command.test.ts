/** The command in projects that have no compiler. */
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { dirname, join } from "node:path"
import { fileURLToPath } from "node:url"
import { buildSync } from "esbuild"
import { afterAll, beforeAll, describe, expect, test } from "vitest"
import { makeBinary } from "./binary.ts"

const root = fileURLToPath(new URL("../..", import.meta.url))
const folder = realpathSync(mkdtempSync(join(tmpdir(), "inspect-")))
const binary = makeBinary(folder)

const write = (path: string, text: string) => {
  mkdirSync(dirname(join(folder, path)), { recursive: true })
  writeFileSync(join(folder, path), text)
}

const command = (...args: Array<string>) => binary(folder, ...args)

// The command and the project each get a bundle, so each has its own copy of the library.
beforeAll(() => {
  const bundle = { bundle: true, format: "esm", platform: "node", absWorkingDir: root } as const
  buildSync({
    ...bundle,
    stdin: {
      contents:
        'export { environments, ladder, Shop } from "./test/inspect/wirings.ts"; export { Wiring } from "effect-wiring"',
      resolveDir: root,
    },
    outfile: join(folder, "shop.mjs"),
  })
  write(
    "several.mjs",
    'export { Shop } from "./shop.mjs"\nimport { ladder } from "./shop.mjs"\nexport const Long = ladder(3000)',
  )
  write("none.mjs", "export const port = 80")
  write("throws.mjs", 'throw new Error("PORT is not set")')
  write(
    "noisy.mjs",
    'export { Shop as default } from "./shop.mjs"\nconsole.log("hello")\nsetInterval(() => {}, 1000)',
  )
  const ran = 'const runMain = () => { console.log("started"); setInterval(() => {}, 1000) }'
  write(
    "main.mjs",
    `import { Shop, Wiring } from "./shop.mjs"\n${ran}\nrunMain(Wiring.toLayer(Shop))\nawait new Promise(() => {})`,
  )
  write(
    "late.mjs",
    `import { Shop, Wiring } from "./shop.mjs"\n${ran}\nconst rest = runMain() ?? []\nexport const App = Wiring.make(Shop, ...rest)`,
  )
  write("starts.mjs", `${ran}\nrunMain()`)
  write("indirect.mjs", 'import "./starts.mjs"\nexport { Shop } from "./shop.mjs"')
  // No version of Node runs an enum by itself.
  const typeScript = 'export { environments } from "../shop.mjs"\nexport enum Size { Small }'
  // An alias of each kind, under a tsconfig that only refers to others.
  write("aliases/tsconfig.json", '{ "files": [], "references": [{ "path": "./tsconfig.app.json" }] }')
  write(
    "aliases/tsconfig.app.json",
    '// The app.\n{ "include": ["src"], "compilerOptions": { "paths": { "@/*": ["./src/*"] }, }, }',
  )
  write("broken/tsconfig.json", "```json\n{}\n```")
  write("aliases/src/shop.ts", 'export { environments } from "../../shop.mjs"')
  write("aliases/src/data.json", '{ "name": "production" }')
  write("aliases/src/paths.ts", 'export { environments } from "@/shop"')
  write("aliases/src/imports.ts", 'export { environments } from "#app/shop"')
  write(
    "aliases/src/json.ts",
    'import data from "./data.json"\nimport { environments } from "./shop.ts"\nexport default environments.wirings[data.name]',
  )
  for (const project of ["module", "commonjs", "aliases", "broken", "bare"]) {
    write(
      `${project}/package.json`,
      JSON.stringify({ type: project === "commonjs" ? project : "module", imports: { "#app/*": "./src/*" } }),
    )
    write(`${project}/wiring.ts`, typeScript)
    if (project === "bare") continue
    mkdirSync(join(folder, project, "node_modules"))
    symlinkSync(join(root, "node_modules/tsx"), join(folder, project, "node_modules/tsx"), "junction")
  }
})

afterAll(() => rmSync(folder, { recursive: true }))

describe("prints to stdout", () => {
  test.each([
    ["--help", "effect-wiring why "],
    ["--version", "1.2.3\n"],
    ["graph shop.mjs", "development -> production"],
    ["graph shop.mjs --env production --format mermaid", "flowchart LR"],
    ["graph shop.mjs --format dot", "digraph wiring {"],
    ["graph shop.mjs --format json", '"name": "DbPostgres"'],
    ["graph shop.mjs --format html", "<!doctype html>"],
    ["graph shop.mjs#Shop", "Fault: app/Db has no provider; Repo needs it"],
    ["graph shop.mjs#Shop --need app/Db --root Repo", "8 services, 6 unused\nRepo = RepoSql  [a root]"],
    ["why shop.mjs db --env production", "In production:\napp/Db = DbPostgres"],
    ["diff shop.mjs#environments development production", "~ app/Db: DbMemory -> DbPostgres"],
    ["graph module/wiring.ts", "DbPostgres"],
    ["graph commonjs/wiring.ts#environments", "DbPostgres"],
    ["graph aliases/src/paths.ts", "DbPostgres"],
    ["graph aliases/src/imports.ts", "DbPostgres"],
    ["graph aliases/src/json.ts", "DbPostgres"],
    ["graph main.mjs", "Repo = RepoSql"],
    ["graph indirect.mjs", "Repo = RepoSql"],
  ])("%s", (args, text) => {
    expect(command(...args.split(" "))).toEqual({
      status: 0,
      stdout: expect.stringContaining(text),
      stderr: "",
    })
  })
})

describe("fails on stderr", () => {
  test.each([
    ["", "Name a command: graph, why, diff, check, adopt"],
    ["draw shop.mjs", '"draw", which is not one of: graph, why, diff'],
    ["graph shop.mjs --colour", "Unknown option '--colour'\nSee effect-wiring --help"],
    ["why shop.mjs", "why takes <file>[#export] <service>"],
    ["diff shop.mjs a b --env c", "diff takes no --env"],
    ["graph shop.mjs --format png", '"png", which is not one of: tree, mermaid, dot, json, html'],
    ["graph shop.mjs --env stage", '"stage", which is not one of: development, production'],
    ["why shop.mjs Mialer", 'did you mean "Mailer"?'],
    ["graph gone.ts#App", 'There is no file "gone.ts"'],
    ["graph shop.mjs#App", 'has no export "App"; try shop.mjs#Shop'],
    ["graph none.mjs#port", "none.mjs#port is neither a wiring nor a set of environments"],
    ["graph none.mjs", "exports no wiring"],
    ["graph several.mjs", "name one of several.mjs#Long, several.mjs#Shop"],
    ["graph throws.mjs", "Could not load throws.mjs: PORT is not set"],
    ["graph late.mjs", "late.mjs:3 starts the application, and the wiring needs its result"],
    ["graph shop.mjs --strict", "graph takes no --strict"],
    ["check shop.mjs", "run: npm install --save-dev typescript"],
    ["adopt shop.mjs#Shop", "run: npm install --save-dev typescript"],
    ["graph broken/wiring.ts", "tsconfig.json is not JSON"],
    ["graph bare/wiring.ts", "tsx, which is not installed"],
  ])("%s", (args, text) => {
    expect(command(...args.split(" ").filter(Boolean))).toEqual({
      status: 1,
      stdout: "",
      stderr: expect.stringContaining(text),
    })
  })
})

test("keeps what the module prints out of the output, and exits although it left a timer", () => {
  const { stdout, ...rest } = command("graph", "noisy.mjs", "--format", "json")
  expect(rest).toEqual({ status: 0, stderr: "hello\n" })
  expect(JSON.parse(stdout).wirings).toHaveLength(1)
})

test("writes all of an output that is larger than a pipe holds", () => {
  expect(command("graph", "several.mjs#Long", "--format", "dot").stdout).toMatch(/s6000 -> s0\n}\n$/)
})
