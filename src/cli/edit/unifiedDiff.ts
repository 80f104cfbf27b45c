/** Prints a change to a file as a unified diff. */
import { readFileSync } from "node:fs"
import { displayPath } from "../source/paths.ts"
import { byteOrderMark, type FileChange } from "./edits.ts"

interface Line {
  readonly sign: " " | "-" | "+"
  readonly text: string
}

/** Keeps a longest run of lines that both have. */
const diffLines = (before: ReadonlyArray<string>, after: ReadonlyArray<string>): Array<Line> => {
  const common = Array.from({ length: before.length + 1 }, () => new Uint32Array(after.length + 1))
  for (let i = before.length - 1; i >= 0; i--) {
    for (let j = after.length - 1; j >= 0; j--) {
      common[i]![j] =
        before[i] === after[j] ? common[i + 1]![j + 1]! + 1 : Math.max(common[i + 1]![j]!, common[i]![j + 1]!)
    }
  }
  const lines: Array<Line> = []
  for (let i = 0, j = 0; i < before.length || j < after.length;) {
    if (before[i] === after[j]) {
      lines.push({ sign: " ", text: before[i]! })
      i++
      j++
    } else if (j === after.length || (i < before.length && common[i + 1]![j]! >= common[i]![j + 1]!)) {
      lines.push({ sign: "-", text: before[i]! })
      i++
    } else {
      lines.push({ sign: "+", text: after[j]! })
      j++
    }
  }
  return lines
}

const context = 3

/** In the unified format, which `git apply` and `patch -p1` take. */
export const diffOf = ({ file, before, after }: FileChange): string => {
  const prefix = readFileSync(file, "utf8").startsWith(byteOrderMark) ? byteOrderMark : ""
  const split = (text: string) => (prefix + text).match(/[^\n]*\n|[^\n]+/g) ?? []
  const lines = diffLines(split(before), split(after))
  const hunks: Array<[from: number, to: number]> = []
  lines.forEach(({ sign }, at) => {
    if (sign === " ") return
    const last = hunks.at(-1)
    if (last && at - context <= last[1]) last[1] = at + context + 1
    else hunks.push([Math.max(0, at - context), at + context + 1])
  })
  const range = (from: number, to: number, without: string) => {
    const count = (part: Array<Line>) => part.filter(({ sign }) => sign !== without).length
    return `${count(lines.slice(0, from)) + 1},${count(lines.slice(from, to))}`
  }
  const body = hunks.flatMap(([from, to]) => [
    `@@ -${range(from, to, "+")} +${range(from, to, "-")} @@\n`,
    ...lines
      .slice(from, to)
      .map(({ sign, text }) => sign + text + (text.endsWith("\n") ? "" : "\n\\ No newline at end of file\n")),
  ])
  return `--- a/${displayPath(file)}\n+++ b/${displayPath(file)}\n${body.join("")}`
}
