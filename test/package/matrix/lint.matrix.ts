import { join } from "node:path"
import { afterAll, expect, inject, test } from "vitest"
import { root } from "../../support/compile.ts"
import { Project } from "../project.ts"

const project = new Project()
afterAll(() => project.remove())
const run = (tool: string, ...args: Array<string>) => project.run(join(root, "node_modules/.bin", tool), args)

test("publint finds nothing", async () => {
  expect(await run("publint", "run", inject("tarball"), "--strict")).toContain("All good")
})

test("attw finds nothing, for ES modules", async () => {
  const entries = [".", "./inspect", "./Wiring", "./v3", "./v3/inspect", "./v3/Wiring"]
  const options = ["--profile", "esm-only", "--format", "ascii", "--entrypoints", ...entries]
  expect(await run("attw", inject("tarball"), ...options)).toContain('"effect-wiring/v3/Wiring"')
})
