/** Imports two lists of modules, each separated by commas, and prints the CPU time of the first and of both. */
import { cpuTime } from "./child.ts"

const start = cpuTime()
const times: Array<number> = []
for (const list of process.argv.slice(2)) {
  await Promise.all(list.split(",").map((module) => import(module)))
  times.push(cpuTime() - start)
}
console.log(JSON.stringify(times))
