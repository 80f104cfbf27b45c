import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { root } from "../support/compile.ts"
import { samplesOfPage } from "../support/samples.ts"

export const textOf = (page: string) => readFileSync(join(root, page), "utf8")

/** Imports the sample that `page` names `file`. Tests that it defines join the caller's. */
export const importSample = async <Exports>(page: string, file: string): Promise<Exports> => {
  mkdirSync(join(root, ".tmp"), { recursive: true })
  const folder = mkdtempSync(join(root, ".tmp/page-"))
  try {
    for (const { path, code } of samplesOfPage("", textOf(page)).modules)
      writeFileSync(join(folder, path), code)
    return await import(join(folder, file))
  } finally {
    rmSync(folder, { recursive: true, force: true })
  }
}
