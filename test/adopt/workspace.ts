/** A project on disk that imports the library, on either version of Effect. */
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { createRequire } from "node:module"
import { dirname, join } from "node:path"
import { build } from "esbuild"
import { copySources, root } from "../../scripts/sources.js"

export const versions = [4, 3] as const
export type Version = (typeof versions)[number]

export const libraryOf = (effect: Version) => (effect === 4 ? "effect-wiring" : "effect-wiring/v3")

/** Declares a service whose shape is a string. */
export const service = (effect: Version, name: string, key = name) =>
  effect === 4
    ? `export class ${name} extends Context.Service<${name}, string>()("${key}") {}`
    : `export class ${name} extends Context.Tag("${key}")<${name}, string>() {}`

export class Workspace {
  readonly folder: string
  readonly effect: Version
  private bundles = 0

  constructor(effect: Version, files: Record<string, string>, options: object = {}) {
    mkdirSync(join(root, ".tmp"), { recursive: true })
    this.effect = effect
    this.folder = mkdtempSync(join(root, ".tmp/adopt-"))
    const paths = {
      ...copySources(effect, join(this.folder, "library")),
      [libraryOf(effect)]: [join(this.folder, "library/index.ts")],
    }
    const compilerOptions = { paths, types: [], noUnusedLocals: true, ...options }
    this.write({
      "package.json": '{ "name": "application", "type": "module" }',
      "tsconfig.json": JSON.stringify({ extends: "../../tsconfig.json", compilerOptions, include: ["app"] }),
    })
    this.write(Object.fromEntries(Object.entries(files).map(([file, text]) => [`app/${file}`, text])))
  }

  path(file: string) {
    return join(this.folder, "app", file)
  }

  read(file: string) {
    return readFileSync(this.path(file), "utf8")
  }

  /** By their paths from the project's root. */
  write(files: Record<string, string | Uint8Array>) {
    for (const [file, text] of Object.entries(files)) {
      mkdirSync(dirname(join(this.folder, file)), { recursive: true })
      writeFileSync(join(this.folder, file), text)
    }
  }

  /** The exports of a file as it is now. */
  async load(file: string): Promise<any> {
    const outfile = join(this.folder, `bundle-${this.bundles++}.cjs`)
    const effect = this.effect === 4 ? "effect" : "effect-3"
    await build({
      entryPoints: [this.path(file)],
      outfile,
      bundle: true,
      format: "cjs",
      platform: "node",
      logLevel: "silent",
      plugins: [
        {
          name: "effect",
          setup: ({ onResolve }) =>
            onResolve({ filter: /^effect(\/|$)/ }, ({ path }) => ({
              path: path.replace("effect", effect),
              external: true,
            })),
        },
      ],
    })
    return createRequire(import.meta.url)(outfile)
  }

  remove() {
    rmSync(this.folder, { recursive: true, force: true })
  }
}
