/** The compiler, the planner and an independent oracle judge the same random wirings. */
import { readFileSync } from "node:fs"
import { describe, expect, test } from "vitest"
import { compile, type Compiler } from "../support/compile.ts"
import { judge } from "./oracle/judge.ts"
import { faultKinds } from "./oracle/verdict.ts"
import { seed, timeLimit, wirings } from "./settings.ts"
import { compilerDisagrees, runDisagrees } from "./wirings/compare.ts"
import { features } from "./wirings/features.ts"
import { generate } from "./wirings/generate.ts"
import { leavesOf } from "./wirings/model.ts"
import { preamble, render } from "./wirings/render.ts"
import { load, observe } from "./wirings/run.ts"

const batchSize = 500

/** TypeScript 5.9 is about ten times as slow, so it checks the first tenth. */
const shares: Array<[Compiler, number]> = [
  ["7", 1],
  ["5.9", 0.1],
]

const samples = Array.from({ length: wirings }, (_, index) => {
  const wiring = generate(seed + index)
  const verdict = judge(wiring)
  return { wiring, verdict, source: render(wiring, verdict) }
})
type Sample = (typeof samples)[number]

const batchesOf = (all: Array<Sample>) =>
  Array.from({ length: Math.ceil(all.length / batchSize) }, (_, index) => {
    const batch = all.slice(index * batchSize, (index + 1) * batchSize)
    const source = [preamble, ...batch.map((sample) => sample.source)].join("\n")
    return { batch, source, first: batch[0]!.wiring.seed, last: batch.at(-1)!.wiring.seed }
  })

/** Fails with the shortest few of the wirings on which there is a disagreement. */
const expectAgreement = (batch: Array<Sample>, disagreements: Array<Array<string>>) => {
  const reports = batch.flatMap(({ source, verdict }, index) =>
    disagreements[index]!.length === 0
      ? []
      : [source, ...disagreements[index]!, `the oracle says: ${JSON.stringify(verdict)}`].join("\n"),
  )
  const shortest = reports.toSorted((a, b) => a.length - b.length).slice(0, 5)
  expect(reports.length, `${shortest.join("\n\n")}\n`).toBe(0)
}

const support = (file: string) => readFileSync(new URL(`wirings/${file}`, import.meta.url), "utf8")

describe.each(shares)("TypeScript %s agrees with the oracle", (compiler, share) => {
  test.for(batchesOf(samples.slice(0, Math.ceil(wirings * share))))(
    "on seeds $first to $last",
    { timeout: timeLimit },
    async ({ batch, source }, { annotate }) => {
      const files = { "wirings.ts": source, "kit.ts": support("kit.ts"), "model.ts": support("model.ts") }
      const { diagnostics } = await compile(files, { compiler })
      let end = preamble.split("\n").length
      const messages = batch.map((sample) => {
        const start = end
        end += sample.source.split("\n").length
        const own = diagnostics.filter(
          ({ file, line }) => file === "wirings.ts" && line > start && line <= end,
        )
        return own.map(({ message }) => message)
      })

      expect(messages.flat()).toEqual(diagnostics.map(({ message }) => message))
      expectAgreement(
        batch,
        batch.map(({ verdict }, index) => compilerDisagrees(verdict, messages[index]!)),
      )

      const count = (sound: boolean, compiles: boolean) =>
        batch.filter(
          ({ verdict }, index) =>
            (verdict.faults.length === 0) === sound && (messages[index]!.length === 0) === compiles,
        ).length
      await annotate(
        `${count(true, true)} sound and accepted, ${count(false, false)} faulty and rejected; ` +
          `swaps among entries of one type: ${count(true, false)} sound but rejected, ${count(false, true)} left to run time`,
      )
    },
  )
})

describe("the planner and the builder agree with the oracle", () => {
  test.for(batchesOf(samples))("on seeds $first to $last", async ({ batch, source }, { annotate }) => {
    const wired = load(source)
    const exits = await Promise.all(
      batch.map(({ wiring }) => observe(wiring, wired[`wiring${wiring.seed}`]!)),
    )
    expectAgreement(
      batch,
      batch.map(({ verdict }, index) => runDisagrees(verdict, exits[index]!)),
    )

    const faulty = exits.filter((_, index) => batch[index]!.verdict.faults.length > 0)
    const rejected = faulty.filter((exit) => exit._tag === "Failure")
    await annotate(
      `${batch.length - faulty.length} sound and built, ${rejected.length} of ${faulty.length} faulty rejected`,
    )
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
