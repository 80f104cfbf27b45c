import { gzipSync } from "node:zlib"
import { buildSync } from "esbuild"
import { root } from "../scripts/sources.js"

/** The bytes that some modules of the built library add to a bundle that has Effect, minified and gzipped. */
export const sizeOf = (...modules: Array<string>): number => {
  const { outputFiles } = buildSync({
    stdin: { contents: `export { ${modules.join(", ")} } from "./dist/index.js"`, resolveDir: root },
    bundle: true,
    minify: true,
    format: "esm",
    external: ["effect"],
    write: false,
  })
  return gzipSync(outputFiles[0]!.contents, { level: 9 }).length
}
