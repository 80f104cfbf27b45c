import { Context, Layer } from "effect"
import { Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { makeJournal, run } from "./support.ts"

class Car extends Context.Service<Car, { readonly wheels: number }>()("Car") {}
class SportsCar extends Context.Service<SportsCar, Car["Service"] & { readonly topSpeed: number }>()(
  "SportsCar",
) {}
class Ferrari extends Context.Service<Ferrari, SportsCar["Service"] & { readonly model: string }>()(
  "Ferrari",
) {}

const { journal, resource } = makeJournal()

const Garage = Wiring.make(
  Provider.alias(Car, SportsCar),
  Provider.alias(SportsCar, Ferrari),
  Provider.make(Ferrari, {}, () => resource("Ferrari", { wheels: 4, topSpeed: 324, model: "F40" })),
)

test("it is built once, released once, and the same under each tag", async () => {
  await run(Wiring.toLayer(Garage), function* () {
    expect(yield* Car).toBe(yield* Ferrari)
    expect(yield* SportsCar).toBe(yield* Ferrari)
  })
  expect(journal).toEqual(["open Ferrari", "close Ferrari"])
})

test("the aliases follow an override of their target", async () => {
  const toy = { wheels: 3, topSpeed: 1, model: "toy" }
  await run(Wiring.toLayer(Wiring.override(Garage, Layer.succeed(Ferrari, toy))), function* () {
    expect(yield* Car).toBe(toy)
  })
})

// @ts-expect-error Car does not have the shape of Ferrari
Provider.alias(Ferrari, Car)
