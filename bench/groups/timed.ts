/** The groups whose cases are functions to time: starts, stops and requests. */
import { cases, criticalPath, requestCount } from "../cases.ts"
import { withChildren } from "../child.ts"
import { group, inTurn, namesOf, type Recorder } from "../group.ts"
import type { Questions } from "../measure.ts"

const turns = 4

/** Each round has fresh processes, as V8 compiles the same code better in one process than in the next. */
const inRounds =
  (name: keyof typeof cases, { scale = 1, heap = false } = {}) =>
  async <Name extends string>(names: ReadonlyArray<Name>, record: Recorder<Name>, rounds: number) => {
    for (let round = 0; round < rounds; round++) {
      await withChildren<Questions, Name>("measure.js", [name], names, async (children) => {
        for (const [each, ask] of inTurn(children, round)) record(each, { cold: await ask("elapsed") })
        await Promise.all(children.map(([, ask]) => ask("warmUp")))
        for (let turn = 0; turn < turns; turn++) {
          for (const [each, ask] of inTurn(children, round * turns + turn))
            record(each, { warm: (await ask("turn")) * scale })
        }
        if (heap) for (const [each, ask] of children) record(each, { heap: (await ask("heap")) / 1e6 })
      })
    }
  }

const warm = { title: "warm", unit: "ms" }
const cold = { title: "cold", unit: "ms" }

export const layers = group({
  title: "start 1,000 `Layer.effect` layers",
  columns: { warm, cold },
  cases: namesOf(cases.layers),
  rows: {
    plain: { work: "start plain layers", ours: "plain layers", peer: "by hand, in tiers" },
    chain: { work: "the same", ours: "plain layers", peer: "by hand, one by one" },
    declared: { work: "start declared layers", ours: "declared layers", peer: "by hand, in tiers" },
  },
  measure: inRounds("layers"),
})

export const providers = group({
  title: "start 1,000 factories",
  columns: { warm, cold },
  cases: namesOf(cases.providers),
  rows: {
    tsyringe: { work: "start `Provider.sync` providers", ours: "effect-wiring", peer: "tsyringe" },
    "typed-inject": { work: "the same", ours: "effect-wiring", peer: "typed-inject" },
    awilix: { work: "the same", ours: "effect-wiring", peer: "awilix" },
    inversify: { work: "the same", ours: "effect-wiring", peer: "inversify" },
    nest: { work: "the same", ours: "effect-wiring", peer: "NestJS" },
  },
  measure: inRounds("providers"),
})

export const stop = group({
  title: "start and stop, with finalizers",
  columns: { warm, heap: { title: "heap while up", unit: "MB" } },
  cases: namesOf(cases.stop),
  rows: {
    hand: {
      work: "start and stop providers with finalizers",
      ours: "1,000 providers",
      peer: "1,000 by hand",
    },
    large: { work: "start and stop 10,000 of them", ours: "10,000 providers", peer: "10,000 by hand" },
  },
  measure: inRounds("stop", { heap: true }),
})

export const request = group({
  title: "a request with 5 services",
  columns: { warm: { title: "warm", unit: "µs" } },
  cases: namesOf(cases.request),
  rows: {
    awilix: { work: "a request lifetime of 5 services", ours: "a lifetime", peer: "an awilix scope" },
    provide: { work: "the same", ours: "a lifetime", peer: "Effect.provide" },
    "roots-awilix": {
      work: "the same under `roots`",
      ours: "a lifetime, under `roots`",
      peer: "an awilix scope",
    },
    "roots-provide": {
      work: "the same under `roots`",
      ours: "a lifetime, under `roots`",
      peer: "Effect.provide, under `roots`",
    },
  },
  measure: inRounds("request", { scale: 1000 / requestCount }),
})

const path = "the critical path"

export const wait = group({
  title: "start 100 services that wait for I/O",
  columns: { elapsed: { title: "elapsed", unit: "ms" } },
  cases: [...namesOf(cases.wait), path],
  rows: { path: { work: "start 100 providers that wait for I/O", ours: "providers", peer: path } },
  measure: (names, record, rounds) =>
    withChildren<Questions, (typeof names)[number]>(
      "measure.js",
      ["wait"],
      names.filter((name) => name !== path),
      async (children) => {
        for (let round = 0; round < rounds; round++) {
          record(path, { elapsed: criticalPath() })
          for (const [name, ask] of children) record(name, { elapsed: await ask("elapsed") })
        }
      },
    ),
})
