import { Context, Data, Deferred, Effect, Fiber, Latch, Layer } from "effect"
import { Collection, Module, Provider, Wiring } from "effect-wiring"
import { expect, expectTypeOf, test } from "vitest"
import { failureOf, makeJournal, run } from "./support.ts"

class QueueLost extends Data.TaggedError("QueueLost") {}

class Jobs extends Context.Service<Jobs, { readonly next: Effect.Effect<string, QueueLost> }>()("Jobs") {}
class Worker extends Context.Service<Worker, { readonly run: Effect.Effect<void, QueueLost> }>()("Worker") {}
class Server extends Context.Service<Server, object>()("Server") {}

const { journal, note, resource } = makeJournal()

/** Lets other fibers have several turns, in which anything that did not wait would get ahead. */
const dawdle = Effect.replicateEffect(Effect.yieldNow, 20)

const jobsOf = (next: Effect.Effect<string, QueueLost>) => Layer.effect(Jobs, resource("Jobs", { next }))
const ServerLive = Layer.effect(Server, Effect.andThen(dawdle, resource("Server", {})))

const working = <E>(name: string, work: Effect.Effect<void, E>) =>
  Effect.ensuring(Effect.andThen(note(`${name} starts`), work), Effect.andThen(dawdle, note(`${name} stops`)))

const WorkerLive = Layer.effect(
  Worker,
  Effect.gen(function* () {
    const jobs = yield* Jobs
    return { run: working("worker", Effect.forever(Effect.flatMap(jobs.next, note))) }
  }),
)

const mainOver = (next: Effect.Effect<string, QueueLost>) =>
  Worker.use((worker) => worker.run).pipe(
    Effect.provide(Wiring.toLayer(Wiring.make(jobsOf(next), WorkerLive, ServerLive))),
  )

const wholeLife = ["open Jobs", "open Server", "worker starts", "worker stops", "close Server", "close Jobs"]

test("the worker starts last and stops first, and its error reaches the caller with its class", async () => {
  const main = mainOver(Effect.fail(new QueueLost()))
  expectTypeOf(main).toEqualTypeOf<Effect.Effect<void, QueueLost>>()
  expect(await Effect.runPromise(Effect.flip(main))).toBeInstanceOf(QueueLost)
  expect(journal).toEqual(wholeLife)
})

test("a defect in the worker stops the application too", async () => {
  const bug = new TypeError("a bug")
  expect(await Effect.runPromise(failureOf(mainOver(Effect.die(bug))))).toMatchObject({
    name: "TypeError",
    message: "a bug",
  })
  expect(journal).toEqual(wholeLife)
})

test("an interruption, as from a signal, stops the worker before what it uses", () =>
  run(Layer.empty, function* () {
    const waiting = Latch.makeUnsafe()
    const main = yield* Effect.forkChild(mainOver(Effect.andThen(waiting.open, Effect.never)))
    yield* waiting.await
    yield* Fiber.interrupt(main)
    expect(journal).toEqual(wholeLife)
  }))

test("the worker never starts if a later service fails to", async () => {
  const App = Wiring.make(
    jobsOf(Effect.never),
    WorkerLive,
    Layer.effect(Server, Effect.andThen(dawdle, Effect.fail("no port"))),
  )
  const main = Worker.use((worker) => worker.run).pipe(Effect.provide(Wiring.toLayer(App)))
  expect(await Effect.runPromise(Effect.flip(main))).toBe("no port")
  expect(journal).toEqual(["open Jobs", "close Jobs"])
})

const Workers = Collection.make<Effect.Effect<void, QueueLost>>()("Workers")

const runWorkers = Workers.use((workers) =>
  Effect.all([...workers, Effect.never], { concurrency: "unbounded", discard: true }),
)

test("one module's worker that fails stops the others, and then the application", async () => {
  const Mailing = Module.make("Mailing", {
    wiring: Wiring.make(
      jobsOf(Effect.andThen(dawdle, Effect.fail(new QueueLost()))),
      Provider.sync(Workers.member("mail"), { jobs: Jobs }, ({ jobs }) =>
        working("mail", Effect.asVoid(jobs.next)),
      ),
    ),
    exposes: [],
  })
  const Sweeper = Provider.value(Workers.member("sweep"), working("sweep", Effect.never))
  const App = Wiring.toLayer(Wiring.make(Workers.provider, Mailing, Sweeper, ServerLive))
  expect(await Effect.runPromise(Effect.flip(Effect.provide(runWorkers, App)))).toBeInstanceOf(QueueLost)
  expect(journal).toEqual([
    "open Jobs",
    "open Server",
    "mail starts",
    "sweep starts",
    "mail stops",
    "sweep stops",
    "close Server",
    "close Jobs",
  ])
})

test("the application goes on when its workers have finished", () =>
  run(Layer.empty, function* () {
    const finished = yield* Deferred.make<void>()
    const Once = Provider.value(Workers.member("once"), Effect.asVoid(Deferred.succeed(finished, undefined)))
    const App = Wiring.toLayer(Wiring.make(Workers.provider, Once, ServerLive))
    const main = yield* Effect.forkChild(Effect.provide(runWorkers, App))
    yield* Deferred.await(finished)
    yield* dawdle
    expect(journal).toEqual(["open Server"])
    yield* Fiber.interrupt(main)
    expect(journal).toEqual(["open Server", "close Server"])
  }))

test("a worker that a layer forks starts too soon, and its failure stops nothing", async () => {
  const Forked = Layer.effectDiscard(
    Effect.forkScoped(Effect.andThen(note("failing"), Effect.fail(new QueueLost()))),
  )
  await run(Wiring.toLayer(Wiring.make(Forked, ServerLive)), function* () {
    yield* note("still running")
  })
  expect(journal).toEqual(["failing", "open Server", "still running", "close Server"])
})
