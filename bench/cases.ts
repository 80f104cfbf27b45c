/** The work that `measure.ts` times, by group. A case imports only its own contender. */
import { type Contender, loop } from "./contender.ts"
import type { Exposure } from "./effects.ts"
import { makeGraph, seeded } from "./graph.ts"

export interface Case {
  readonly work: (whileUp?: () => void) => number | Promise<number>
  readonly expected: number
}

export const requestCount = 100

const effects = () => import("./effects.ts")
const containers = () => import("./containers.ts")

const on = (size: number, contender: Contender): Case => {
  const graph = makeGraph(size)
  return { work: contender(graph), expected: loop(graph)() }
}

const slowGraph = makeGraph(100)
const random = seeded(7)
/** Most waits are short and a few are long, as with real I/O. */
const delays = slowGraph.map(() => Math.round(10 + 140 * random() ** 3))

export const criticalPath = (): number => {
  const ready: Array<number> = []
  slowGraph.forEach((needs, index) =>
    ready.push(delays[index]! + Math.max(0, ...needs.map((need) => ready[need]!))),
  )
  return Math.max(...ready)
}

const requests = (work: Case["work"]): Case => ({ work, expected: requestCount * 6 })

const inEffect = (way: "wired" | "byHand" | "bare", exposure: Exposure) => async () =>
  requests((await effects()).requests(way, exposure, makeGraph(1000), requestCount))

export const cases = {
  layers: {
    "plain layers": async () => on(1000, (await effects()).start("plain")),
    "declared layers": async () => on(1000, (await effects()).start("declared")),
    "by hand, in tiers": async () => on(1000, (await effects()).start("byHand")),
    "by hand, one by one": async () => on(1000, (await effects()).start("chained")),
  },
  providers: {
    "effect-wiring": async () => on(1000, (await effects()).start("wired")),
    "effect-wiring, with a plain layer listed": async () => on(1000, (await effects()).startWithLayer),
    tsyringe: async () => on(1000, (await containers()).tsyringe),
    "typed-inject": async () => on(1000, (await containers()).typedInject),
    awilix: async () => on(1000, (await containers()).awilix),
    inversify: async () => on(1000, (await containers()).inversify),
    NestJS: async () => on(1000, (await containers()).nest),
    "a loop in a layer": async () => on(1000, (await effects()).startUnchecked),
  },
  stop: {
    "1,000 providers": async () => on(1000, (await effects()).startAndStop("wired")),
    "1,000 by hand": async () => on(1000, (await effects()).startAndStop("byHand")),
    "10,000 providers": async () => on(10_000, (await effects()).startAndStop("wired")),
    "10,000 by hand": async () => on(10_000, (await effects()).startAndStop("byHand")),
  },
  request: {
    "a lifetime": inEffect("wired", "all"),
    "a lifetime, under `roots`": inEffect("wired", "roots"),
    "an awilix scope": async () =>
      requests((await containers()).awilixRequests(makeGraph(1000), requestCount)),
    "Effect.provide": inEffect("byHand", "all"),
    "Effect.provide, under `roots`": inEffect("byHand", "roots"),
    "a bare scope": inEffect("bare", "all"),
  },
  wait: {
    providers: async () => on(100, (await effects()).startWaiting("wired", delays)),
    "by hand, in tiers": async () => on(100, (await effects()).startWaiting("byHand", delays)),
  },
} satisfies Record<string, Record<string, () => Promise<Case>>>
