/**
 * Runs the benchmark and prints its tables as Markdown. Each argument names a group, or a row as `group:row`.
 * `--write` alone runs all, and puts the summary in `docs/performance.md`.
 */
import { availableParallelism, cpus } from "node:os"
import type { Group, Samples } from "./group.ts"
import { http } from "./groups/http.ts"
import { imports } from "./groups/imports.ts"
import { size } from "./groups/size.ts"
import { layers, providers, request, stop, wait } from "./groups/timed.ts"
import { types } from "./groups/types.ts"
import { details, type Results, summary, summaryRow, writePage } from "./report.ts"

const groups: Record<string, Group> = {
  layers,
  providers,
  stop,
  wait,
  request,
  http,
  import: imports,
  "types-7": types("7"),
  "types-5.9": types("5.9"),
  size,
}

const refuse = (message: string): never => {
  console.error(message)
  process.exit(2)
}

const rounds = Number(process.env.ROUNDS ?? 3)
if (!Number.isInteger(rounds) || rounds < 1)
  refuse(`ROUNDS must be a whole number from 1, not "${process.env.ROUNDS}"`)

const known = Object.entries(groups).map(([name, { rows }]) => [
  name,
  ...Object.keys(rows).map((row) => `${name}:${row}`),
])
const args = process.argv.slice(2)
const write = args.includes("--write")
if (write && args.length > 1) refuse("--write takes no group or row, as the page holds one whole run")
const wanted = args.length > 0 && !write ? args : Object.keys(groups)
const unknown = wanted.find((name) => !known.flat().includes(name))
if (unknown !== undefined)
  refuse(
    `"${unknown}" is neither a group nor a row. They are:\n${known.map((names) => names.join(" ")).join("\n")}`,
  )

const measure = async (group: Group, cases: ReadonlyArray<string>): Promise<Results> => {
  const results = new Map<string, Samples>(cases.map((name) => [name, {}]))
  const record = (name: string, figures: Readonly<Record<string, number>>) => {
    for (const [column, value] of Object.entries(figures)) (results.get(name)![column] ??= []).push(value)
  }
  await group.measure(cases, record, rounds)
  return results
}

const summaryRows: Array<Array<string>> = []
const tables: Array<string> = []
for (const [name, group] of Object.entries(groups)) {
  const isWhole = wanted.includes(name)
  const rows = Object.entries(group.rows).filter(([row]) => isWhole || wanted.includes(`${name}:${row}`))
  if (rows.length === 0) continue
  const cases = group.cases.filter(
    (each) => isWhole || rows.some(([, row]) => each === row.ours || each === row.peer),
  )
  const start = performance.now()
  try {
    const results = await measure(group, cases)
    summaryRows.push(...rows.map(([id, row]) => summaryRow(`${name}:${id}`, group, row, results)))
    tables.push(details(group, results))
    console.error(`${name} took ${Math.round((performance.now() - start) / 1000)} s`)
  } catch (error) {
    // What the other groups measured is still worth printing.
    console.error(`${name} failed:`, error)
    process.exitCode = 1
  }
}

const machine = `Node ${process.versions.node}, ${availableParallelism()} cores of ${cpus()[0]?.model.trim()}`
const text = `Measured on ${machine}, with \`ROUNDS=${rounds}\`.\n\n${summary(summaryRows)}`
console.log([text, ...tables].join("\n\n"))
if (write && process.exitCode) console.error("The page is left as it was, as a group failed")
else if (write) writePage(text)
