import { Context, Effect, Exit, Scope } from "effect"
import { Lifetime, Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { collect, makeJournal, run } from "./support.ts"

class Road extends Context.Service<Road, object>()("Road") {}
class Plate extends Context.Service<Plate, string>()("Plate") {}
class Engine extends Context.Service<Engine, object>()("Engine") {}
class GearShift extends Context.Service<GearShift, { readonly engine: object }>()("GearShift") {}
class Car extends Context.Service<
  Car,
  { readonly road: object; readonly engine: object; readonly shift: GearShift["Service"] }
>()("Car") {}

const { journal, resource } = makeJournal()

const Tree = Lifetime.make("car", {
  given: { plate: Plate },
  wiring: Wiring.make(
    Provider.sync(Car, { road: Road, engine: Engine, shift: GearShift }, (parts) => parts),
    Provider.sync(GearShift, { engine: Engine }, (parts) => parts),
    Provider.make(Engine, { plate: Plate }, ({ plate }) => resource(plate, {})),
  ),
})
const App = Wiring.toLayer(
  Wiring.make(
    Tree.provider,
    Provider.make(Road, {}, () => resource("Road", {})),
  ),
)

const makeCar = (plate: string) => Tree.use((tree) => Effect.map(tree.open({ plate }), Context.get(Car)))

test("parts are shared within a tree and distinct between trees, and all share the road", () =>
  run(App, function* () {
    const [red, blue] = [yield* makeCar("red"), yield* makeCar("blue")]
    expect(red.shift.engine).toBe(red.engine)
    expect(red.engine).not.toBe(blue.engine)
    expect(red.shift).not.toBe(blue.shift)
    expect(red.road).toBe(blue.road)
  }))

test("closing one tree leaves the rest, and retains nothing of it", async () => {
  await run(App, function* () {
    const scrapyard = yield* Scope.make()
    const weakly = (plate: string) => Effect.map(makeCar(plate), ({ engine }) => new WeakRef(engine))
    const red = yield* weakly("red").pipe(Scope.provide(scrapyard))
    const blue = yield* weakly("blue")
    yield* Scope.close(scrapyard, Exit.void)
    yield* collect
    expect([red.deref(), blue.deref()]).toEqual([undefined, {}])
    expect(journal).toEqual(["open Road", "open red", "open blue", "close red"])
  })
  expect(journal.slice(4)).toEqual(["close blue", "close Road"])
})
