import { Effect, Exit, Layer, Scope } from "effect"
import { Wiring } from "effect-wiring"
import * as fc from "fast-check"
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest"
import { errorsIn, scopedLayer, tagOf } from "./effect.ts"
import { kinds, mishaps, places, printed, type Trial, trials, uses } from "./leaks/graph.ts"
import { perform } from "./leaks/perform.ts"
import { type Held, Resources } from "./leaks/resources.ts"
import { graphs, seed, shrinks, timeLimit } from "./settings.ts"

beforeAll(() => void vi.useFakeTimers())
afterAll(() => void vi.useRealTimers())

const holders = [...kinds.filter((kind) => !/^(sync|lifetime|module)/.test(kind)), "program", "sibling"]
const optionSets = ["", "startTimeout "].flatMap((start) =>
  ["", "stopTimeout "].flatMap((stop) => ["", "stopConcurrently "].map((order) => start + stop + order)),
)
const everySituation = [
  ...uses,
  "a lazy part",
  "a reload",
  ...["a lazy part", "a reload", "a key"].flatMap((what) => [
    `a caller that gives up on ${what}`,
    `${what} that fails`,
    `${what} that is served after a hang`,
  ]),
  "a shared module",
  "a module with private services",
  ...["layer", "lifetime", "choice", "lazy", "reloadable"].flatMap((what) => [
    `a ${what} that seals a listed layer`,
    `a ${what} that seals a shared layer`,
  ]),
  "a start that times out",
  "a stop that leaves something behind",
  ...places.flatMap((place) => [...mishaps, ...holders].map((what) => `${what} ${place}`)),
  ...places.flatMap((place) => optionSets.map((options) => `${options}hang ${place}`)),
]

test(
  "whatever goes wrong, each resource is released exactly once and after each dependent that is not stuck, and no live service reaches a released one",
  async ({ annotate }) => {
    const seen = new Set<string>()
    const totals = { resources: 0, hangs: 0, timeouts: 0, leftBehind: 0 }
    const property = fc.asyncProperty(trials, async (trial) => {
      const { breaches, exit, startTime, stalled, leftBehind, struck, reached, acquired } =
        await perform(trial)
      expect(breaches, breaches.join("; ")).toEqual([])

      const errors = exit._tag === "Failure" ? errorsIn(exit.cause) : []
      const timedOut = errors.some((error) => error instanceof Wiring.StartTimeout)
      const { startTimeout = Infinity } = trial.options
      for (const error of errors.filter((each) => !(each instanceof Wiring.StartTimeout)))
        expect(error instanceof Error ? error.message : error).toBe("injected")
      if (timedOut) expect(startTime).toBeGreaterThanOrEqual(startTimeout)
      if (exit._tag === "Success") expect(startTime).toBeLessThan(startTimeout + 1000)
      if (struck.length === 0 && !timedOut && trial.interruptAfter === undefined)
        expect([exit._tag, stalled]).toEqual(["Success", false])

      // Only the graphs in which something went wrong count towards the total.
      fc.pre(struck.length > 0 || timedOut)
      const options = Object.entries(trial.options).map(([name, value]) => (value ? `${name} ` : ""))
      for (const { mishap, place, kind } of struck)
        for (const what of [mishap, kind, options.join("") + mishap]) seen.add(`${what} ${place}`)
      for (const what of reached) seen.add(what)
      if (timedOut) seen.add("a start that times out")
      if (leftBehind.length > 0) seen.add("a stop that leaves something behind")
      totals.resources += acquired
      totals.hangs += struck.filter(({ mishap }) => mishap === "hang").length
      totals.timeouts += Number(timedOut)
      totals.leftBehind += leftBehind.length
    })
    const { counterexample, errorInstance, failed } = await fc.check(property, {
      seed,
      numRuns: graphs,
      endOnFailure: !shrinks,
    })
    expect(failed, `${errorInstance}\nin ${counterexample?.map(printed)}\n`).toBe(false)

    await annotate(`${graphs} graphs with a mishap: ${JSON.stringify(totals)}`)
    if (graphs >= 2000) expect(everySituation.filter((each) => !seen.has(each))).toEqual([])
  },
  timeLimit,
)

describe("the ledger", () => {
  const calm: Trial = {
    parts: [],
    siblings: [],
    injections: [],
    interruptAfter: undefined,
    operations: 2048,
    isSlow: false,
    options: { startTimeout: undefined, stopTimeout: undefined, stopConcurrently: false },
  }

  test("notices a shared layer that outlives what it was built from, as one that is wired by hand does", () => {
    const resources = new Resources(calm)
    const [Db, Repo] = [tagOf<"Db", Held>("Db"), tagOf<"Repo", Held>("Repo")]
    const RepoLive = scopedLayer(Repo, Effect.flatMap(Db, resources.make("shared", "Repo", 0)))
    const memoMap = Effect.runSync(Layer.makeMemoMap)
    const startTenant = (name: string) => {
      const scope = Effect.runSync(Scope.make())
      const DbLive = scopedLayer(Db, resources.make(name, "Db", 0)([]))
      Effect.runSync(Layer.buildWithMemoMap(Layer.provide(RepoLive, DbLive), memoMap, scope))
      return scope
    }
    const first = startTenant("first")
    startTenant("second")
    expect([...resources.ledger.breaches]).toEqual([])
    Effect.runSync(Scope.close(first, Exit.void))
    expect([...resources.ledger.breaches]).toContain("Repo (shared) reaches Db (first) after its release")
  })

  test("notices the use of a service that has nothing to release, and whose need is released", () => {
    const resources = new Resources(calm)
    const escaped = Effect.runSync(Effect.scoped(resources.make("make", "Db", 0)([])))
    expect([...resources.ledger.breaches]).toEqual([])
    Effect.runSync(Effect.scoped(resources.use("Repo", escaped)))
    expect([...resources.ledger.breaches]).toEqual(["Repo reaches Db (make) after its release"])
  })
})
