import { Context } from "effect"
import { Keyed, Provider, Wiring } from "effect-wiring"
import { expect, expectTypeOf, test } from "vitest"
import { faultOf, run } from "./support.ts"

type Activity =
  | { readonly kind: "run"; readonly km: number }
  | { readonly kind: "swim"; readonly laps: number }
  | { readonly kind: "ride"; readonly watts: number }

class PoolLength extends Context.Service<PoolLength, number>()("PoolLength") {}

const Evaluators = Keyed.make<{ [Each in Activity as Each["kind"]]: (activity: Each) => number }>()(
  "Evaluators",
  ["run", "swim", "ride"],
)

const Run = Provider.value(Evaluators.at("run"), (activity) => {
  expectTypeOf(activity).toEqualTypeOf<{ readonly kind: "run"; readonly km: number }>()
  return activity.km * 10
})
const Swim = Provider.sync(
  Evaluators.at("swim"),
  { pool: PoolLength },
  ({ pool }) =>
    ({ laps }) =>
      laps * pool,
)
const Ride = Provider.value(Evaluators.at("ride"), ({ watts }) => watts / 2)
const Base = Wiring.make(Evaluators.provider, Provider.value(PoolLength, 25))
const App = Wiring.toLayer(Wiring.make(Base, Run, Swim, Ride))

test("each activity goes to the evaluator of its kind", async () => {
  const week: Array<Activity> = [
    { kind: "swim", laps: 4 },
    { kind: "run", km: 5 },
    { kind: "ride", watts: 180 },
  ]
  await run(App, function* () {
    const scores = week.map(Keyed.dispatch(yield* Evaluators, "kind"))
    expectTypeOf(scores).toEqualTypeOf<Array<number>>()
    expect(scores).toEqual([100, 50, 90])
  })
})

test.each(["ski", "__proto__", "constructor"])("the undecoded kind %s reaches no evaluator", (kind) =>
  run(App, function* () {
    const evaluate = Keyed.dispatch(yield* Evaluators, "kind")
    const activity: Activity = JSON.parse(JSON.stringify({ kind }))
    expect(() => evaluate(activity)).toThrow(`kind is "${kind}", which is not one of: run, swim, ride`)
  }),
)

test("a kind with no evaluator is rejected by name", async () => {
  // @ts-expect-error Evaluators[ride] has no provider; Evaluators needs it
  const layer = Wiring.toLayer(Wiring.make(Base, Run, Swim))
  expect(await faultOf(layer)).toBe("Evaluators[ride] has no provider; Evaluators needs it")
})

test("a kind with two evaluators is rejected by name", async () => {
  const Sprint = Provider.value(Evaluators.at("run"), ({ km }) => km * 20)
  // @ts-expect-error Evaluators[run] has more than one provider
  const layer = Wiring.toLayer(Wiring.make(Base, Run, Swim, Ride, Sprint))
  expect(await faultOf(layer)).toContain("Evaluators[run] has more than one provider")
})

test("an evaluator's own needs are checked", async () => {
  // @ts-expect-error PoolLength has no provider; Evaluators[swim] needs it
  const layer = Wiring.toLayer(Wiring.make(Evaluators.provider, Run, Swim, Ride))
  expect(await faultOf(layer)).toBe("PoolLength has no provider; Evaluators[swim] needs it")
})

// @ts-expect-error ride is a key of Evaluators, but is not in its list of keys
Keyed.make<Record<Activity["kind"], number>>()("Evaluators", ["run", "swim"])
