import { fileURLToPath } from "node:url"
import { defineConfig, type Plugin } from "vitest/config"
import { standIns } from "./test/support/bundle.ts"

const file = (path: string) => fileURLToPath(new URL(path, import.meta.url))

const library = [
  { find: /^effect-wiring$/, replacement: file("src/index.ts") },
  { find: /^effect-wiring\/inspect$/, replacement: file("src/inspect/index.ts") },
]

const effect3 = [
  { find: /^effect-wiring\/v3$/, replacement: file("src/index.ts") },
  { find: /^effect-wiring\/v3\/inspect$/, replacement: file("src/inspect/index.ts") },
  { find: /^effect(\/.*)?$/, replacement: "effect-3$1" },
  { find: /^(.*)\/effect\.ts$/, replacement: "$1/effect3.ts" },
]

const writtenForEffect4 = /\/test\/(hand|scenarios)\/(?!.*effect3\.ts$)/

/** Gives Effect 3, under the names of Effect 4, to the tests that are written once for both. */
const effect4Names: Plugin = {
  name: "effect-4-names",
  enforce: "pre",
  resolveId: (id, importer = "") =>
    writtenForEffect4.test(importer) ? standIns[id.replace(/^effect-3/, "effect")] : undefined,
}

// Importing Effect takes a second, so the files share their modules. The library keeps no state in them.
const limits = { isolate: false, testTimeout: 300_000, hookTimeout: 300_000, execArgv: ["--expose-gc"] }

export default defineConfig({
  test: {
    maxWorkers: "100%",
    projects: [
      {
        resolve: { alias: library },
        test: {
          ...limits,
          name: "effect-4",
          include: ["test/**/*.test.ts", "!test/browser/**"],
        },
      },
      {
        resolve: { alias: [...library, ...effect3] },
        plugins: [effect4Names],
        test: {
          ...limits,
          name: "effect-3",
          include: [
            "test/{unit,hand,scenarios}/**/*.test.ts",
            "test/proof/{agreement,leaks,planner}.test.ts",
          ],
          // These import `effect`, which only the alias above turns into Effect 3.
          server: { deps: { inline: [/@effect\/(experimental|platform|rpc|sql)\//] } },
        },
      },
    ],
  },
})
