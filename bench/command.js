/**
 * Times each command against the type check of the same project, on 150 layers in 150 files.
 * Run `npm run build` first. Arguments: the number of rounds, and the styles to run.
 */
import { spawnSync } from "node:child_process"
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { root } from "../scripts/sources.js"

const all = Array.from({ length: 150 }, (_, at) => at)
const needsOf = (at) => (at === 0 ? [] : [...new Set([at - 1, at >> 1, (at * 13 + 5) % at])])
const each = (list, write, joint = ", ") => list.map(write).join(joint)

const serviceFile = (at, isProvider) => {
  const needs = needsOf(at)
  const body = `
    ${isProvider ? "" : each(needs, (need) => `const s${need} = yield* S${need}`, "\n    ")}
    const calls = yield* Ref.make(0)
    return {
      count: Ref.get(calls),
      find: (id: string) =>
        Effect.gen(function* () {
          yield* Ref.update(calls, (count) => count + 1)
          const found = yield* Effect.all([${each(needs, (need) => `s${need}.find(id)`)}])
          return id + found.join("")
        }).pipe(Effect.withSpan("S${at}.find")),
    }`
  const [tags, fields] = [each(needs, (need) => `s${need}: S${need}`), each(needs, (need) => `s${need}`)]
  return `import { Context, Effect, ${isProvider ? "" : "Layer, "}Ref } from "effect"
${isProvider ? 'import { Provider } from "effect-wiring"' : ""}
${each(needs, (need) => `import { S${need} } from "./s${need}.ts"`, "\n")}
export class S${at} extends Context.Service<
  S${at},
  { readonly count: Effect.Effect<number>; readonly find: (id: string) => Effect.Effect<string> }
>()("S${at}") {}
export const L${at} = ${isProvider ? `Provider.make(S${at}, { ${tags} }, ({ ${fields} }) =>` : `Layer.effect(S${at},`}
  Effect.gen(function* () {${body}
  }),
)`
}

const variants = (make) => `export const App = ${make(all)}\nexport const Less = ${make(all.slice(0, -1))}`
const wired = (entry) =>
  `${variants((list) => `Wiring.make(${each(list, entry)})`)}\nexport const Live = Wiring.toLayer(App)`

const styles = {
  "by hand": variants(
    (list) =>
      `L${list.at(-1)}${each(list.toReversed().slice(1), (at) => `.pipe(Layer.provideMerge(L${at}))`, "")}`,
  ),
  "plain layers": wired((at) => `L${at}`),
  "declared layers": wired(
    (at) =>
      `Provider.fromLayer(L${at}, { provides: [S${at}], needs: [${each(needsOf(at), (need) => `S${need}`)}] })`,
  ),
  providers: wired((at) => `L${at}`),
}

const makeProject = (folder, style) => {
  mkdirSync(join(folder, "node_modules"))
  symlinkSync(root, join(folder, "node_modules/effect-wiring"), "junction")
  for (const name of ["effect", "tsx", "typescript"]) {
    symlinkSync(join(root, "node_modules", name), join(folder, "node_modules", name), "junction")
  }
  const compilerOptions = {
    strict: true,
    module: "nodenext",
    skipLibCheck: true,
    allowImportingTsExtensions: true,
    noEmit: true,
  }
  const files = {
    "package.json": '{ "type": "module" }',
    "tsconfig.json": JSON.stringify({ compilerOptions }),
    "main.ts": [
      style === "by hand"
        ? 'import { Layer } from "effect"'
        : 'import { Provider, Wiring } from "effect-wiring"',
      ...all.map((at) => `import { L${at}, S${at} } from "./s${at}.ts"`),
      styles[style],
    ].join("\n"),
    ...Object.fromEntries(all.map((at) => [`s${at}.ts`, serviceFile(at, style === "providers")])),
  }
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text)
}

const bin = join(root, "dist/cli/bin.js")
const commandsFor = (style) => ({
  tsc: [join(root, "node_modules/typescript/bin/tsc")],
  graph: [bin, "graph", "main.ts#App"],
  page: [bin, "graph", "main.ts#App", "--format", "html"],
  why: [bin, "why", "main.ts#App", "S0"],
  diff: [bin, "diff", "main.ts", "App", "Less"],
  check: [bin, "check", "main.ts#App"],
  ...(style === "by hand"
    ? { adopt: [bin, "adopt", "main.ts#App"] }
    : { fix: [bin, "check", "main.ts#App", "--fix"] }),
})

const seconds = (args, cwd) => {
  const start = performance.now()
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd,
    encoding: "utf8",
    maxBuffer: 1e8,
  })
  if (status !== 0) throw new Error(`${args.join(" ")} failed:\n${stdout}${stderr}`)
  return (performance.now() - start) / 1000
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1]

const [rounds = "5", ...chosen] = process.argv.slice(2)
for (const style of chosen.length > 0 ? chosen : Object.keys(styles)) {
  const folder = mkdtempSync(join(tmpdir(), "command-"))
  try {
    makeProject(folder, style)
    const commands = Object.entries(commandsFor(style))
    const runs = Array.from({ length: Number(rounds) }, () =>
      commands.map(([, args]) => seconds(args, folder)),
    )
    const ratios = commands.map(
      ([name], at) => `${name} ${median(runs.map((run) => run[at] / run[0])).toFixed(1)}x`,
    )
    console.log(
      `${style}: tsc ${median(runs.map(([tsc]) => tsc)).toFixed(1)} s, ${ratios.slice(1).join(", ")}`,
    )
  } finally {
    rmSync(folder, { recursive: true })
  }
}
