/** Compiles `src/` twice: to `dist/` for Effect 4, and to `dist/v3/` for Effect 3. */
import { execFileSync } from "node:child_process"
import { chmodSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { buildSync } from "esbuild"
import { copySources, root } from "./sources.js"

const dist = join(root, "dist")

const compile = (effect, outDir) => {
  mkdirSync(join(root, ".tmp"), { recursive: true })
  const folder = mkdtempSync(join(root, ".tmp/build-"))
  try {
    const paths = copySources(effect, join(folder, "src"))
    const compilerOptions = { noEmit: false, rootDir: "src", outDir, paths }
    const config = { extends: "../../tsconfig.src.json", compilerOptions, include: ["src"], exclude: [] }
    writeFileSync(join(folder, "tsconfig.json"), JSON.stringify(config))
    writeFileSync(join(folder, "package.json"), '{ "type": "module" }')
    execFileSync(process.execPath, [join(root, "node_modules/typescript/bin/tsc")], {
      cwd: folder,
      stdio: ["ignore", 2, 2],
    })
  } finally {
    rmSync(folder, { recursive: true })
  }
}

/** Puts the layout library into the one file that imports it, so that users install nothing more. */
const inlineLayout = (file) => {
  if (!existsSync(file)) return
  const licence = readFileSync(join(root, "node_modules/@dagrejs/dagre/LICENSE"), "utf8")
  buildSync({
    absWorkingDir: root,
    entryPoints: [file],
    outfile: file,
    allowOverwrite: true,
    bundle: true,
    minify: true,
    format: "esm",
    banner: { js: `/*! Includes @dagrejs/dagre and @dagrejs/graphlib.\n\n${licence}*/` },
  })
}

rmSync(dist, { recursive: true, force: true })
for (const [effect, outDir] of [
  [4, dist],
  [3, join(dist, "v3")],
]) {
  compile(effect, outDir)
  inlineLayout(join(outDir, "inspect/layout.js"))
}
if (existsSync(join(dist, "inspect/bin.js"))) chmodSync(join(dist, "inspect/bin.js"), 0o755)
