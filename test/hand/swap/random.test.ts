/**
 * Random hand-wired applications with random layers swapped, against the same with each mock written in place.
 * `SWAP_CASES=20000` runs more of them, and `SWAP_SEED=7 SWAP_CASES=1` repeats the one of seed 7.
 */
import { Layer } from "effect"
import { Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { whole } from "../../support/switches.ts"
import { type Application, generate, type Part, print, reachOf } from "./generate.ts"
import { type Join, perform, swappedIn, writtenInPlace } from "./perform.ts"

const [first, count] = [whole("SWAP_SEED", 1), whole("SWAP_CASES", 1000)]
const seedsFrom = (seed: number, length: number) => Array.from({ length }, (_, index) => seed + index)

/** Whether a swap without `later` is of a layer that only another swapped layer has. */
const hasUnusedSwap = ({ root, swaps }: Application) => {
  const partsOf = (part: Part) => {
    const mock = swaps.find(({ real }) => real === part)?.mock
    return mock ? mock.parts.flatMap((inner) => (inner === part ? part.parts : inner)) : part.parts
  }
  const used = reachOf(root, partsOf)
  return swaps.some(({ real, later }) => !later && !used.includes(real))
}

/** Effect 3 numbers the fibers in an interruption. */
const outcomeOf = (error: unknown) => String(error).replace(/fibers: .*/, "fibers")

const differences = async (application: Application, join: Join = swappedIn): Promise<Array<string>> => {
  const swapped = await perform(application, join)
  if (hasUnusedSwap(application))
    return swapped.error instanceof Wiring.WiringError ? [] : ["a swap that reaches nothing is let through"]
  const hand = await perform(application, writtenInPlace)
  const [expected, actual] = [hand, swapped].map(({ lines, error }) =>
    [...lines, `ends in ${outcomeOf(error)}`].join("; "),
  )
  return expected === actual ? [] : [`in place: ${expected}`, `swapped:  ${actual}`]
}

test(`${count} applications behave as with their mocks in place`, { timeout: 7_200_000 }, async () => {
  const reports: Array<string> = []
  for (const seed of seedsFrom(first, count)) {
    const application = generate(seed)
    const found = await differences(application)
    if (found.length > 0) reports.push([`seed ${seed}`, print(application), ...found].join("\n"))
  }
  const shortest = reports.toSorted((a, b) => a.length - b.length).slice(0, 3)
  expect(reports.length, `applications that differ\n\n${shortest.join("\n\n")}\n\n`).toBe(0)
})

const sample = seedsFrom(1, 400).map(generate)

const isUnder = ({ root, swaps }: Application, ...shapes: Array<Part["shape"]>) =>
  reachOf(root).some(
    (part) =>
      shapes.includes(part.shape) && swaps.some(({ real }) => real !== part && reachOf(part).includes(real)),
  )

test.each<[string, (application: Application) => boolean]>([
  ["several swaps", ({ swaps }) => swaps.length > 1],
  ["a spy", ({ swaps }) => swaps.some(({ real, mock }) => mock.parts.includes(real))],
  ["a swapped layer that is made of others", ({ swaps }) => swaps.some(({ real }) => real.parts.length > 0)],
  ["a swapped Layer.succeed", ({ swaps }) => swaps.some(({ real }) => real.shape === "succeed")],
  [
    "a swapped layer that is used twice",
    ({ root, swaps }) =>
      swaps.some(({ real }) => reachOf(root).filter(({ parts }) => parts.includes(real)).length > 1),
  ],
  ["a swap under Layer.fresh", (each) => isUnder(each, "fresh")],
  ["a swap inside the body of a layer", (each) => isUnder(each, "Effect.provide", "Layer.build")],
  ["a swap that reaches nothing", hasUnusedSwap],
  ["a failure", ({ root }) => reachOf(root).some(({ shape }) => shape === "failing")],
])("at least one in thirty has %s", (_, has) => {
  expect(sample.filter(has).length).toBeGreaterThanOrEqual(sample.length / 30)
})

const changed =
  (change: (swaps: Application["swaps"]) => Application["swaps"]): Join =>
  (application, events) =>
    swappedIn({ ...application, swaps: change(application.swaps) }, events)

test.each<[string, Join]>([
  ["leaves out a swap", changed((swaps) => swaps.slice(1))],
  ["never fails for an unused swap", changed((swaps) => swaps.map((swap) => ({ ...swap, later: true })))],
  [
    "builds the real layers too",
    (application, events) =>
      Layer.provide(swappedIn(application, events), changed(() => [])(application, events)),
  ],
])("a swap that %s is found out", async (_, join) => {
  const found = await Promise.all(sample.slice(0, 100).map((application) => differences(application, join)))
  expect(found.flat()).not.toEqual([])
})
