/** A monorepo in small: the package `parts` is built with `declaration`, and an application imports it. */
import { mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs"
import { dirname, join } from "node:path"
import { Project } from "../../package/project.ts"
import { type Compiler, type Diagnostic, root, tscOf } from "../../support/compile.ts"

/** Sources by their path. They import the library as `effect-wiring`, whichever Effect is installed. */
export type Files = Record<string, string>

export interface Outcome {
  /** Of both compiles, by the paths that were given. */
  readonly diagnostics: Array<Diagnostic>
  /** The package's `.d.ts` files. */
  readonly declarations: Files
}

const compilerOptions = {
  strict: true,
  exactOptionalPropertyTypes: true,
  skipLibCheck: true,
  rewriteRelativeImportExtensions: true,
  target: "es2022",
  lib: ["es2023", "esnext.disposable"],
  module: "nodenext",
  types: [],
}

/** How the application imports the file of the package that has this path. */
export const fromParts = (path: string) => `parts/${path.replace(/\.ts$/, "")}`

/** The file of the application that imports each type that the package's declarations name. */
export const probe = "named-types.ts"

/** Under `skipLibCheck`, a type that cannot be imported is `any` in a `.d.ts`, but an error in the probe. */
const probeOf = (declarations: Array<string>) =>
  [...new Set(declarations.join("").match(/import\("(?:[^."]|[^"]*node_modules)[^"]*"\)\.\w+/g))]
    .map((named, index) => named.replace(/import\((.*)\)\.(\w+)/, `import type { $2 as _${index} } from $1`))
    .join("\n")

class Workspace extends Project {
  put(folder: string, files: Files) {
    for (const [path, text] of Object.entries(files)) {
      mkdirSync(dirname(join(this.path, folder, path)), { recursive: true })
      this.write(join(folder, path), text)
    }
  }

  async addLibraries(tarball: string, effect: 3 | 4) {
    const library = join(this.path, "node_modules/effect-wiring")
    mkdirSync(library, { recursive: true })
    await this.run("tar", ["-xzf", tarball, "-C", library, "--strip-components=1"])
    const installed = join(root, "node_modules", effect === 4 ? "effect" : "effect-3")
    symlinkSync(installed, join(this.path, "node_modules/effect"), "junction")
  }

  async check(folder: string, files: Files, compiler: Compiler, options: object) {
    const dependencies = { effect: "*", "effect-wiring": "*" }
    const config = { compilerOptions: { ...compilerOptions, ...options }, files: Object.keys(files) }
    this.put(folder, {
      ...files,
      "package.json": JSON.stringify({ type: "module", dependencies }),
      "tsconfig.json": JSON.stringify(config),
    })
    const flags = ["--pretty", "false", ...(compiler === "7" ? ["--singleThreaded"] : [])]
    const output = await this.run(process.execPath, [tscOf(compiler), "-p", folder, ...flags]).catch(
      (error: Error) => {
        if (!/error TS\d+: /.test(error.message)) throw error
        return error.message
      },
    )
    return [...output.matchAll(/^(?:(\S.*?)\((\d+),\d+\): )?error TS\d+: (.*(?:\n .*)*)/gm)].map(
      ([, file = "", line = 0, message]): Diagnostic => ({
        file: file.replace(`${folder}/`, ""),
        line: Number(line),
        message: message!,
      }),
    )
  }
}

/** Builds `parts`, installs it beside the library from `tarball`, and compiles `application` against both. */
export const compileAcross = async (
  { parts, application }: { parts: Files; application: Files },
  { tarball, compiler, effect }: { tarball: string; compiler: Compiler; effect: 3 | 4 },
): Promise<Outcome> => {
  const workspace = new Workspace()
  const forEffect = (files: Files) =>
    Object.fromEntries(
      Object.entries(files).map(([path, text]) => [
        path,
        effect === 4 ? text : text.replaceAll('from "effect-wiring', 'from "effect-wiring/v3'),
      ]),
    )
  try {
    await workspace.addLibraries(tarball, effect)
    const outDir = join(workspace.path, "node_modules/parts")
    const emit = { declaration: true, emitDeclarationOnly: true, rootDir: ".", outDir }
    workspace.put("node_modules/parts", {
      "package.json": JSON.stringify({ name: "parts", type: "module", exports: { "./*": "./*.js" } }),
    })
    const building = await workspace.check("parts", forEffect(parts), compiler, emit)
    rmSync(join(workspace.path, "parts"), { recursive: true })
    const declarations = readdirSync(outDir, { recursive: true, encoding: "utf8" })
      .filter((file) => file.endsWith(".d.ts"))
      .map((file) => [file, readFileSync(join(outDir, file), "utf8")] as const)
    const files = { ...forEffect(application), [probe]: probeOf(declarations.map(([, text]) => text)) }
    const using = await workspace.check("application", files, compiler, { noEmit: true })
    return { diagnostics: [...building, ...using], declarations: Object.fromEntries(declarations) }
  } finally {
    workspace.remove()
  }
}
