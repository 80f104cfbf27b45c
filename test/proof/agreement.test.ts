/** The compiler, the planner and an independent oracle judge the same random wirings. */
import { readFileSync } from "node:fs"
import { join } from "node:path"
import { afterAll, beforeAll, describe, expect, test } from "vitest"
import { pack, Project } from "../package/project.ts"
import { type Compiler, root } from "../support/compile.ts"
import { version } from "./effect.ts"
import { judge } from "./oracle/judge.ts"
import { faultKinds, limits } from "./oracle/verdict.ts"
import { compiled, seed, timeLimit, wirings } from "./settings.ts"
import { compileBatch } from "./wirings/batch.ts"
import { compilerDisagrees, runDisagrees } from "./wirings/compare.ts"
import { features } from "./wirings/features.ts"
import { generate } from "./wirings/generate.ts"
import { leavesOf } from "./wirings/model.ts"
import { render } from "./wirings/render.ts"
import { load, observe } from "./wirings/run.ts"

const batchSize = 500

/** TypeScript 5.9 is about ten times as slow, so it checks the first tenth. */
const shares: Array<[Compiler, number]> = [
  ["7", 1],
  ["5.9", 0.1],
]

const samples = Array.from({ length: wirings }, (_, index) => {
  const wiring = generate(seed + index)
  const verdict = judge(wiring, version)
  return { wiring, verdict, source: render(wiring, verdict) }
})
type Sample = (typeof samples)[number]

const batchesOf = (all: Array<Sample>) =>
  Array.from({ length: Math.ceil(all.length / batchSize) }, (_, index) => {
    const batch = all.slice(index * batchSize, (index + 1) * batchSize)
    const sources = batch.map(({ source }) => source)
    return { batch, sources, first: batch[0]!.wiring.seed, last: batch.at(-1)!.wiring.seed }
  })

/** Fails with the shortest few of the wirings on which there is a disagreement. */
const expectAgreement = (batch: Array<Sample>, disagreements: Array<Array<string>>) => {
  const reports = batch.flatMap(({ source: { parts, application }, verdict }, index) =>
    disagreements[index]!.length === 0
      ? []
      : [parts, application, ...disagreements[index]!, `the oracle says: ${JSON.stringify(verdict)}`].join(
          "\n",
        ),
  )
  const shortest = reports.toSorted((a, b) => a.length - b.length).slice(0, 5)
  expect(reports.length, `${shortest.join("\n\n")}\n`).toBe(0)
}

const start = (batch: Array<Sample>) => {
  const wired = load(batch.map(({ source }) => source))
  return Promise.all(batch.map(({ wiring }) => observe(wiring, wired[`wiring${wiring.seed}`]!)))
}

const tally = (outcomes: Array<string>) =>
  [...new Set(outcomes)]
    .toSorted()
    .map((outcome) => `${outcomes.filter((each) => each === outcome).length} ${outcome}`)
    .join("; ")

describe("the planner and the builder agree with the oracle", () => {
  const outcomes: Array<string> = []

  test.for(batchesOf(samples))("on seeds $first to $last", async ({ batch }) => {
    const exits = await start(batch)
    batch.forEach(({ verdict }, index) => {
      const starts = exits[index]!._tag === "Success"
      outcomes.push(`${verdict.faults.length === 0 ? "sound" : "faulty"} and ${starts ? "start" : "fail"}`)
    })
    expectAgreement(
      batch,
      batch.map(({ verdict }, index) => runDisagrees(verdict, exits[index]!)),
    )
  })

  test("on every wiring", async ({ annotate }) => {
    expect(outcomes).toHaveLength(wirings)
    await annotate(tally(outcomes))
  })
})

describe("the compiler", () => {
  const packed = new Project()
  let tarball: string
  beforeAll(async () => void (tarball = await pack(packed)))
  afterAll(() => packed.remove())

  describe.each(shares)("TypeScript %s", (compiler, share) => {
    const checked = samples.slice(0, Math.ceil(compiled * share))
    const outcomes: Array<string> = []
    /** For each wiring that compiles and does not start, the limit that lets it through. */
    const escapes: Array<{ seed: number; limit: string | undefined }> = []

    test.for(batchesOf(checked))(
      "agrees with the oracle on seeds $first to $last",
      { timeout: timeLimit },
      async ({ batch, sources }) => {
        const { messages, stray } = await compileBatch(sources, tarball, compiler)
        const exits = await start(batch)
        batch.forEach(({ wiring, verdict: { faults } }, index) => {
          const compiles = messages[index]!.length === 0
          const limit = faults.every((fault) => fault.limit) ? faults[0]?.limit : undefined
          const fails = exits[index]!._tag === "Failure"
          if (compiles && fails) escapes.push({ seed: wiring.seed, limit })
          if (!compiles)
            outcomes.push(
              faults.length > 0 ? "faulty and rejected" : "rejected for a swap among entries of one type",
            )
          else outcomes.push(`compile and ${fails ? "fail" : "start"}${limit ? ` (${limit})` : ""}`)
          if (wiring.packaged !== undefined) outcomes.push("through declarations")
        })
        expectAgreement(
          batch,
          batch.map(({ verdict }, index) => compilerDisagrees(verdict, messages[index]!)),
        )
        expect(stray).toEqual([])
      },
    )

    test("accepts only wirings that start, apart from the limits", async ({ annotate }) => {
      await annotate(tally(outcomes))
      expect(outcomes.length).toBeGreaterThanOrEqual(checked.length)
      expect(escapes.filter(({ limit }) => !limit)).toEqual([])
      // The generator aims at the limits, and hits one in about 4% of its wirings. Many more would be the oracle's excuses.
      expect(escapes.length).toBeLessThanOrEqual(2 + checked.length * 0.06)
    })
  })

  test.each(Object.entries(limits))("has its limit on a %s in the docs", (_, words) => {
    const page = readFileSync(join(root, "docs/errors.md"), "utf8")
    expect(page.slice(page.indexOf("get past the compiler"))).toContain(words)
  })
})

describe.runIf(wirings >= batchSize)("the generator", () => {
  const sound = samples.filter(({ verdict }) => verdict.faults.length === 0)

  test("makes sound and faulty wirings in about equal numbers", () => {
    expect(sound.length / wirings).toBeGreaterThan(0.35)
    expect(sound.length / wirings).toBeLessThan(0.65)
  })

  test("puts every feature into sound wirings", () => {
    const rare = Object.entries(features).filter(
      ([, has]) => sound.filter(({ wiring }) => has(wiring)).length < 5,
    )
    expect(rare.map(([name]) => name)).toEqual([])
  })

  test("makes each kind of fault as the only one of a wiring", () => {
    const alone = samples.flatMap(({ verdict }) => {
      const kinds = [...new Set(verdict.faults.map(({ kind }) => kind))]
      return kinds.length === 1 ? kinds : []
    })
    expect(new Set(alone)).toEqual(new Set(faultKinds))
  })

  test("gives two tags one key", () => {
    expect(samples.some(({ wiring }) => leavesOf(wiring.wiring).some((leaf) => leaf.twin))).toBe(true)
  })
})
