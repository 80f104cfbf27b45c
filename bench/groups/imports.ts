/** What importing the library adds to importing Effect. Both figures of a row come from one new process. */
import { execFileSync } from "node:child_process"
import { fileURLToPath } from "node:url"
import { group } from "../group.ts"

const pairs = [
  {
    names: ["`effect/Effect`, `Layer` and `Context`", "those, then `effect-wiring/Provider` and `Wiring`"],
    modules: ["effect/Effect,effect/Layer,effect/Context", "effect-wiring/Provider,effect-wiring/Wiring"],
  },
  { names: ["`effect`", "that, then `effect-wiring`"], modules: ["effect", "effect-wiring"] },
] as const
const [modules, index] = pairs

export const imports = group({
  title: "import",
  columns: { time: { title: "time", unit: "ms" } },
  cases: pairs.flatMap(({ names }) => names),
  rows: {
    modules: { work: "import Effect's core and ours", ours: modules.names[1], peer: modules.names[0] },
    index: { work: "import all of Effect and of ours", ours: index.names[1], peer: index.names[0] },
  },
  async measure(wanted, record, rounds) {
    const script = fileURLToPath(new URL("import.js", import.meta.url))
    for (let round = 0; round < rounds * 3; round++) {
      for (const { names, modules } of pairs.filter(({ names }) => wanted.includes(names[0]))) {
        const times = JSON.parse(execFileSync(process.execPath, [script, ...modules], { encoding: "utf8" }))
        names.forEach((name, place) => record(name, { time: times[place] }))
      }
    }
  },
})
