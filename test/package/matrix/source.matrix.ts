/** A call that an older Effect lacks may lie on a path that no test takes. The compiler sees every path. */
import { symlinkSync } from "node:fs"
import { join } from "node:path"
import { expect, test } from "vitest"
import { copySources, root } from "../../../scripts/sources.js"
import { tscOf } from "../../support/compile.ts"
import { effects, Project } from "../project.ts"
import { folder } from "./tools.ts"

test.for([4, 3] as const)(
  "the source compiles on the lowest Effect %s",
  async (major, { onTestFinished }) => {
    const project = new Project()
    onTestFinished(() => project.remove())
    copySources(major, join(project.path, "src"))
    symlinkSync(join(root, "node_modules"), join(project.path, "node_modules"), "junction")
    const types = join(
      folder,
      "node_modules",
      `effect-${effects[major].lowest}`,
      major === 3 ? "dist/dts" : "dist",
    )
    const config = {
      extends: join(root, "tsconfig.src.json"),
      compilerOptions: {
        paths: { effect: [join(types, "index.d.ts")], "effect/*": [join(types, "*.d.ts")] },
      },
      include: ["src"],
      exclude: [],
    }
    project.write("tsconfig.json", JSON.stringify(config))

    const files = await project.run(process.execPath, [tscOf("7"), "--pretty", "false", "--listFiles"])
    expect(files).toContain(join(types, "Layer.d.ts"))
    expect(files).not.toContain("node_modules/effect/")
  },
)
