/**
 * Random applications and scenes, each joined by hand and with wirings. An application compares all that its layers
 * see, and a scene compares which instances they share. `HAND_CASES=50000` runs more of them, and
 * `HAND_SEED=7 HAND_CASES=1` repeats the application and the scenes of seed 7.
 */
import { Effect, Layer } from "effect"
import { describe, expect, test } from "vitest"
import { compare } from "./random/compare.ts"
import { generate } from "./random/generate.ts"
import { type Join, joinByHand } from "./random/joined.ts"
import type { Loose } from "./random/layers.ts"
import { type Application, entriesOf, isLifetime, partsOf, reachOf } from "./random/model.ts"
import { print } from "./random/print.ts"
import * as Scenes from "./random/sharing/index.ts"
import { reductionsOf, shrink } from "./random/shrink.ts"
import { isValid } from "./random/valid.ts"
import { whole } from "../support/switches.ts"

const [first, count] = [whole("HAND_SEED", 1), whole("HAND_CASES", 1000)]
/** The cases are shared equally among the applications and the kinds of scenes. */
const share = Math.ceil(count / (1 + Scenes.kinds.length))
/** A short run still has an application for each of its first thousand cases. */
const applications = Math.max(share, Math.min(count, 1000))
const seedsFrom = (seed: number, length: number) => Array.from({ length }, (_, index) => seed + index)

const smallest = async (seed: number, join?: Join) => {
  const application = generate(seed)
  await shrink(
    () => reductionsOf(application),
    async () => isValid(application) && (await compare(application, join)).length > 0,
  )
  return [`seed ${seed}`, print(application), ...(await compare(application, join)).slice(0, 4)].join("\n")
}

test(`${applications} applications behave as their hand wiring`, { timeout: 7_200_000 }, async () => {
  const differing: Array<number> = []
  for (const seed of seedsFrom(first, applications))
    if ((await compare(generate(seed))).length > 0) differing.push(seed)
  const reports: Array<string> = []
  for (const seed of differing.slice(0, whole("HAND_REPORTS", 3))) reports.push(await smallest(seed))
  expect(differing.length, `applications that differ\n\n${reports.join("\n\n")}\n\n`).toBe(0)
})

test.each([5598, 7168, 7589, 7905])("a config set in a merge ends with the wiring: seed %i", async (seed) => {
  expect(await compare(generate(seed))).toEqual([])
})

test("a config that the layers outside lose on their own is not laid to the wiring", async () => {
  expect(await compare(generate(1723))).toEqual([])
})

test("a layer that seals a replaced one gets the tracer that the mock sets", async () => {
  expect(await compare(generate(16129))).toEqual([])
})

const isShared = (application: Application, stages: number) =>
  partsOf(application).some((part) => {
    const hosts = application.stages.map(({ entries }) =>
      entries.filter((entry) => reachOf(entry.part).includes(part)),
    )
    return hosts.flat().length > 1 && hosts.filter(({ length }) => length > 0).length >= stages
  })

const sample = seedsFrom(1, 300).map(generate)

test.each<[string, (application: Application) => boolean]>([
  ["only plain layers", (each) => entriesOf(each).every(({ form }) => !form)],
  ["all three forms", (each) => new Set(entriesOf(each).map(({ form }) => form)).size === 3],
  ["a shared layer", (each) => isShared(each, 1)],
  ["a layer shared across a boundary", (each) => isShared(each, 2)],
  [
    "a declared layer that provides nothing",
    (each) => entriesOf(each).some((e) => e.form && !e.part.provides),
  ],
  ["a layer that builds a layer", (each) => partsOf(each).some(({ builds }) => builds)],
  ["a failure", (each) => partsOf(each).some(({ fails }) => fails)],
  [
    "an ambient setting",
    (each) => entriesOf(each).some(({ ambient, part }) => ambient && part.sets.length > 0),
  ],
  ["a private service", (each) => entriesOf(each).some(({ hidden }) => hidden)],
  ["a mock", (each) => entriesOf(each).some(({ mock }) => mock)],
  ["a caller with a service of its own", (each) => each.replaced !== undefined],
  ["a run inside a run", (each) => each.stages.filter(isLifetime).length === 2],
])("at least one in twenty has %s", (_, has) => {
  expect(sample.filter(has).length).toBeGreaterThanOrEqual(sample.length / 20)
})

const faulty =
  (fault: (joined: ReturnType<Join>) => Partial<ReturnType<Join>>): Join =>
  (application, observer) => {
    const joined = joinByHand(application, observer)
    return { ...joined, ...fault(joined) }
  }

test.each<[string, Join, RegExp]>([
  ["builds twice", faulty(({ layer }) => ({ layer: Layer.provide(Layer.fresh(layer), layer) })), /builds of/],
  ["adds a span", faulty(({ layer }) => ({ layer: Layer.withSpan(layer, "own") })), /"span"/],
  ["loses its error", faulty(({ layer }) => ({ layer: Layer.orDie(layer) })), /"outcome"/],
  ["logs", faulty(({ layer }) => ({ layer: Layer.tap(layer, () => Effect.log("own")) })), /the log/],
  [
    "opens a lifetime under other annotations",
    faulty(({ within }) => ({ within: (...args) => Effect.annotateLogs(within(...args), "caller", "own") })),
    /"annotations"/,
  ],
])("a hand wiring that %s is found out, in a small case", async (_, join, sentence) => {
  let seed = 1
  while (seed < 300 && (await compare(generate(seed), join)).length === 0) seed++
  const report = await smallest(seed, join)
  expect(report).toMatch(sentence)
  expect(report.match(/^S\d+ /gm)).toHaveLength(1)
})

test.each([
  ["a restart ends", "siblings", 2168],
  ["a hold reaches through a third wiring", "siblings", 7621],
  ["a layer that starts out of turn is released before its need", "wrappers", 4084],
  ["the same, if the roots leave both out", "wrappers", 4684],
  ["a plain layer that a provider builds early waits for its wrapper", "wrappers", 7343],
  ["a lazy service is released before what its shared layer was built on", "private parts", 1752],
  ["a lazy service moves no plain layer that it does not use", "private parts", 1879],
  ["a part takes no hold on the application around it", "private parts", 2684],
] as const)("%s: scenes of %s, seed %i", async (_, kind, seed) => {
  expect(await Scenes.compare(Scenes.generate(kind, seed))).toEqual([])
})

describe.each(Scenes.kinds)("scenes of %s", (kind) => {
  test(`${share} share instances as their hand wiring does`, { timeout: 7_200_000 }, async () => {
    const differing: Array<number> = []
    for (const seed of seedsFrom(first, share))
      if ((await Scenes.compare(Scenes.generate(kind, seed))).length > 0) differing.push(seed)
    const reports: Array<string> = []
    for (const seed of differing.slice(0, whole("HAND_REPORTS", 3)))
      reports.push(await Scenes.smallest(kind, seed))
    expect(differing.length, `scenes that differ\n\n${reports.join("\n\n")}\n\n`).toBe(0)
  })

  const scenes = seedsFrom(1, 300).map((seed) => Scenes.generate(kind, seed))

  test.each(Object.entries(Scenes.features[kind]))("at least one in twenty has %s", (_, has) => {
    const having = scenes.filter((scene) => has(scene, scene.applications[0]!))
    expect(having.length).toBeGreaterThanOrEqual(scenes.length / 20)
  })

  test("a hand wiring that builds twice is found out, in a small case", async () => {
    const report = await Scenes.smallest(kind, 1, (scene, recorder) => {
      const joined = Scenes.handWiringOf(scene, recorder)
      const twice = (layer: Loose) => Layer.provide(layer, Layer.fresh(layer))
      return { ...joined, layerOf: (application) => twice(joined.layerOf(application)) }
    })
    expect(report).toMatch(/the builds: (\S+) by hand, \1 \1 in the wiring/)
    expect(report.match(/^S\d+ /gm)).toHaveLength(1)
  })
})
