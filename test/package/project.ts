/** Empty projects outside the repository, with the package installed as a user would install it. */
import { execFile } from "node:child_process"
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { type Compiler, root, tscOf } from "../support/compile.ts"

export const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"))

// What `npm test` puts in the environment would point a nested npm back at this repository.
const cleanEnv = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_(cache|registry))|NODE_ENV$|INIT_CWD$)/.test(name),
  ),
)

export class Project {
  readonly path = mkdtempSync(join(tmpdir(), "effect-wiring-"))

  /** Gives the output, or throws it. */
  run(command: string, args: Array<string>, env: Record<string, string> = {}) {
    return new Promise<string>((resolve, reject) =>
      execFile(
        command,
        args,
        { cwd: this.path, env: { ...cleanEnv, ...env }, maxBuffer: 2 ** 26 },
        (error, stdout, stderr) =>
          error ? reject(new Error(`${command} ${args.join(" ")}\n${stdout}${stderr}`)) : resolve(stdout),
      ),
    )
  }

  write(file: string, text: string) {
    writeFileSync(join(this.path, file), text)
  }

  install(...packages: Array<string>) {
    this.write("package.json", '{ "type": "module", "private": true }')
    return this.run("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", ...packages])
  }

  /** Compiles `file` and what it imports to `out/`. */
  compile(file: string, compiler: Compiler = "7", resolution = "nodenext") {
    const compilerOptions = {
      strict: true,
      declaration: true,
      exactOptionalPropertyTypes: true,
      skipLibCheck: true,
      target: "es2022",
      module: resolution === "bundler" ? "esnext" : "nodenext",
      moduleResolution: resolution,
      types: [],
      outDir: "out",
    }
    this.write("tsconfig.json", JSON.stringify({ compilerOptions, files: [file] }))
    return this.run(process.execPath, [tscOf(compiler)])
  }

  remove() {
    rmSync(this.path, { recursive: true, force: true })
  }
}

/** Packs a copy of the working tree, so that the build leaves the repository's own `dist/` alone. */
export const pack = async (into: Project) => {
  const copy = join(into.path, "copy")
  mkdirSync(copy)
  const files = [
    "src",
    "scripts",
    "package.json",
    "tsconfig.json",
    "tsconfig.src.json",
    "README.md",
    "LICENSE",
  ]
  for (const file of files) cpSync(join(root, file), join(copy, file), { recursive: true })
  symlinkSync(join(root, "node_modules"), join(copy, "node_modules"), "junction")
  await into.run("npm", ["pack", copy])
  return join(
    into.path,
    readdirSync(into.path).find((file) => file.endsWith(".tgz"))!,
  )
}
