/** Changes to the text of files: making them and saving them. */
import { accessSync, constants, readFileSync, writeFileSync } from "node:fs"
import type { Node } from "typescript/ast"
import { displayPath } from "../source/paths.ts"

export interface Range {
  readonly start: number
  readonly end: number
}

export const covers = ({ start, end }: Range, position: number): boolean =>
  start <= position && position < end

/** Puts `text` in the place of a range. Edits at one position keep their order. */
export interface Edit {
  readonly start: number
  readonly end: number
  readonly text: string
}

/** A file's text as the compiler read it, without a byte-order mark, and what it is to be. */
export interface FileChange {
  readonly file: string
  readonly before: string
  readonly after: string
}

export const applyEdits = (text: string, edits: ReadonlyArray<Edit>): string => {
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
export const editList = (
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

export const byteOrderMark = "\uFEFF"

/** Writes all of the changes, once it is known that each can be written. */
export const save = (changes: ReadonlyArray<FileChange>): void => {
  const texts = changes.map(({ file, before, after }) => {
    const bytes = readFileSync(file)
    const prefix = bytes.toString().startsWith(byteOrderMark) ? byteOrderMark : ""
    if (!bytes.equals(Buffer.from(prefix + before))) {
      throw new Error(
        `${displayPath(file)} is not UTF-8, or has changed since it was read; no file was touched`,
      )
    }
    accessSync(file, constants.W_OK)
    return prefix + after
  })
  changes.forEach(({ file }, at) => writeFileSync(file, texts[at]!))
}
