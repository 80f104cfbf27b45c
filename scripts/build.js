/** Compiles `src/` twice: to `dist/` for Effect 4, and to `dist/v3/` for Effect 3. */
import { execFileSync } from "node:child_process"
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs"
import { dirname, join, relative, sep } from "node:path"
import { buildSync } from "esbuild"
import { joinCore } from "./core.js"
import { copySources, root } from "./sources.js"

const dist = join(root, "dist")

const compile = (effect, outDir) => {
  mkdirSync(join(root, ".tmp"), { recursive: true })
  const folder = mkdtempSync(join(root, ".tmp/build-"))
  try {
    const paths = copySources(effect, join(folder, "src"))
    const compilerOptions = { noEmit: false, declarationMap: true, rootDir: "src", outDir, paths }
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

/** The compiler saw a copy of the sources. This points its declaration maps at those that the package ships. */
const pointMapsAtSources = (effect, outDir) => {
  for (const name of readdirSync(outDir, { recursive: true }).filter((each) => each.endsWith(".d.ts.map"))) {
    const [file, source] = [join(outDir, name), join(root, "src", name.replace(/\.d\.ts\.map$/, ".ts"))]
    const shipped = effect === 3 ? source.replace(/(?<=[\\/])effect\.ts$/, "effect3.ts") : source
    const sources = [relative(dirname(file), shipped).replaceAll(sep, "/")]
    writeFileSync(file, JSON.stringify({ ...JSON.parse(readFileSync(file, "utf8")), sources }))
  }
}

/** Libraries that go into the one file that imports them, so that users install nothing more. */
const inlined = {
  "inspect/render/html/layout.js": ["@dagrejs/dagre", "@dagrejs/graphlib"],
  "cli/loader/parser.js": ["@babel/parser"],
}

const inline = (file, libraries) => {
  if (!existsSync(file)) return
  const licence = readFileSync(join(root, "node_modules", libraries[0], "LICENSE"), "utf8")
  buildSync({
    absWorkingDir: root,
    entryPoints: [file],
    outfile: file,
    allowOverwrite: true,
    bundle: true,
    minify: true,
    format: "esm",
    banner: { js: `/*! Includes ${libraries.join(" and ")}.\n\n${licence}*/` },
  })
}

/**
 * `index.ts` exports some modules as constants, for the sake of their type names. A bundler must keep all of a module
 * that is used as a value, so the JavaScript exports them as namespaces.
 */
const exportAsNamespaces = (file) =>
  writeFileSync(
    file,
    readFileSync(file, "utf8").replaceAll(/^export const (\w+) = (\1Exports);$/gm, "export { $2 as $1 };"),
  )

rmSync(dist, { recursive: true, force: true })
for (const [effect, outDir] of [
  [4, dist],
  [3, join(dist, "v3")],
]) {
  compile(effect, outDir)
  pointMapsAtSources(effect, outDir)
  for (const [file, libraries] of Object.entries(inlined)) inline(join(outDir, file), libraries)
  exportAsNamespaces(join(outDir, "index.js"))
  await joinCore(outDir)
}
if (existsSync(join(dist, "cli/bin.js"))) chmodSync(join(dist, "cli/bin.js"), 0o755)
