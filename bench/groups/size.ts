/** What the built library adds to a bundle, minified and gzipped. */
import { gzipSync } from "node:zlib"
import { buildSync } from "esbuild"
import { root } from "../../scripts/sources.js"
import { group, namesOf } from "../group.ts"

const alone = (modules: string) => ({
  contents: `export ${modules} from "./dist/index.js"`,
  external: ["effect"],
})

const program = (imports: string, layer: string) => ({
  external: [],
  contents: `
    import * as Context from "effect/Context"
    import * as Effect from "effect/Effect"
    import * as Layer from "effect/Layer"
    ${imports}
    const [Db, Repo] = [Context.Service("Db"), Context.Service("Repo")]
    const [DbLive, RepoLive] = [Layer.succeed(Db, {}), Layer.effect(Repo, Effect.map(Db, (db) => ({ db })))]
    Effect.runPromise(Effect.provide(Repo, ${layer})).then(console.log)`,
})

const leastUse = {
  external: ["effect"],
  contents: `
    import * as Provider from "./dist/Provider.js"
    import * as Wiring from "./dist/Wiring.js"
    console.log(Wiring.make, Wiring.toLayer, Provider.make, Provider.sync, Provider.value, Provider.fromLayer)`,
}

const bundles = {
  "`make`, `toLayer` and providers": leastUse,
  "`Provider` and `Wiring`": alone("{ Provider, Wiring }"),
  "with `Environment`": alone("{ Environment, Provider, Wiring }"),
  "every module": alone("*"),
  "a program of two layers, with Effect": program(
    'import * as Wiring from "./dist/Wiring.js"',
    "Wiring.toLayer(Wiring.make(DbLive, RepoLive))",
  ),
  "the same by hand": program("", "Layer.provide(RepoLive, DbLive)"),
}

export const size = group({
  title: "bundle, minified and gzipped",
  columns: { size: { title: "size", unit: "kB" } },
  cases: namesOf(bundles),
  rows: {
    least: {
      work: "bundle `make`, `toLayer` and providers, without Effect",
      ours: "`make`, `toLayer` and providers",
    },
    core: { work: "bundle all of `Provider` and `Wiring`, without Effect", ours: "`Provider` and `Wiring`" },
    program: {
      work: "bundle a program of two layers, with Effect",
      ours: "a program of two layers, with Effect",
      peer: "the same by hand",
    },
  },
  async measure(names, record) {
    for (const name of names) {
      const { contents, external } = bundles[name]
      const stdin = { contents, resolveDir: root }
      const { outputFiles } = buildSync({
        stdin,
        external,
        bundle: true,
        minify: true,
        format: "esm",
        write: false,
      })
      record(name, { size: gzipSync(outputFiles[0]!.contents, { level: 9 }).length / 1000 })
    }
  },
})
