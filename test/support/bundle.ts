/** Bundles code that is written for Effect 4, to run in another process on either version. */
import { join } from "node:path"
import { fileURLToPath, pathToFileURL } from "node:url"
import type { Plugin } from "esbuild"

const root = fileURLToPath(new URL("../..", import.meta.url))

const inEffect3 = (file: string) => join(root, "test/support/effect-3", file)

/** The modules that give Effect 3 under the names of Effect 4. */
export const standIns: Readonly<Record<string, string>> = {
  effect: inEffect3("index.ts"),
  "effect/http": inEffect3("http.ts"),
  "effect/reactivity": inEffect3("sql.ts"),
  "effect/rpc": inEffect3("rpc.ts"),
  "effect/sql": inEffect3("sql.ts"),
  "effect/testing": inEffect3("testing.ts"),
  "@effect/platform-node/NodeHttpServer": inEffect3("NodeHttpServer.ts"),
}

/** Whether `path` gets the real Effect 3, and no stand-in. */
const knowsEffect3 = (path: string) =>
  [join(root, "src"), join(root, "node_modules"), inEffect3("")].some((folder) => path.startsWith(folder))

/** Takes the library from its source. Effect stays outside the bundle, so that several bundles share it. */
export const onEffect = (version: 3 | 4): Plugin => ({
  name: "on-effect",
  setup({ onResolve, resolve }) {
    onResolve({ filter: /^effect-wiring(\/|$)/ }, ({ path }) => ({
      path: join(root, "src", path.replace(/^effect-wiring(\/v3)?/, ""), "index.ts"),
    }))
    if (version === 3)
      onResolve({ filter: /^\..*\/effect\.ts$/ }, ({ path, resolveDir }) => ({
        path: join(resolveDir, path, "../effect3.ts"),
      }))
    onResolve({ filter: /^@?effect(\/|$)/ }, async ({ path, importer, kind, pluginData: isFinal }) => {
      if (version === 3 && !isFinal && !knowsEffect3(importer) && path in standIns)
        return { path: standIns[path]! }
      if (isFinal || path.startsWith("@")) return undefined
      const name = version === 3 ? path.replace("effect", "effect-3") : path
      const found = await resolve(name, { kind, resolveDir: root, pluginData: true })
      return found.errors.length > 0 ? found : { path: pathToFileURL(found.path).href, external: true }
    })
  },
})
