import { fileURLToPath } from "node:url"
import { defineConfig } from "vitest/config"

const file = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url))

/** The tests that need Chromium or Graphviz installed. */
export default defineConfig({
  root: file(""),
  resolve: {
    alias: [
      { find: /^effect-wiring$/, replacement: file("src/index.ts") },
      { find: /^effect-wiring\/inspect$/, replacement: file("src/inspect/index.ts") },
    ],
  },
  test: {
    include: ["test/browser/**/*.test.ts"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 20_000 } },
  },
})
