import { fileURLToPath } from "node:url"
import { defineConfig } from "vitest/config"

const file = (path: string) => fileURLToPath(new URL(path, import.meta.url))

const library = [
  { find: /^effect-wiring$/, replacement: file("src/index.ts") },
  { find: /^effect-wiring\/inspect$/, replacement: file("src/inspect/index.ts") },
]

const effect3 = [
  { find: /^effect(\/.*)?$/, replacement: "effect-3$1" },
  { find: /^(.*)\/effect\.ts$/, replacement: "$1/effect3.ts" },
]

// Importing Effect takes a second, so the files share their modules. The library keeps no state in them.
const limits = { isolate: false, testTimeout: 120_000, hookTimeout: 300_000, execArgv: ["--expose-gc"] }

export default defineConfig({
  test: {
    maxWorkers: "100%",
    projects: [
      {
        resolve: { alias: library },
        test: {
          ...limits,
          name: "effect-4",
          include: ["test/**/*.test.ts"],
          exclude: ["test/browser/**", "**/node_modules/**"],
        },
      },
      {
        resolve: { alias: [...library, ...effect3] },
        test: { ...limits, name: "effect-3", include: ["test/unit/**/*.test.ts"] },
      },
    ],
  },
})
