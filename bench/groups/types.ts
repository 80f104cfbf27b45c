/** How long the compiler takes to check 1,000 services, against the built declarations. */
import { compile, type Compiler } from "../../test/support/compile.ts"
import { makeGraph } from "../graph.ts"
import { group, inTurn, namesOf } from "../group.ts"
import { source } from "../sources.ts"

const graph = makeGraph(1000)
const faulty = "providers, with one missing"
const sources = {
  providers: () => source(graph, "declared"),
  "plain layers": () => source(graph, "plain"),
  modules: () => source(graph, "modules"),
  [faulty]: () => source(graph, "declared", graph.at(-1)![0]),
  "by hand, in tiers": () => source(graph, "by hand"),
}

export const types = (compiler: Compiler) => {
  const row = (ours: keyof typeof sources) =>
    ({ work: `type-check ${ours}, TypeScript ${compiler}`, ours, peer: "by hand, in tiers" }) as const
  return group({
    title: `type-check 1,000 services, TypeScript ${compiler}`,
    columns: {
      time: { title: "check time", unit: "s" },
      count: { title: "instantiations", unit: "thousand" },
    },
    cases: namesOf(sources),
    rows: { providers: row("providers"), plain: row("plain layers"), modules: row("modules") },
    async measure(names, record, rounds) {
      // TypeScript 5.9 takes seconds for each case, so it has a round less.
      for (let round = 0; round < (compiler === "7" ? rounds : Math.max(1, rounds - 1)); round++) {
        for (const name of inTurn(names, round)) {
          const compiled = await compile({ "app.ts": sources[name]() }, { compiler, built: true })
          if (compiled.diagnostics.length !== (name === faulty ? 1 : 0))
            throw new Error(`${name} gave ${JSON.stringify(compiled.diagnostics.slice(0, 3))}`)
          record(name, { time: compiled.checkSeconds, count: compiled.instantiations / 1000 })
        }
      }
    },
  })
}
