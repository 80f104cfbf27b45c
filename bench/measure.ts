/** Times the case named on the command line, and prints a `Measured` as JSON. */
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
const heaps: Array<number> = []
for (let run = 0; run < (name.startsWith("stop") ? 3 : 0); run++) {
  const before = heapUsed()
  await once(() => heaps.push(heapUsed() - before))
}
console.log(JSON.stringify({ cold, warm, heap: median(heaps) } satisfies Measured))
