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
import { dirname, join } from "node:path"
import { root, tscOf } from "../support/compile.ts"

export const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"))

const { devDependencies, peerDependencies } = manifest

/** The ends of the peer range for each major version of Effect. */
export const effects = {
  3: {
    lowest: /\^(3\S+)/.exec(peerDependencies.effect)![1]!,
    highest: devDependencies["effect-3"].split("@")[1],
  },
  4: { lowest: /\^(4\S+)/.exec(peerDependencies.effect)![1]!, highest: devDependencies.effect },
} satisfies Record<3 | 4, Record<string, string>>

// What `npm test` puts in the environment would point a nested npm back at this repository.
export const cleanEnv = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_(cache|registry))|NODE_ENV$|INIT_CWD$)/.test(name),
  ),
)

export interface CompileOptions {
  readonly tsc?: string
  readonly resolution?: "nodenext" | "bundler"
  readonly declaration?: boolean
}

export class Project {
  readonly path = mkdtempSync(join(tmpdir(), "effect-wiring-"))
  /** Ends what a test that timed out has left running. */
  private readonly removal = new AbortController()

  constructor(type: "module" | "commonjs" = "module") {
    this.write("package.json", JSON.stringify({ type, private: true }))
  }

  /** Gives the output, or throws it. */
  run(command: string, args: Array<string>, env: Record<string, string> = {}) {
    return new Promise<string>((resolve, reject) =>
      execFile(
        command,
        args,
        { cwd: this.path, signal: this.removal.signal, env: { ...cleanEnv, ...env }, maxBuffer: 2 ** 26 },
        (error, stdout, stderr) =>
          error ? reject(new Error(`${command} ${args.join(" ")}\n${stdout}${stderr}`)) : resolve(stdout),
      ),
    )
  }

  write(file: string, text: string) {
    mkdirSync(dirname(join(this.path, file)), { recursive: true })
    writeFileSync(join(this.path, file), text)
  }

  read(file: string) {
    return readFileSync(join(this.path, file), "utf8")
  }

  install(...packages: Array<string>) {
    return this.run("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", ...packages])
  }

  /** Compiles `files` and what they import to `out/`. */
  compile(
    files: Array<string>,
    { tsc = tscOf("7"), resolution = "nodenext", declaration = true }: CompileOptions = {},
  ) {
    const compilerOptions = {
      strict: true,
      declaration,
      exactOptionalPropertyTypes: true,
      skipLibCheck: true,
      target: "es2022",
      module: resolution === "bundler" ? "esnext" : "nodenext",
      moduleResolution: resolution,
      types: [],
      rootDir: ".",
      outDir: "out",
    }
    this.write("tsconfig.json", JSON.stringify({ compilerOptions, files }))
    return this.run(process.execPath, [tsc, "--pretty", "false"])
  }

  remove() {
    this.removal.abort()
    rmSync(this.path, { recursive: true, force: true })
  }
}

/** Packs a copy of the working tree, so that the build leaves the repository's own `dist/` alone. */
export const pack = async (into: Project) => {
  const copy = join(into.path, "copy")
  mkdirSync(copy)
  const shipped = manifest.files.filter((file: string) => file !== "dist" && !file.startsWith("!"))
  const files = [
    ...shipped,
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
