/** A graph as TypeScript source, wired in one of several ways. It exports `last`, an Effect of the last value. */
import { type Graph, inTiers } from "./graph.ts"

export type Style = "declared" | "plain" | "modules" | "by hand"

const sum = (needs: ReadonlyArray<number>, read: (need: number) => string) =>
  ["1", ...needs.map((need) => `${read(need)}.n`)].join(" + ")

const provider = (needs: ReadonlyArray<number>, index: number) => {
  const fields = needs.map((need) => `s${need}`).join(", ")
  const declared = needs.map((need) => `s${need}: S${need}`).join(", ")
  return `Provider.sync(S${index}, { ${declared} }, (${fields && `{ ${fields} }`}) => ({ n: ${sum(needs, (need) => `s${need}`)} }))`
}

const layer = (needs: ReadonlyArray<number>, index: number) =>
  needs.length === 0
    ? `Layer.sync(S${index}, () => ({ n: 1 }))`
    : `Layer.effect(S${index}, Effect.gen(function* () { return { n: ${sum(needs, (need) => `(yield* S${need})`)} } }))`

const byHand = (names: ReadonlyArray<string | undefined>) =>
  inTiers(names)
    .map((tier, index) => {
      const merged = `Layer.mergeAll(${tier.filter(Boolean).join(", ")})`
      return `const tier${index} = ${index === 0 ? merged : `Layer.provideMerge(${merged}, tier${index - 1})`}`
    })
    .join("\n") + "\nconst app = tier9"

const moduleSize = 20

/** Modules of twenty services. Each exposes those that something else needs, and the graph's last. */
const inModules = (graph: Graph, names: ReadonlyArray<string | undefined>) => {
  const needed = new Set([...graph.flat(), graph.length - 1])
  const modules = Array.from({ length: Math.ceil(graph.length / moduleSize) }, (_, module) => {
    const own = [...graph.keys()].slice(module * moduleSize, (module + 1) * moduleSize)
    const entries = own.flatMap((index) => names[index] ?? []).join(", ")
    const exposes = own.flatMap((index) => (names[index] && needed.has(index) ? `S${index}` : [])).join(", ")
    return `const m${module} = Module.make("M${module}", { wiring: Wiring.make(${entries}), exposes: [${exposes}] })`
  })
  return [...modules, listed(modules.map((_, module) => `m${module}`))].join("\n")
}

const listed = (names: ReadonlyArray<string | undefined>) =>
  `const app = Wiring.toLayer(Wiring.make(${names.filter(Boolean).join(", ")}))`

/** `without` is the index of a service whose provider is left out. */
export const source = (graph: Graph, style: Style, without?: number): string => {
  const names = graph.map((_, index) => (index === without ? undefined : `p${index}`))
  const last = graph.length - 1
  return [
    'import { Context, Effect, Layer } from "effect"',
    style === "by hand"
      ? ""
      : `import { ${style === "modules" ? "Module, " : ""}Provider, Wiring } from "effect-wiring"`,
    ...graph.map(
      (_, index) => `class S${index} extends Context.Service<S${index}, { n: number }>()("S${index}") {}`,
    ),
    ...graph.map(
      (needs, index) =>
        `const p${index} = ${(style === "declared" || style === "modules" ? provider : layer)(needs, index)}`,
    ),
    style === "by hand" ? byHand(names) : style === "modules" ? inModules(graph, names) : listed(names),
    `export const last: Effect.Effect<number> = Effect.provide(S${last}.useSync(({ n }) => n), app)`,
  ].join("\n")
}
