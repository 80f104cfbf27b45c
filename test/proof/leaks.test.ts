import { Cause } from "effect"
import * as fc from "fast-check"
import { expect, test } from "vitest"
import { kinds, mishaps, places, trials, uses } from "./leaks/graph.ts"
import { perform } from "./leaks/perform.ts"
import { graphs, seed, timeLimit } from "./settings.ts"

const holders = [...kinds.filter((kind) => kind !== "sync" && kind !== "lifetime"), "program"]
const everySituation = [
  ...uses,
  ...[...mishaps, ...holders].flatMap((what) => places.map((place) => `${what} ${place}`)),
]

test(
  "whatever goes wrong, each resource is released exactly once, and after those that need it",
  async ({ annotate }) => {
    const seen = new Set<string>()
    let resources = 0
    const property = fc.asyncProperty(trials, async (trial) => {
      const { breaches, exit, struck, usesBegun, acquired } = await perform(trial)
      expect(breaches, breaches.join("; ")).toEqual([])
      if (struck.length === 0 && trial.interruptAfter === undefined) expect(exit._tag).toBe("Success")
      const errors =
        exit._tag === "Failure" && !Cause.hasInterruptsOnly(exit.cause) ? Cause.prettyErrors(exit.cause) : []
      for (const { message } of errors) expect(message).toBe("injected")

      // Only the graphs in which a mishap was reached count towards the total.
      fc.pre(struck.length > 0)
      for (const { mishap, place, kind } of struck) seen.add(`${mishap} ${place}`).add(`${kind} ${place}`)
      for (const use of usesBegun) seen.add(use)
      resources += acquired
    })
    await fc.assert(property, { seed, numRuns: graphs, timeout: 30_000, includeErrorInReport: true })

    await annotate(`${graphs} graphs with a mishap, ${resources} resources`)
    if (graphs >= 2000) expect(everySituation.filter((each) => !seen.has(each))).toEqual([])
  },
  timeLimit,
)
