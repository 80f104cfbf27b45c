/** Imports point one way, down the stages, and form no circle. Imports of types count too. */
import { readdirSync, readFileSync } from "node:fs"
import { posix } from "node:path"
import { expect, test } from "vitest"

const importsOf = (file: string) =>
  [...readFileSync(file, "utf8").matchAll(/^(?:import|export|\})[^"\n]* from "(\.[^"]*)"/gm)].map(
    ([, path]) => posix.join(posix.dirname(file), path!),
  )

const graph = new Map(
  ["src", "layers"]
    .flatMap((top) => readdirSync(top, { recursive: true, encoding: "utf8" }).map((file) => `${top}/${file}`))
    .filter((file) => file.endsWith(".ts"))
    .map((file) => [file, importsOf(file)]),
)

const stages = ["cli", "inspect", "public", "features", "runtime", "plan", "check", "model", "adapter"]
const stageOf = (file: string) => stages.indexOf(/^src\/(?:internal\/)?(\w+)\//.exec(file)?.[1] ?? "public")

const upward = (imports: typeof graph) =>
  [...imports].flatMap(([file, targets]) =>
    targets
      .filter((target) =>
        file.startsWith("layers/")
          ? !target.startsWith("layers/")
          : !target.startsWith("src/") || stageOf(file) < 0 || stageOf(target) < stageOf(file),
      )
      .filter((target) => target.endsWith(".ts"))
      .map((target) => `${file} -> ${target}`),
  )

const circles = (imports: typeof graph) => {
  const found: Array<string> = []
  const finished = new Set<string>()
  const visit = (file: string, path: Array<string>) => {
    if (path.includes(file)) return void found.push([...path.slice(path.indexOf(file)), file].join(" -> "))
    if (finished.has(file)) return
    for (const target of imports.get(file) ?? []) visit(target, [...path, file])
    finished.add(file)
  }
  for (const file of imports.keys()) visit(file, [])
  return found
}

test("no stage imports one above it, and the example imports the library by its name", () => {
  expect(graph.get("src/internal/runtime/layer.ts")).toContain("src/internal/plan/plan.ts")
  expect(upward(graph)).toEqual([])
})

test("the inspector imports neither Node nor a compiler, so that it runs in a browser", () => {
  const packages = [...graph.keys()]
    .filter((file) => file.startsWith("src/inspect/"))
    .flatMap((file) => [
      ...readFileSync(file, "utf8").matchAll(/(?:^import | from |\bimport\()"([^."/][^"/]*)/gm),
    ])
    .map(([, name]) => name)
  expect(new Set(packages)).toEqual(new Set(["effect", "@dagrejs"]))
})

test("no files import each other in a circle", () => {
  expect(circles(graph)).toEqual([])
})

test("both checks notice a planner that imports the builder", () => {
  const broken = new Map(graph).set("src/internal/plan/plan.ts", ["src/internal/runtime/layer.ts"])
  expect(upward(broken)).toContain("src/internal/plan/plan.ts -> src/internal/runtime/layer.ts")
  expect(circles(broken).join("\n")).toContain("src/internal/plan/plan.ts")
})

test("each rule has a file in the checker, and one in the planner or in its feature", () => {
  const rules = {
    captives: "features/children/captives",
    cycles: "plan/cycles",
    defaults: "features/defaults",
    duplicates: "plan/duplicates",
    members: "features/collections/pass",
    missing: "plan/missing",
    modules: "features/modules/pass",
    order: "plan/order",
    override: "features/overrides/override",
    swap: "features/overrides/swap",
    wrappers: "features/wrappers/pass",
  }
  const files = Object.entries(rules).flatMap(([rule, pass]) =>
    [`check/${rule}`, pass].map((file) => `src/internal/${file}.ts`),
  )
  expect(files.filter((file) => !graph.has(file))).toEqual([])
})
