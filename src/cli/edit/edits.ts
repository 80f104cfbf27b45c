/** Changes to the text of files: making them, showing them and saving them. */
import { accessSync, constants, readFileSync, writeFileSync } from "node:fs"
import { relative, sep } from "node:path"
import type { Node } from "typescript/ast"

/** Puts `text` in the place of a range. Edits at one position keep their order. */
export interface Edit {
  readonly start: number
  readonly end: number
  readonly text: string
}

/** A file's text as the compiler read it, without a byte-order mark, and what it is to be. */
export interface Change {
  readonly file: string
  readonly before: string
  readonly after: string
}

export const applied = (text: string, edits: ReadonlyArray<Edit>): string => {
  let at = 0
  const pieces = edits
    .toSorted((a, b) => a.start - b.start || a.end - b.end)
    .map((edit) => {
      const kept = text.slice(at, Math.max(at, edit.start))
      at = Math.max(at, edit.end)
      return kept + edit.text
    })
  return pieces.join("") + text.slice(at)
}

const precedes = (first: string, second: string): boolean => first.toLowerCase() <= second.toLowerCase()

/** Edits a list that is not empty in place, which keeps its comments, its line breaks and its order if it is sorted. */
export const relisted = (
  text: string,
  nodes: ReadonlyArray<Node>,
  isStale: (node: Node) => boolean,
  added: ReadonlyArray<string>,
): Array<Edit> => {
  const last = nodes.at(-1)
  if (!last) return []
  const commaAfter = (node: Node) => /^\s*,/.exec(text.slice(node.end))?.[0].length ?? 0
  const gap = /\r?\n[ \t]*$/.exec(text.slice(last.pos, last.getStart()))?.[0] ?? " "
  const anchor = nodes.findLast((node) => !isStale(node))
  const removed = nodes.filter(isStale).map((node): Edit => {
    const end = node.end + commaAfter(node)
    const isAlone = text.slice(node.pos, node.getStart()).trim() === ""
    const isLeading = anchor && node.pos < nodes.find((each) => !isStale(each))!.pos && gap === " "
    if (isLeading)
      return { start: node.getStart(), end: end + /^ */.exec(text.slice(end))![0].length, text: "" }
    return { start: isAlone ? node.pos : node.getStart(), end, text: "" }
  })
  if (!anchor) {
    const first = nodes[0]!
    const lead = /^\s*/.exec(text.slice(first.pos))![0]
    return [
      { start: first.pos, end: first.pos, text: added.length > 0 ? lead + added.join(`,${gap}`) : "" },
      ...removed,
    ]
  }
  const kept = nodes.filter((node) => !isStale(node))
  const isSorted =
    kept.length > 1 && kept.every((node, at) => at === 0 || precedes(kept[at - 1]!.getText(), node.getText()))
  const nextOf = (name: string) =>
    isSorted ? kept.find((node) => precedes(name, node.getText())) : undefined
  const inserted = added.flatMap((name) => {
    const start = nextOf(name)?.getStart()
    return start === undefined ? [] : [{ start, end: start, text: `${name},${gap}` }]
  })
  const spare = anchor !== last && commaAfter(last) === 0 ? commaAfter(anchor) : 0
  const more = added
    .filter((name) => !nextOf(name))
    .map((name) => `,${gap}${name}`)
    .join("")
  return [{ start: anchor.end, end: anchor.end + spare, text: more }, ...inserted, ...removed]
}

export const shown = (file: string): string => relative(process.cwd(), file).split(sep).join("/")

const mark = "\uFEFF"

/** Writes all of the changes, once it is known that each can be written. */
export const save = (changes: ReadonlyArray<Change>): void => {
  const texts = changes.map(({ file, before, after }) => {
    const bytes = readFileSync(file)
    const prefix = bytes.toString().startsWith(mark) ? mark : ""
    if (!bytes.equals(Buffer.from(prefix + before))) {
      throw new Error(`${shown(file)} is not UTF-8, or has changed since it was read; no file was touched`)
    }
    accessSync(file, constants.W_OK)
    return prefix + after
  })
  changes.forEach(({ file }, at) => writeFileSync(file, texts[at]!))
}

interface Line {
  readonly sign: " " | "-" | "+"
  readonly text: string
}

/** Keeps a longest run of lines that both have. */
const compared = (before: ReadonlyArray<string>, after: ReadonlyArray<string>): Array<Line> => {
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
      lines.push({ sign: " ", text: before[i++]! })
      j++
    } else if (j === after.length || (i < before.length && common[i + 1]![j]! >= common[i]![j + 1]!)) {
      lines.push({ sign: "-", text: before[i++]! })
    } else lines.push({ sign: "+", text: after[j++]! })
  }
  return lines
}

const context = 3

/** In the unified format, which `git apply` and `patch -p1` take. */
export const diffOf = ({ file, before, after }: Change): string => {
  const prefix = readFileSync(file, "utf8").startsWith(mark) ? mark : ""
  const split = (text: string) => (prefix + text).match(/[^\n]*\n|[^\n]+/g) ?? []
  const lines = compared(split(before), split(after))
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
  return `--- a/${shown(file)}\n+++ b/${shown(file)}\n${body.join("")}`
}
