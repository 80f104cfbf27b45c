/**
 * Bundles the example application: `node scripts/bundle.js production|development [folder]`.
 * The name is the package `imports` condition that decides which environments are in the bundle.
 */
import { existsSync, writeFileSync } from "node:fs"
import { join, resolve } from "node:path"
import { buildSync } from "esbuild"
import { root } from "./sources.js"

const [target, folder] = process.argv.slice(2)
if (target !== "production" && target !== "development") {
  console.error("Usage: node scripts/bundle.js production|development [folder]")
  process.exit(2)
}
const outdir = folder ? resolve(folder) : join(root, "build", target)

buildSync({
  absWorkingDir: root,
  entryPoints: ["layers/main.ts"],
  outdir,
  conditions: [target],
  bundle: true,
  platform: "node",
  target: "node20",
  format: "esm",
  // PGlite loads WebAssembly from its own folder, so a development bundle needs it installed.
  external: ["@electric-sql/pglite"],
  // Bundled CommonJS packages call `require` for Node's own modules.
  banner: { js: 'const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);' },
  logLevel: "warning",
})

// Plugins are installed into this folder, and a rebuild keeps them.
const manifest = join(outdir, "package.json")
if (!existsSync(manifest)) writeFileSync(manifest, '{ "private": true, "type": "module" }\n')
console.log(join(outdir, "main.js"))
