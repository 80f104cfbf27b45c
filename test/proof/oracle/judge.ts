/**
 * What a wiring should do, worked out from the documented rules by plain search. It shares no code with the
 * checker or the planner, and cares nothing for speed.
 */
import { type Case, isOpener, logLine } from "../wirings/model.ts"
import type { Opening, Verdict } from "./verdict.ts"
import type { Item } from "./items.ts"
import { Findings } from "./findings.ts"
import { Level } from "./level.ts"
import { check, checkNeed } from "./rules.ts"

const isSilent = ({ kind, form, needs, optional, source }: Item) =>
  ["given", "collection", "lifetime"].includes(kind) ||
  (kind !== "wrapper" &&
    kind !== "choice" &&
    form === "value" &&
    source!.provides.length === 1 &&
    needs.length + optional.length === 0)

const open = (level: Level, roots?: Array<string>): Opening => {
  const direct = roots?.flatMap((key) => level.chain(key)) ?? level.items
  const needed = [...direct, ...level.reach(direct)]
  const everything = needed.some((item) => level.buildsInOrder(item) || level.isUnsure(item))
  const log = level.items
    .filter((item) => (everything || needed.includes(item)) && !isSilent(item))
    .flatMap((item) => {
      const got = [...item.needs, ...item.optional].map((key) => [key, level.value(key)])
      if (item.kind === "wrapper") got.push(["inner", level.value(item.provides[0]!, item)])
      const chosen = item.kind === "choice" ? open(level.under(item)[item.chosen!]!).log : []
      return [logLine(item.id, Object.fromEntries(got)), ...chosen]
    })
  const exposed = roots ?? level.items.flatMap((item) => item.provides)
  return {
    services: Object.fromEntries(exposed.map((key) => [key, level.value(key)])),
    lifetimes: Object.fromEntries(
      exposed.filter(isOpener).map((key) => [key, open(level.under(level.chain(key)[0]!)[0]!)]),
    ),
    log: log.toSorted(),
  }
}

export const judge = ({ wiring, roots, outside, environment }: Case): Verdict => {
  const found = new Findings()
  const level = new Level(found.flatten(wiring), outside)
  check(level, roots === undefined, environment, found)
  for (const key of roots ?? []) checkNeed(level, key, true, true, found)
  const { faults, ambiguous, builtFirst } = found
  return { faults, ambiguous, builtFirst, expected: faults.length === 0 ? open(level, roots) : undefined }
}
