/**
 * Joins the inner files that `Provider` and `Wiring` import into one, `internal/core.js`, as Node's import takes
 * about a millisecond for each file. The other files stay apart, so that a bundler can drop what is not used.
 */
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { dirname, join, relative, resolve, sep } from "node:path"
import { build } from "esbuild"

const common = { bundle: true, format: "esm", packages: "external", tsconfigRaw: {}, logLevel: "warning" }

const pathFrom = (file, target) =>
  relative(dirname(file), target)
    .replaceAll(sep, "/")
    .replace(/^(?!\.)/, "./")

/** For each file of the core, its exports, each with a name that is unique in the core. */
const exportsOfCore = async (outDir) => {
  const analyse = async (entryPoints, bundle) => {
    const options = { ...common, absWorkingDir: outDir, entryPoints, bundle, outdir: ".", outbase: "." }
    return (
      await build({ ...options, packages: bundle ? "external" : undefined, write: false, metafile: true })
    ).metafile
  }
  const { inputs } = await analyse(["Provider.js", "Wiring.js"], true)
  const { outputs } = await analyse(
    Object.keys(inputs).filter((file) => file.startsWith("internal/")),
    false,
  )
  return new Map(
    Object.entries(outputs).map(([file, { exports }]) => {
      const prefix = file.slice("internal/".length, -".js".length).replace(/\W/g, "_")
      return [join(outDir, file), exports.map((name) => ({ name, inCore: `${prefix}_${name}` }))]
    }),
  )
}

const reexport = (pairs, from) =>
  `export { ${pairs.map((pair) => pair.join(" as ")).join(", ")} } from ${JSON.stringify(from)}`

/** Rewrites `file` to take from `core` what it took from the core's files. Its other imports stay. */
const pointAtCore = (file, core, exported) =>
  build({
    ...common,
    absWorkingDir: dirname(file),
    entryPoints: [file],
    outfile: file,
    allowOverwrite: true,
    plugins: [
      {
        name: "core",
        setup({ onResolve, onLoad }) {
          onResolve({ filter: /^\./ }, ({ path, resolveDir }) =>
            exported.has(resolve(resolveDir, path)) ? undefined : { path, external: true },
          )
          onLoad({ filter: /./ }, ({ path }) => {
            const pairs = exported.get(path)?.map(({ name, inCore }) => [inCore, name])
            return pairs && { contents: reexport(pairs, pathFrom(file, core)) }
          })
        },
      },
    ],
  })

/** Each joined file has brought its own imports, as `Effect2` and `Effect3`. This leaves one for each of Effect's modules. */
const mergeImports = (code) => {
  const first = new Map()
  for (const [line, name, module] of code.matchAll(/^import \* as (\w+) from ("effect\/\w+");\n/gm)) {
    if (!first.has(module)) first.set(module, name)
    else if (name.replace(/\d+$/, "") === first.get(module))
      code = code.replace(line, "").replaceAll(new RegExp(`\\b${name}\\b`, "g"), first.get(module))
  }
  return code
}

export const joinCore = async (outDir) => {
  const core = join(outDir, "internal/core.js")
  const exported = await exportsOfCore(outDir)
  const importsCore = (file) =>
    [...readFileSync(file, "utf8").matchAll(/"(\.\.?\/[^"]+\.js)"/g)].some(([, path]) =>
      exported.has(resolve(dirname(file), path)),
    )
  const others = readdirSync(outDir, { recursive: true })
    .map((name) => join(outDir, name))
    .filter((file) => file.endsWith(".js") && !exported.has(file) && importsCore(file))

  const contents = [...exported]
    .map(([file, names]) =>
      reexport(
        names.map(({ name, inCore }) => [name, inCore]),
        file,
      ),
    )
    .join("\n")
  await build({ ...common, absWorkingDir: outDir, stdin: { contents, resolveDir: outDir }, outfile: core })
  writeFileSync(core, mergeImports(readFileSync(core, "utf8")))
  await Promise.all(others.map((file) => pointAtCore(file, core, exported)))
  for (const file of exported.keys()) rmSync(file)
}
