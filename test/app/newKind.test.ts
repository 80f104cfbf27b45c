import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { expect, onTestFinished, test } from "vitest"
import { compile, readSources, root } from "../support/compile.ts"
import { client } from "./support/client.ts"
import { launch } from "./support/process.ts"

const read = (path: string) => readFileSync(join(root, path), "utf8")

const steps = [...read("docs/example.md").matchAll(/^```diff file=(\S+)\n([\s\S]*?)^```/gm)]

/** The application after the first `count` changes that the docs show. */
const changed = (count: number) => {
  const files = readSources("layers")
  files["layers/package.json"] = read("layers/package.json")
  for (const [, path = "", diff = ""] of steps.slice(0, count)) {
    const before = diff.replace(/^\+.*\n|^ /gm, "")
    files[path] = (files[path] ?? "").replace(before, () => diff.replace(/^[+ ]/gm, ""))
  }
  return files
}

test("a new kind without an evaluator does not compile", async () => {
  const { diagnostics } = await compile(changed(1))
  expect(diagnostics).not.toEqual([])
  for (const { message } of diagnostics) expect(message).toContain("Evaluators[rowing] has no provider")
})

test("the changes that the docs show add a kind", async () => {
  const files = changed(steps.length)
  expect((await compile(files)).diagnostics).toEqual([])

  const folder = mkdtempSync(join(root, ".tmp/kind-"))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true })
    writeFileSync(join(folder, path), text)
  }
  const url = await launch(["--import", "tsx", join(folder, "layers/main.ts")], {
    APP_ENV: "test",
  }).listening()
  const rowed = { kind: "rowing", distanceKm: 2, minutes: 8 }
  expect(await client(url, { "x-user": "demo" }).post("/activities", rowed)).toMatchObject({
    status: 201,
    body: { pace: "2:00 per 500 m", points: 16 },
  })
})
