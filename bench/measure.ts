/** Times the case named on the command line, and prints a `Measured` as JSON. */
import { setImmediate } from "node:timers/promises"
import { type CaseName, cases } from "./cases.ts"
import { median } from "./median.ts"

export interface Measured {
  /** The first run in the process, in milliseconds. Imports are not counted. */
  readonly cold: number
  /** The mean of a second's runs after a second's warm-up. A mean counts garbage collection; a median would not. */
  readonly warm: number
  /** The bytes on the heap while the application is up. */
  readonly heap: number
}

const name = process.argv[2] as CaseName
const { work, expected } = await cases[name]()

const once = async (whileUp?: () => void) => {
  const start = performance.now()
  const result = await work(whileUp)
  const time = performance.now() - start
  if (result !== expected) throw new Error(`${name} gave ${result}, not ${expected}`)
  return time
}

const meanOfASecond = async () => {
  let [total, runs] = [0, 0]
  for (; total < 1000; runs++) total += await once()
  return total / runs
}

const heapUsed = () => {
  globalThis.gc!()
  return process.memoryUsage().heapUsed
}

const cold = await once()
await meanOfASecond()
const warm = await meanOfASecond()
const [up, down]: [Array<number>, Array<number>] = [[], []]
for (let run = 0; run < (name.startsWith("stop") ? 7 : 0); run++) {
  await once(() => up.push(heapUsed()))
  await setImmediate()
  down.push(heapUsed())
}
// V8 often holds on to part of a finished run for a while, so the least is the baseline.
const heap = up.length > 0 ? median(up) - Math.min(...down) : 0
console.log(JSON.stringify({ cold, warm, heap } satisfies Measured))
