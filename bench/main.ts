/** Runs the benchmarks and prints their tables as Markdown. Arguments name the parts to run. */
import { execFileSync } from "node:child_process"
import { availableParallelism, cpus } from "node:os"
import { fileURLToPath } from "node:url"
import { compile, compilers } from "../test/support/compile.ts"
import { type CaseName, cases, criticalPath, requestCount } from "./cases.ts"
import { makeGraph } from "./graph.ts"
import type { Measured } from "./measure.ts"
import { median } from "./median.ts"
import { sizeOf } from "./size.ts"
import { source } from "./sources.ts"

const rounds = Number(process.env.ROUNDS ?? 3)

/** The contenders take turns, and each keeps its best round: other load on the machine only ever adds time. */
const measure = (part: string): ((name: CaseName) => Measured) => {
  const script = fileURLToPath(new URL("measure.js", import.meta.url))
  const names = Object.keys(cases).filter((name) => name.startsWith(part))
  const once = (name: string): Measured =>
    JSON.parse(execFileSync(process.execPath, ["--expose-gc", script, name], { encoding: "utf8" }))
  const all = Array.from({ length: rounds }, () => names.map(once))
  return (name) => {
    const of = (field: keyof Measured) => all.map((round) => round[names.indexOf(name)]![field])
    return { cold: Math.min(...of("cold")), warm: Math.min(...of("warm")), heap: median(of("heap")) }
  }
}

const figure = (value: number) =>
  Number(value.toPrecision(3)).toLocaleString("en", { maximumSignificantDigits: 3 })
const targets: Array<Array<string>> = []
const atLeast = (work: string, ratio: number, target: number, measured: string) =>
  targets.push([
    work,
    `${target}× faster`,
    `${ratio.toFixed(2)}× (${measured})`,
    ratio >= target ? "met" : "missed",
  ])
const atMost = (work: string, ratio: number, target: number, measured: string, unit = "×") =>
  targets.push([
    work,
    `at most ${target}${unit}`,
    `${ratio.toFixed(2)}${unit} (${measured})`,
    ratio <= target ? "met" : "missed",
  ])

const table = (head: Array<string>, rows: Array<Array<string>>) =>
  console.log(`\n${[head, head.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n")}`)

const parts: Record<string, () => void | Promise<void>> = {
  start() {
    const of = measure("start")
    const ours = of("start effect-wiring")
    const all = (Object.keys(cases) as Array<CaseName>)
      .filter((name) => name.startsWith("start"))
      .map((name) => ({ name: name.slice("start ".length), ...of(name) }))
      .sort((a, b) => a.warm - b.warm)
    table(
      ["start 1,000 services", "warm, ms", "÷ effect-wiring", "cold, ms", "÷ effect-wiring"],
      all.map(({ name, warm, cold }) => [
        name,
        figure(warm),
        figure(warm / ours.warm),
        figure(cold),
        figure(cold / ours.cold),
      ]),
    )
    const peer = all.find(({ name }) => !/effect-wiring|loop/.test(name))!
    atLeast(
      `start 1,000, against the fastest peer (${peer.name})`,
      peer.warm / ours.warm,
      3,
      `${figure(ours.warm)} ms, ${figure(peer.warm)} ms`,
    )
  },
  stop() {
    const of = measure("stop")
    const [ours, hand, large] = [of("stop effect-wiring"), of("stop hand-wired Effect"), of("stop 10,000")]
    atLeast(
      "start and stop 1,000 with finalizers, against hand-wired Effect",
      hand.warm / ours.warm,
      1.5,
      `${figure(ours.warm)} ms, ${figure(hand.warm)} ms`,
    )
    atMost(
      "the same with 10,000, time against 1,000",
      large.warm / ours.warm,
      12,
      `${figure(large.warm)} ms; hand-wired ${figure(of("stop 10,000, hand-wired").warm / hand.warm)}×`,
    )
    atMost(
      "the same with 10,000, memory against 1,000",
      large.heap / ours.heap,
      12,
      `${figure(large.heap / 1e6)} MB, ${figure(ours.heap / 1e6)} MB`,
    )
  },
  request() {
    const of = measure("request")
    const each = (name: CaseName) => (of(name).warm * 1000) / requestCount
    const ours = each("request effect-wiring")
    for (const peer of ["Effect.provide", "awilix"] as const) {
      const theirs = each(`request ${peer}`)
      atLeast(
        `a request lifetime of 5 services, against ${peer}`,
        theirs / ours,
        3,
        `${figure(ours)} µs, ${figure(theirs)} µs; a bare scope ${figure(each("request a bare scope"))} µs`,
      )
    }
  },
  wait() {
    const of = measure("wait")
    const [ours, hand, path] = [
      of("wait effect-wiring").warm,
      of("wait hand-wired Effect").warm,
      criticalPath(),
    ]
    atMost(
      "start with uneven I/O, against the critical path",
      ours / path,
      1.1,
      `${figure(ours)} ms, ${path} ms; hand-wired ${figure(hand)} ms`,
    )
  },
  async types() {
    const graph = makeGraph(1000)
    const sources = [
      source(graph, "by hand"),
      source(graph, "declared"),
      source(graph, "declared", graph.at(-1)![0]),
    ]
    for (const compiler of compilers) {
      const times: Array<Array<number>> = [[], [], []]
      for (let round = 0; round < rounds; round++) {
        for (const [index, text] of sources.entries()) {
          const { diagnostics, checkSeconds } = await compile({ "app.ts": text }, { compiler, built: true })
          if (diagnostics.length !== (index === 2 ? 1 : 0))
            throw new Error(`Unexpected: ${JSON.stringify(diagnostics)}`)
          times[index]!.push(checkSeconds)
        }
      }
      const [hand, sound, faulty] = times.map((each) => Math.min(...each)) as [number, number, number]
      atMost(
        `type-check 1,000, TypeScript ${compiler}, against hand-wired`,
        sound / hand,
        1.3,
        `${figure(sound)} s, ${figure(hand)} s`,
      )
      atMost("the same with one fault", faulty / hand, 2, `${figure(faulty)} s`)
    }
  },
  size() {
    atMost(
      "`Provider` and `Wiring`, minified and gzipped",
      sizeOf("Provider", "Wiring") / 1000,
      5,
      `${figure(sizeOf("Provider", "Wiring", "Environment") / 1000)} kB with \`Environment\``,
      " kB",
    )
  },
}

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts)
const unknown = wanted.find((name) => !Object.hasOwn(parts, name))
if (unknown) throw new Error(`${unknown} is not one of: ${Object.keys(parts).join(", ")}`)
console.log(
  `Node ${process.versions.node}, ${availableParallelism()} cores of ${cpus()[0]?.model}, best of ${rounds} rounds`,
)
for (const name of wanted) await parts[name]!()
table(["work", "target", "measured", ""], targets)
