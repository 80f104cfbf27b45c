import { cpSync, readdirSync, renameSync, rmSync } from "node:fs"
import { basename, dirname, join } from "node:path"
import { fileURLToPath } from "node:url"

export const root = fileURLToPath(new URL("..", import.meta.url))

/**
 * Copies `src/` to `target` for one version of Effect, and gives the compiler's `paths` that make `effect` mean
 * that version. For Effect 3, each `effect3.ts` takes the place of the `effect.ts` beside it.
 *
 * @param {3 | 4} effect
 * @param {string} target
 * @returns {Record<string, Array<string>>}
 */
export const copySources = (effect, target) => {
  cpSync(join(root, "src"), target, { recursive: true })
  for (const file of readdirSync(target, { recursive: true, encoding: "utf8" })) {
    if (basename(file) !== "effect3.ts") continue
    if (effect === 4) rmSync(join(target, file))
    else renameSync(join(target, file), join(target, dirname(file), "effect.ts"))
  }
  if (effect === 4) return {}
  const types = join(root, "node_modules/effect-3/dist/dts")
  return { effect: [join(types, "index.d.ts")], "effect/*": [join(types, "*.d.ts")] }
}
