import { spawnSync } from "node:child_process"
import { mkdirSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { buildSync } from "esbuild"
import { root } from "../../scripts/sources.js"

/** Bundles the command into `folder`, with a copy of the library of its own, and gives a way to run it. */
export const makeBinary = (folder: string) => {
  const bin = join(folder, "tool/dist/cli/bin.js")
  mkdirSync(join(folder, "tool"), { recursive: true })
  writeFileSync(join(folder, "tool/package.json"), '{ "type": "module", "version": "1.2.3" }')
  buildSync({
    entryPoints: ["src/cli/bin.ts"],
    outfile: bin,
    bundle: true,
    format: "esm",
    platform: "node",
    absWorkingDir: root,
  })
  return (cwd: string, ...args: Array<string>) => {
    const { status, stdout, stderr } = spawnSync(process.execPath, [bin, ...args], { cwd, encoding: "utf8" })
    return { status, stdout, stderr }
  }
}
