import { cpSync, renameSync, rmSync } from "node:fs"
import { join } from "node:path"
import { fileURLToPath } from "node:url"

export const root = fileURLToPath(new URL("..", import.meta.url))

/**
 * Copies `src/` to `target` with the adapter for one version of Effect in place, and gives the compiler's
 * `paths` that make `effect` mean that version.
 *
 * @param {3 | 4} effect
 * @param {string} target
 * @returns {Record<string, Array<string>>}
 */
export const copySources = (effect, target) => {
  cpSync(join(root, "src"), target, { recursive: true })
  const adapter3 = join(target, "internal/effect3.ts")
  if (effect === 4) {
    rmSync(adapter3)
    return {}
  }
  renameSync(adapter3, join(target, "internal/effect.ts"))
  const types = join(root, "node_modules/effect-3/dist/dts")
  return { effect: [join(types, "index.d.ts")], "effect/*": [join(types, "*.d.ts")] }
}
