/** Times one case for its parent. Run by hand, as under a profiler, it prints the case's time for five seconds. */
import { setImmediate } from "node:timers/promises"
import { type Case, cases } from "./cases.ts"
import { answer, cpuTime } from "./child.ts"
import { median } from "./statistics.ts"

const [group = "", name = ""] = process.argv.slice(2)
const all: Record<string, Record<string, () => Promise<Case>>> = cases
const load = all[group]?.[name]
if (!load) {
  const known = Object.entries(all).flatMap(([each, names]) =>
    Object.keys(names).map((n) => `${each} "${n}"`),
  )
  console.error(`Name one of these cases:\n${known.join("\n")}`)
  process.exit(2)
}
const { work, expected } = await load()

const run = async (whileUp?: () => void) => {
  const result = await work(whileUp)
  if (result !== expected) throw new Error(`${name} gave ${result}, not ${expected}`)
}

/** The mean time of the runs that fill `budget`. A mean counts garbage collection; a median would not. */
const mean = async (budget: number, clock = cpuTime) => {
  const start = clock()
  for (let runs = 1; ; runs++) {
    await run()
    const time = clock() - start
    if (time >= budget) return time / runs
  }
}

const heapUsed = () => {
  globalThis.gc!()
  return process.memoryUsage().heapUsed
}

const questions = {
  elapsed: () => mean(0, () => performance.now()),
  warmUp: () => mean(1500),
  turn: () => mean(100),
  /** The bytes on the heap while the application is up. */
  async heap() {
    const [up, down]: [Array<number>, Array<number>] = [[], []]
    for (let count = 0; count < 3; count++) {
      await run(() => up.push(heapUsed()))
      await setImmediate()
      down.push(heapUsed())
    }
    // V8 often holds on to part of a finished run for a while, so the least is the baseline.
    return median(up) - Math.min(...down)
  },
}
export type Questions = typeof questions

if (process.send) answer(questions)
else for (let second = 0; second < 5; second++) console.log(`${(await mean(1000)).toPrecision(3)} ms`)
