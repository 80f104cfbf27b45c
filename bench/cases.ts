/** What is timed. Each case runs in a process of its own, so that no contender shapes another's compiled code. */
import { type Contender, loop } from "./contender.ts"
import { makeGraph, seeded } from "./graph.ts"

export interface Case {
  readonly work: (whileUp?: () => void) => number | Promise<number>
  readonly expected: number
}

export const requestCount = 1000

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

export const cases = {
  "start effect-wiring": async () => on(1000, (await effects()).start("wired")),
  "start effect-wiring, with a plain layer listed": async () => on(1000, (await effects()).startWithLayer),
  "start hand-wired Effect": async () => on(1000, (await effects()).start("byHand")),
  "start typed-inject": async () => on(1000, (await containers()).typedInject),
  "start awilix": async () => on(1000, (await containers()).awilix),
  "start inversify": async () => on(1000, (await containers()).inversify),
  "start tsyringe": async () => on(1000, (await containers()).tsyringe),
  "start NestJS": async () => on(1000, (await containers()).nest),
  "start a loop in a layer": async () => on(1000, (await effects()).startUnchecked),
  "start a plain loop": async () => on(1000, loop),
  "stop effect-wiring": async () => on(1000, (await effects()).startAndStop("wired")),
  "stop hand-wired Effect": async () => on(1000, (await effects()).startAndStop("byHand")),
  "stop 10,000": async () => on(10_000, (await effects()).startAndStop("wired")),
  "stop 10,000, hand-wired": async () => on(10_000, (await effects()).startAndStop("byHand")),
  "request effect-wiring": async () =>
    requests((await effects()).requests("wired", makeGraph(1000), requestCount)),
  "request Effect.provide": async () =>
    requests((await effects()).requests("byHand", makeGraph(1000), requestCount)),
  "request a bare scope": async () =>
    requests((await effects()).requests("bare", makeGraph(1000), requestCount)),
  "request awilix": async () => requests((await containers()).awilixRequests(makeGraph(1000), requestCount)),
  "wait effect-wiring": async () => on(100, (await effects()).startWaiting("wired", delays)),
  "wait hand-wired Effect": async () => on(100, (await effects()).startWaiting("byHand", delays)),
} satisfies Record<string, () => Promise<Case>>

export type CaseName = keyof typeof cases
