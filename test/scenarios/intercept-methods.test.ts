import { Clock, Context, Data, Effect, Fiber } from "effect"
import { TestClock } from "effect/testing"
import { Provider, Wiring, Wrapper } from "effect-wiring"
import { expect, expectTypeOf, test } from "vitest"
import { makeJournal, run } from "./support.ts"

class Busy extends Data.TaggedError("Busy") {}
class Forbidden extends Data.TaggedError("Forbidden")<{ readonly method: string }> {}

class Role extends Context.Service<Role, "admin" | "guest">()("Role") {}
class Files extends Context.Service<
  Files,
  {
    readonly root: string
    readonly size: Effect.Effect<number>
    readonly read: (name: string) => Effect.Effect<string, Busy>
    readonly remove: (name: string) => Effect.Effect<void>
  }
>()("Files") {}

const { journal, note, count } = makeJournal()

/** The first read is turned away. */
const FilesLive = Provider.value(Files, {
  root: "/srv",
  size: Effect.as(Effect.sleep("2 seconds"), 3),
  read: (name) =>
    Effect.flatMap(note("read"), () => (count("read") > 1 ? Effect.succeed(`in ${name}`) : new Busy())),
  remove: (name) => note(`removed ${name}`),
})

test("every method is timed, and so is a member that is an Effect", () => {
  const Timed = Wrapper.sync(Files, {}, (files) =>
    Wrapper.intercept(files, (proceed, { method, args }) =>
      Effect.flatMap(Clock.currentTimeMillis, (start) =>
        Effect.ensuring(
          proceed,
          Effect.flatMap(Clock.currentTimeMillis, (end) =>
            note(`${method}(${args.join()}) took ${end - start}`),
          ),
        ),
      ),
    ),
  )
  return run(Wiring.toLayer(Wiring.make(TestClock.layer(), FilesLive, Timed)), function* () {
    const files = yield* Files
    const size = yield* Effect.forkChild(files.size)
    yield* TestClock.adjust("2 seconds")
    expect([yield* Fiber.join(size), files.root]).toEqual([3, "/srv"])
    yield* files.remove("a")
    expect(journal).toEqual(["size() took 2000", "removed a", "remove(a) took 0"])
  })
})

test("every method is retried", () => {
  const Retried = Wrapper.sync(Files, {}, (files) =>
    Wrapper.intercept(files, (proceed) => Effect.retry(proceed, { times: 1 })),
  )
  return run(Wiring.toLayer(Wiring.make(FilesLive, Retried)), function* () {
    expect(yield* (yield* Files).read("a")).toBe("in a")
    expect(journal).toEqual(["read", "read"])
  })
})

test("every method runs in a span of its name", async () => {
  const traced = Wrapper.intercept({ where: () => Effect.currentSpan }, (proceed, { method }) =>
    Effect.withSpan(proceed, `Files.${method}`),
  )
  expect((await Effect.runPromise(traced.where())).name).toBe("Files.where")
})

test("a service that is a function is intercepted too", async () => {
  const denied = Wrapper.intercept(
    (name: string) => note(`removed ${name}`),
    () => Effect.fail(new Busy()),
  )
  const error: Busy = await Effect.runPromise(Effect.flip(denied("a")))
  expect([error, journal]).toEqual([new Busy(), []])
})

test("one consumer gets an intercepted view, and the others the plain service", () => {
  class Audit extends Context.Service<Audit, Files["Service"]>()("Audit") {}
  const Logged = Provider.view(Files, (files, consumer) =>
    Wrapper.intercept(files, (proceed, { method }) =>
      Effect.andThen(note(`${consumer} calls ${method}`), proceed),
    ),
  )
  const App = Wiring.make(
    FilesLive,
    Provider.sync(Audit, { files: Logged }, ({ files }) => files),
  )
  return run(Wiring.toLayer(App), function* () {
    yield* (yield* Audit).remove("a")
    yield* (yield* Files).remove("b")
    expect(journal).toEqual(["Audit calls remove", "removed a", "removed b"])
  })
})

test("one consumer gets a read-only view", () => {
  class Search extends Context.Service<Search, ReadonlyArray<string>>()("Search") {}
  const ReadOnly = Provider.view(Files, ({ read }) => ({ read }))
  const SearchLive = Provider.sync(Search, { files: ReadOnly }, ({ files }) => {
    // @ts-expect-error Property 'remove' does not exist
    expect(files.remove).toBeUndefined()
    return Object.keys(files)
  })
  return run(Wiring.toLayer(Wiring.make(FilesLive, SearchLive)), function* () {
    expect(yield* Search).toEqual(["read"])
  })
})

const guard = (files: Files["Service"]) =>
  Wrapper.intercept(files, (proceed, { method }) =>
    Effect.gen(function* () {
      if (method === "remove" && (yield* Role) !== "admin") return yield* new Forbidden({ method })
      return yield* proceed
    }),
  )

test("the caller's role is checked per method, and the types show it", () => {
  class Guarded extends Context.Service<Guarded, ReturnType<typeof guard>>()("Guarded") {}
  const App = Wiring.make(
    FilesLive,
    Provider.sync(Guarded, { files: Files }, ({ files }) => guard(files)),
  )
  return run(Wiring.toLayer(App, { roots: [Guarded] }), function* () {
    const files = yield* Guarded
    expectTypeOf(files.read).toEqualTypeOf<(name: string) => Effect.Effect<string, Busy | Forbidden, Role>>()
    expectTypeOf(files.root).toEqualTypeOf<string>()

    const refusal = yield* files.remove("a").pipe(Effect.provideService(Role, "guest"), Effect.flip)
    expect(refusal).toEqual(new Forbidden({ method: "remove" }))
    yield* files.remove("b").pipe(Effect.provideService(Role, "admin"))
    expect(journal).toEqual(["removed b"])
  })
})

// The consumers of `Files` were compiled without `Forbidden`, so a wrapper cannot add it.
// @ts-expect-error is not assignable to
Wrapper.sync(Files, {}, (files) => guard(files))
