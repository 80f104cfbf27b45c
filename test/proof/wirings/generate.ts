/** Makes a random wiring: first one that is meant to be sound, then often one edit that may break it. */
import { arrange } from "./arrange.ts"
import { Draft, shownBy } from "./draft.ts"
import { edits } from "./edits.ts"
import type { Case } from "./model.ts"
import { Random } from "./random.ts"

export const generate = (seed: number): Case => {
  const random = new Random(seed)
  const draft = new Draft(random)
  const environment = random.percent(15) ? "production" : undefined
  const outside = !environment && random.percent(20) ? [draft.ordinary()] : []
  const top = draft.application(outside)
  const provided = top.entries.flatMap(shownBy)
  const roots = random.percent(25)
    ? [...new Set([random.one(provided)!, ...random.some(provided, 2)])]
    : undefined

  const boundary = { roots, environment }
  const edit = random.percent(65) ? random.one(edits(draft, top, boundary)) : undefined
  const finish = edit?.()
  const wiring = arrange(draft, top, edit?.name === "includeElsewhere")
  return {
    seed,
    wiring: finish ? finish(wiring) : wiring,
    roots,
    outside,
    environment: outside.length === 0 ? boundary.environment : undefined,
    packaged: random.percent(25) ? random.one([0.5, 0.8, 1, 1]) : undefined,
  }
}
