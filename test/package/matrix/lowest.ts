import { join } from "node:path"
import * as Effect from "effect/Effect"
import { expect, test } from "vitest"
import { folder } from "./tools.ts"

test("the tests beside this one get the lowest Effect", async () => {
  const version = process.env.LOWEST_EFFECT!
  const file = version.startsWith("3.") ? "dist/esm/Effect.js" : "dist/Effect.js"
  const lowest = await import(join(folder, "node_modules", `effect-${version}`, file))
  expect(Effect.succeed).toBe(lowest.succeed)
})
