/** Compiles sources against the library with a real compiler, and reads its diagnostics. */
import { execFile } from "node:child_process"
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { copySources, root } from "../../scripts/sources.js"

export { root }

export const compilers = ["7", "5.9"] as const
export type Compiler = (typeof compilers)[number]

export const tscOf = (compiler: Compiler) =>
  join(root, "node_modules", compiler === "7" ? "typescript" : "typescript-5", "bin/tsc")

export interface Diagnostic {
  readonly file: string
  readonly line: number
  /** The whole text after `error TS0000: `. */
  readonly message: string
}

export interface Compiled {
  readonly diagnostics: Array<Diagnostic>
  readonly instantiations: number
  readonly checkSeconds: number
}

/** `files` are by their path from the project's root. They import the library as `effect-wiring`: its source,
 * or with `built` its declarations in `dist/`. */
export const compile = async (
  files: Record<string, string>,
  {
    compiler = "7",
    effect = 4,
    built = false,
  }: { compiler?: Compiler; effect?: 3 | 4; built?: boolean } = {},
): Promise<Compiled> => {
  mkdirSync(join(root, ".tmp"), { recursive: true })
  const folder = mkdtempSync(join(root, ".tmp/compile-"))
  try {
    const library = effect === 4 ? "effect-wiring" : "effect-wiring/v3"
    const paths: Record<string, Array<string>> = {
      ...copySources(effect, join(folder, "src")),
      "effect-wiring": ["./src/index.ts"],
      [library]: ["./src/index.ts"],
      [`${library}/inspect`]: ["./src/inspect/index.ts"],
    }
    if (built) paths["effect-wiring"] = [join(root, "dist/index.d.ts")]
    const config = {
      extends: "../../tsconfig.json",
      compilerOptions: { paths },
      include: [],
      files: Object.keys(files),
    }
    const all = { ...files, "tsconfig.json": JSON.stringify(config), "package.json": '{ "type": "module" }' }
    for (const [path, text] of Object.entries(all)) {
      mkdirSync(dirname(join(folder, path)), { recursive: true })
      writeFileSync(join(folder, path), text)
    }
    return parse(await run(compiler, folder))
  } finally {
    rmSync(folder, { recursive: true, force: true })
  }
}

const run = (compiler: Compiler, cwd: string) => {
  // One checker keeps TypeScript 7's instantiation count the same on every machine.
  const args = [
    tscOf(compiler),
    "--pretty",
    "false",
    "--extendedDiagnostics",
    ...(compiler === "7" ? ["--singleThreaded"] : []),
  ]
  return new Promise<string>((resolve, reject) =>
    execFile(process.execPath, args, { cwd, maxBuffer: 2 ** 28 }, (error, stdout, stderr) =>
      /^Instantiations:/m.test(stdout)
        ? resolve(stdout)
        : reject(new Error(`tsc failed: ${error}\n${stdout}${stderr}`)),
    ),
  )
}

const parse = (output: string): Compiled => ({
  diagnostics: [...output.matchAll(/^(?:(\S.*?)\((\d+),\d+\): )?error TS\d+: (.*(?:\n .*)*)/gm)].map(
    ([, file, line, message]) => ({
      file: file ?? "",
      line: Number(line ?? 0),
      message: message!,
    }),
  ),
  instantiations: Number(/^Instantiations:\s+(\d+)/m.exec(output)![1]),
  checkSeconds: Number(/^Check time:\s+([\d.]+)s/m.exec(output)![1]),
})

/** The TypeScript files under some folders of the project, by their path from its root. */
export const readSources = (...folders: Array<string>): Record<string, string> =>
  Object.fromEntries(
    folders.flatMap((folder) =>
      readdirSync(join(root, folder), { recursive: true, encoding: "utf8" })
        .filter((file) => file.endsWith(".ts"))
        .map((file) => [`${folder}/${file}`, readFileSync(join(root, folder, file), "utf8")]),
    ),
  )
