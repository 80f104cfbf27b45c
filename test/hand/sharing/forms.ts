/** The ways to write one thing, so that a test can make its claim for all of them. */
import { Context, Effect, Layer, type Scope } from "effect"
import { Choice, Lazy, Provider, Qualifier, Reloadable, Wiring } from "effect-wiring"
import { recordedLogs, runWith, unchecked } from "../support.ts"
import { declared, Orders, type Tag } from "./layers.ts"

/** What a wiring lists for a service, and what another layer seals to get the same service. */
export interface Listing<Id> {
  readonly listed: Layer.Layer<Id>
  readonly sealed: Layer.Layer<Id>
}

export type Form = <Id>(tag: Tag<Id>, make: Effect.Effect<string, never, Scope.Scope>) => Listing<Id>

const asItIs = <Id>(layer: Layer.Layer<Id>): Listing<Id> => ({ listed: layer, sealed: layer })

const onlyListedDeclared = <Id>(tag: Tag<Id>, layer: Layer.Layer<Id>): Listing<Id> => ({
  listed: declared(tag, layer),
  sealed: layer,
})

const plain: Array<[string, Form]> = [["a plain layer", (tag, make) => asItIs(Layer.effect(tag, make))]]

const simplyDeclared: Array<[string, Form]> = [
  ["a declared layer", (tag, make) => onlyListedDeclared(tag, Layer.effect(tag, make))],
  ["a layer whose declaration is sealed", (tag, make) => asItIs(declared(tag, Layer.effect(tag, make)))],
  ["a provider", (tag, make) => asItIs(Provider.make(tag, {}, () => make))],
]

/** The forms that have no other layer inside them. */
export const simpleForms = [...plain, ...simplyDeclared]

export const plainForms: Array<[string, Form]> = [
  ...plain,
  ["a Layer.orDie", (tag, make) => asItIs(Layer.orDie(Layer.effect(tag, make)))],
  ["a Layer.unwrap", (tag, make) => asItIs(Layer.unwrap(Effect.sync(() => Layer.effect(tag, make))))],
  ["a layer made of layers", (tag, make) => asItIs(Layer.provide(Layer.effect(tag, make), Layer.empty))],
]

export const declaredForms: Array<[string, Form]> = [
  ...simplyDeclared,
  ["a declared Layer.orDie", (tag, make) => onlyListedDeclared(tag, Layer.orDie(Layer.effect(tag, make)))],
]

export const forms = [...plainForms, ...declaredForms]

/** The forms of a service that exists already. On Effect 4, `Layer.succeed` asks no memo map. */
export const valueForms: Array<[string, <Id>(tag: Tag<Id>, value: string) => Listing<Id>]> = [
  ["a Layer.succeed", (tag, value) => asItIs(Layer.succeed(tag, value))],
  ["a declared Layer.succeed", (tag, value) => onlyListedDeclared(tag, Layer.succeed(tag, value))],
  [
    "a Layer.succeed whose declaration is sealed",
    (tag, value) => asItIs(declared(tag, Layer.succeed(tag, value))),
  ],
  ["a Provider.value", (tag, value) => asItIs(Provider.value(tag, value))],
  ["a Provider.sync", (tag, value) => asItIs(Provider.sync(tag, {}, () => value))],
]

/** A private part that provides `Orders`: what the application lists, and how the program gets the service. */
export interface Part {
  readonly provider: Wiring.Entry
  readonly orders: Effect.Effect<string, unknown, unknown>
}

type MakePart = (entry: Wiring.Entry) => Part

const choice: MakePart = (entry) => ({
  provider: Choice.make(Orders, {}, () => Effect.succeed("only"), { only: entry }),
  orders: Orders,
})

const lazy: MakePart = (entry) => {
  const LazyOrders = Lazy.make(Orders, entry)
  return { provider: LazyOrders.provider, orders: Effect.flatten(LazyOrders) }
}

const qualified: MakePart = (entry) => {
  const Archived = Qualifier.make(Orders, "archived")
  return { provider: Qualifier.provider(Archived, Orders, entry), orders: Archived }
}

const reloadable: MakePart = (entry) => {
  const Shop = Reloadable.make("Shop", { wiring: entry, exposes: [] })
  return { provider: Shop.provider, orders: Shop.use((shop) => shop.run(Orders)) }
}

class Counter extends Context.Service<Counter, { readonly orders: Effect.Effect<string> }>()("Counter") {}

const exposing: MakePart = (entry) => {
  const CounterLive = Provider.sync(Counter, { orders: Orders }, ({ orders }) => ({
    orders: Effect.succeed(orders),
  }))
  const Shop = Reloadable.make("Shop", { wiring: wiringOf(entry, CounterLive), exposes: [Counter] })
  return { provider: Shop.provider, orders: Counter.use(({ orders }) => orders) }
}

/** The parts that stand for a service of the application. */
export const sharingParts: Array<[string, MakePart]> = [
  ["a choice", choice],
  ["a lazy service", lazy],
]

/** The parts that exist to make another instance. */
export const separateParts: Array<[string, MakePart]> = [
  ["a qualified provider", qualified],
  ["a reloadable part", reloadable],
  ["a reloadable part that exposes a service", exposing],
]

export const parts = [...sharingParts, ...separateParts]

const permutations = <A>(items: ReadonlyArray<A>): Array<Array<A>> =>
  items.length === 0
    ? [[]]
    : items.flatMap((first, at) => permutations(items.toSpliced(at, 1)).map((rest) => [first, ...rest]))

/** A wiring for each order of `entries`. Its `order` names the entries, for the message of a failed assertion. */
export const everyOrder = (entries: Record<string, Wiring.Entry>) =>
  permutations(Object.keys(entries)).map((names) => ({
    order: names.join(", "),
    wiring: wiringOf(...names.map((name) => entries[name]!)),
  }))

/** `Wiring.make` for entries that come from a table, and so have no types to check. */
export const wiringOf = Wiring.make as unknown as (...entries: Array<Wiring.Entry>) => Wiring.Wiring<[]>

/** `Wiring.swap` for such a wiring. */
export const swapped = Wiring.swap as unknown as (...entries: Array<Wiring.Entry>) => Wiring.Wiring<[]>

/** `Wiring.override` for such a wiring. */
export const overridden = Wiring.override as unknown as typeof swapped

/** Starts such a wiring, runs `program`, and shuts the wiring down. */
export const runWiring = <A>(
  wiring: Wiring.Entry,
  program: Effect.Effect<A, unknown, unknown>,
  options?: object,
) => runWith(unchecked(wiring, options), program as Effect.Effect<A, unknown>)

/** As `runWiring`, but gives what was logged too. */
export const runLogged = async <A>(wiring: Wiring.Entry, program: Effect.Effect<A, unknown, unknown>) => {
  const logs = recordedLogs()
  const App = Layer.provideMerge(unchecked(wiring), logs.layer)
  const result = await runWith(App, program as Effect.Effect<A, unknown>)
  return { result, logged: logs.lines }
}
