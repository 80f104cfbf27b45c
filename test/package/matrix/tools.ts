/** The runtimes, compilers and versions of Effect that the matrix tries. They are large, so `npm ci` leaves them out. */
import { execFileSync } from "node:child_process"
import { existsSync, mkdirSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { root } from "../../support/compile.ts"
import { cleanEnv, effects } from "../project.ts"

/** The first is the lowest that `engines` allows. */
export const nodes = ["20.19", "22", "24", "26"]
export const typescripts = ["5.4.2", "5.5.4", "5.6.3", "5.7.3", "5.8.3", "5.9.3", "6.0.3"]
const runtimes = { bun: "1.5.0", deno: "2.9.6", workerd: "1.20261211.1" }

/** Ignored by git, and kept for the next run. */
export const folder = join(root, ".tmp/matrix")

export const nodeOf = (version: string) => join(folder, `node-${version}`, "bin/node")
export const tscOf = (version: string) => join(folder, "node_modules", `typescript-${version}`, "bin/tsc")
export const runtimeOf = (name: keyof typeof runtimes) => join(folder, "node_modules/.bin", name)

const aliases = (name: string, versions: Array<string>) =>
  Object.fromEntries(versions.map((version) => [`${name}-${version}`, `npm:${name}@${version}`]))

/** Node's makers publish no build on npm, so these come from conda-forge. */
const installNode = (version: string) => {
  const args = ["create", "--yes", "--quiet", "--override-channels", "--channel", "conda-forge"]
  try {
    execFileSync("micromamba", [...args, "--prefix", join(folder, `node-${version}`), `nodejs=${version}`])
  } catch (cause) {
    throw new Error(`Could not install Node ${version}, which takes micromamba on the PATH`, { cause })
  }
}

export const installTools = (): void => {
  const dependencies = {
    ...runtimes,
    ...aliases("typescript", typescripts),
    ...aliases("effect", [effects[3].lowest, effects[4].lowest]),
  }
  mkdirSync(folder, { recursive: true })
  writeFileSync(join(folder, "package.json"), JSON.stringify({ private: true, dependencies }))
  execFileSync("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", "--no-package-lock"], {
    cwd: folder,
    env: cleanEnv,
  })
  for (const version of nodes) if (!existsSync(nodeOf(version))) installNode(version)
}
