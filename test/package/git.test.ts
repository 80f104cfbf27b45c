import { pathToFileURL } from "node:url"
import { afterAll, expect, test } from "vitest"
import { root } from "../support/compile.ts"
import { firstExample } from "../support/samples.ts"
import { manifest, Project } from "./project.ts"

const project = new Project()
afterAll(() => project.remove())

test(
  "the last commit installs from a git URL, and runs the README's first example",
  { timeout: 600_000 },
  async () => {
    await project.install(
      `git+${pathToFileURL(root).href.replace(/\/$/, "")}`,
      `effect@${manifest.devDependencies.effect}`,
    )
    project.write("readme.ts", firstExample())
    await project.compile("readme.ts")
    expect(await project.run(process.execPath, ["out/readme.js"])).toBe("Hello, Ada\n")
  },
)
