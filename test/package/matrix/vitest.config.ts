/** The tests of other runtimes, compilers and versions of Effect: `npm run test:matrix`. */
import { join } from "node:path"
import { defineConfig, type Plugin, type TestProjectInlineConfiguration } from "vitest/config"
import usual from "../../../vitest.config.ts"
import { root } from "../../support/compile.ts"
import { effects } from "../project.ts"
import { folder } from "./tools.ts"

/** Resolves the package `name` to another version of Effect. */
const turnTo = (name: string, version: string): Plugin => ({
  name: "other-effect",
  enforce: "pre",
  resolveId(id) {
    if (id !== name && !id.startsWith(`${name}/`)) return undefined
    return this.resolve(`effect-${version}${id.slice(name.length)}`, join(folder, "package.json"))
  },
})

/** The library's own tests, on the lowest Effect. Those that use Effect's other packages need the newest. */
const onLowest = (major: 3 | 4): TestProjectInlineConfiguration => {
  const projects = usual.test!.projects as Array<TestProjectInlineConfiguration>
  const project = projects.find(({ test }) => test?.name === `effect-${major}`)!
  const { lowest } = effects[major]
  return {
    ...project,
    root,
    plugins: [...(project.plugins ?? []), turnTo(major === 3 ? "effect-3" : "effect", lowest)],
    test: {
      ...project.test,
      name: `effect-${lowest}`,
      env: { LOWEST_EFFECT: lowest, HAND_CASES: process.env.HAND_CASES ?? "200" },
      include: ["test/{unit,hand}/**/*.test.ts", "test/package/matrix/lowest.ts"],
      exclude: ["test/hand/{http,middleware,sql}.test.ts"],
    },
  }
}

export default defineConfig({
  root,
  test: {
    maxWorkers: "100%",
    globalSetup: "test/package/matrix/setup.ts",
    projects: [
      {
        root,
        test: {
          name: "tarball",
          include: ["test/package/matrix/*.matrix.ts"],
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      },
      onLowest(4),
      onLowest(3),
    ],
  },
})
