import { Context, Effect, Schema } from "effect"
import { Keyed, Provider, Wiring } from "effect-wiring"
import { expect, expectTypeOf, test } from "vitest"
import { heapGrowth, makeJournal, run } from "./support.ts"

const { journal, resource } = makeJournal()

const Messages = Keyed.make<Record<"short" | "long", (name: string) => string>>()("Messages", [
  "short",
  "long",
])

const App = Wiring.toLayer(
  Wiring.make(
    Messages.provider,
    Provider.value(Messages.at("short"), (name) => `Hi ${name}`),
    Provider.value(Messages.at("long"), (name) => `Good morning, dear ${name}`),
  ),
)

const decode = Schema.decodeUnknownEffect(Schema.Literals(Messages.keys))

test("a key from outside is decoded, and the lookup is then total", () =>
  run(App, function* () {
    const message = (yield* Messages)[yield* decode("long")]
    expectTypeOf(message).toEqualTypeOf<(name: string) => string>()
    expect(message("Ada")).toBe("Good morning, dear Ada")
  }))

test.each(["medium", "", "__proto__", "constructor", "toString"])(
  "the key %j gets the decoder's error, which lists the valid ones",
  (key) =>
    run(App, function* () {
      expect((yield* Effect.flip(decode(key))).message).toContain('"short" | "long"')
      expect(Reflect.get(yield* Messages, key)).toBeUndefined()
    }),
)

test("__proto__ and constructor can be declared as keys like any other", () => {
  const Words = Keyed.make<Record<"__proto__" | "constructor", number>>()("Words", [
    "__proto__",
    "constructor",
  ])
  const Odd = Wiring.make(
    Words.provider,
    Provider.value(Words.at("__proto__"), 1),
    Provider.value(Words.at("constructor"), 2),
  )
  return run(Wiring.toLayer(Odd), function* () {
    expect(Object.entries(yield* Words)).toEqual([
      ["__proto__", 1],
      ["constructor", 2],
    ])
  })
})

test("one implementation serves two keys", async () => {
  class Shared extends Context.Service<Shared, { readonly name: string }>()("Shared") {}
  const Tasks = Keyed.make<Record<"a" | "b" | "c", { readonly name: string }>>()("Tasks", ["a", "b", "c"])
  const Workers = Wiring.make(
    Tasks.provider,
    Provider.make(Shared, {}, () => resource("Shared", { name: "a and c" })),
    Provider.alias(Tasks.at("a"), Shared),
    Provider.value(Tasks.at("b"), { name: "b" }),
    Provider.alias(Tasks.at("c"), Shared),
  )
  await run(Wiring.toLayer(Workers), function* () {
    const { a, b, c } = yield* Tasks
    expect(a).toBe(c)
    expect([a.name, b.name]).toEqual(["a and c", "b"])
  })
  expect(journal).toEqual(["open Shared", "close Shared"])
})

test("each key has its own type", () => {
  const Parsers = Keyed.make<{ count: (text: string) => number; words: (text: string) => Array<string> }>()(
    "Parsers",
    ["count", "words"],
  )
  const Typed = Wiring.make(
    Parsers.provider,
    Provider.value(Parsers.at("count"), Number),
    Provider.value(Parsers.at("words"), (text) => text.split(" ")),
  )
  // @ts-expect-error Type 'string' is not assignable to type 'number'
  Provider.value(Parsers.at("count"), (text) => text)
  return run(Wiring.toLayer(Typed), function* () {
    const parsers = yield* Parsers
    expectTypeOf(parsers.count).returns.toEqualTypeOf<number>()
    expectTypeOf(parsers.words).returns.toEqualTypeOf<Array<string>>()
    expect([parsers.count("7"), parsers.words("a b")]).toEqual([7, ["a", "b"]])
  })
})

test("a hundred keys of two parts are one template type", () => {
  const digits = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9] as const
  type Digit = (typeof digits)[number]
  const keys = digits.flatMap((queue) => digits.map((task) => `${queue}/${task}` as const))
  const Tasks = Keyed.make<Record<`${Digit}/${Digit}`, string>>()("Tasks", keys)
  const task = <const Key extends (typeof keys)[number]>(key: Key) =>
    Provider.value(Tasks.at(key), `task ${key}`)
  const queue = <const Queue extends Digit>(q: Queue) =>
    Wiring.make(
      Wiring.make(task(`${q}/0`), task(`${q}/1`), task(`${q}/2`), task(`${q}/3`), task(`${q}/4`)),
      Wiring.make(task(`${q}/5`), task(`${q}/6`), task(`${q}/7`), task(`${q}/8`), task(`${q}/9`)),
    )
  const AllButOne = Wiring.make(
    queue(0),
    queue(1),
    queue(2),
    queue(3),
    queue(4),
    queue(5),
    queue(6),
    queue(7),
    queue(8),
  )
  return run(Wiring.toLayer(Wiring.make(Tasks.provider, AllButOne, queue(9))), function* () {
    const tasks = yield* Tasks
    const lookUp = (queue: Digit, task: Digit) => tasks[`${queue}/${task}`]
    expect(Object.keys(tasks)).toHaveLength(100)
    expect(lookUp(4, 2)).toBe("task 4/2")
  })
})

test("a million lookups retain nothing", () =>
  run(App, function* () {
    let letters = 0
    const lookups = Effect.gen(function* () {
      for (let turn = 0; turn < 1_000_000; turn++) letters += (yield* Messages).short("Ada").length
    })
    expect(yield* heapGrowth(lookups)).toBeLessThan(1)
    expect(letters).toBe(6_000_000)
  }))
