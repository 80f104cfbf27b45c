/** Turns samples into the Markdown tables of `docs/performance.md`. */
import { readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { root } from "../scripts/sources.js"
import type { Group, Row, Samples } from "./group.ts"
import { median, quantile } from "./statistics.ts"

export type Results = ReadonlyMap<string, Samples>

const figure = (value: number) => value.toLocaleString("en", { maximumSignificantDigits: 3 })
const ratio = (value: number) => value.toFixed(2)

const table = (head: Array<string>, rows: Array<Array<string>>): string => {
  const widths = head.map((title, column) =>
    Math.max(3, title.length, ...rows.map((row) => row[column]!.length)),
  )
  return [head, widths.map((width) => "-".repeat(width)), ...rows]
    .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column]!)).join(" | ")} |`)
    .join("\n")
}

/** Every case of a group that was measured. */
export const details = ({ title, columns, cases }: Group, results: Results): string =>
  table(
    [title, ...Object.values(columns).map((column) => `${column.title}, ${column.unit}`)],
    cases
      .filter((name) => results.has(name))
      .map((name) => [
        name,
        ...Object.keys(columns).map((column) => figure(median(results.get(name)![column]!))),
      ]),
  )

export const summaryRow = (id: string, { columns }: Group, row: Row, results: Results): Array<string> => {
  const [column, { unit }] = Object.entries(columns)[0]!
  const ours = results.get(row.ours)![column]!
  const withUnit = (samples: Array<number>) => `${figure(median(samples))} ${unit}`.replace(" a second", "/s")
  if (row.peer === undefined) return [row.work, withUnit(ours), "", "", "", `\`${id}\``]
  const peer = results.get(row.peer)![column]!
  // Whatever slows the machine for a while slows both figures of a turn.
  const pairs = ours.map((each, turn) => each / peer[turn]!)
  return [
    row.work,
    withUnit(ours),
    `${row.peer}: ${withUnit(peer)}`,
    `${ratio(median(pairs))}×`,
    pairs.length > 1 ? `${ratio(quantile(pairs, 0.25))}–${ratio(quantile(pairs, 0.75))}` : "",
    `\`${id}\``,
  ]
}

export const summary = (rows: Array<Array<string>>): string =>
  table(["work", "effect-wiring", "peer", "ours ÷ peer", "spread", "row"], rows)

/** Puts `text` in place of the page's section "Results". */
export const writePage = (text: string): void => {
  const page = join(root, "docs/performance.md")
  const parts = readFileSync(page, "utf8").split(/(?<=^## Results\n)[^]*?(?=^## )/m)
  if (parts.length !== 2) throw new Error(`${page} needs one section "Results", and another after it`)
  writeFileSync(page, parts.join(`\n${text}\n\n`))
}
