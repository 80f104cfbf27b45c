/** Checks the expected compile errors of a few files or pages, which is quicker than the whole suite. */
import { readFileSync } from "node:fs"
import { readSources } from "../test/support/compile.ts"
import { compileRejections, mismatches } from "../test/support/rejections.ts"
import { samples } from "../test/support/samples.ts"

const paths = process.argv.slice(2)
const fromPages = Object.entries(samples().effect4).filter(([module]) =>
  paths.some((path) => module.startsWith(path)),
)
const fromFiles = paths
  .filter((path) => path.endsWith(".ts"))
  .map((path) => [path, readFileSync(path, "utf8")])
const files: Record<string, string> = Object.fromEntries([...fromPages, ...fromFiles])
if (Object.keys(files).length === 0) {
  console.error("Name some .ts files, or pages that have samples for Effect 4")
  process.exit(2)
}
const diagnostics = await compileRejections({ ...readSources("test/support"), ...files }, { compiler: "7" })
const problems = Object.entries(files).flatMap(([path, source]) => mismatches(path, source, diagnostics))
console.log(problems.join("\n") || `${Object.keys(files).length} modules are as expected`)
process.exitCode = problems.length > 0 ? 1 : 0
