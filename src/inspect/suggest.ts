import { notOneOf, pickName } from "../internal/model/pick.ts"

/** The one of `names` that `input` spells. Throws if there is none. */
export const environmentNamed = (names: ReadonlyArray<string>, input: string): string => {
  const name = pickName(names, input)
  if (name === undefined) throw new Error(`The environment is ${notOneOf(names, input)}`)
  return name
}

/** `app/storage/Db` gives `Db`. */
export const lastSegment = (key: string): string => key.slice(key.lastIndexOf("/") + 1)

/** Up to three of `names` that `input` may be a typo or a part of, the closest first. */
export const closest = (names: ReadonlyArray<string>, input: string): Array<string> => {
  const wanted = input.toLowerCase()
  const limit = Math.max(1, Math.floor(wanted.length / 3))
  const score = (name: string): number => {
    const typos = Math.min(distance(wanted, name), distance(wanted, lastSegment(name)))
    return typos <= limit ? typos : name.includes(wanted) ? limit + name.length : Infinity
  }
  return names
    .map((name) => ({ name, score: score(name.toLowerCase()) }))
    .filter(({ score }) => score < Infinity)
    .sort((a, b) => a.score - b.score)
    .slice(0, 3)
    .map(({ name }) => name)
}

/** The edits between two words, where swapping two neighbouring letters is one. */
const distance = (a: string, b: string): number => {
  let older: Array<number> = []
  let last = Array.from({ length: b.length + 1 }, (_, index) => index)
  for (let i = 1; i <= a.length; i++) {
    const row = [i]
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]
      const replaced = last[j - 1]! + (a[i - 1] === b[j - 1] ? 0 : 1)
      row[j] = Math.min(last[j]! + 1, row[j - 1]! + 1, replaced, swapped ? older[j - 2]! + 1 : Infinity)
    }
    older = last
    last = row
  }
  return last[b.length]!
}
