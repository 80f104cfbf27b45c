import { Context, Effect, Exit, Fiber, Latch, Layer, Queue, Stream, SubscriptionRef } from "effect"
import { Choice, Provider, Reloadable, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { failureOf, logTo, makeJournal, run, startFailure } from "./support.ts"

class Admin extends Context.Service<Admin, SubscriptionRef.SubscriptionRef<string>>()("Admin") {}
class Settings extends Context.Service<Settings, { readonly store: string }>()("Settings") {}
class Db extends Context.Service<Db, { readonly store: string }>()("Db") {}
class Api extends Context.Service<Api, { read(during?: Effect.Effect<unknown>): Effect.Effect<string> }>()(
  "Api",
) {}
class Page extends Context.Service<Page, { readonly render: Effect.Effect<string> }>()("Page") {}
class Cache extends Context.Service<Cache, object>()("Cache") {}

const { journal, note, count, resource } = makeJournal()

const store = (name: string) => Provider.make(Settings, {}, () => resource(name, { store: name }))
const SettingsChosen = Choice.make(Settings, { admin: Admin }, ({ admin }) => SubscriptionRef.get(admin), {
  memory: store("memory"),
  file: store("file"),
  database: store("database"),
})

/** Captures a value of the settings, which would go stale if it were not rebuilt with them. */
const dbThat = <E>(connect: (store: string) => Effect.Effect<unknown, E>) =>
  Provider.make(Db, { settings: Settings }, ({ settings: { store } }) => Effect.as(connect(store), { store }))

/** A call dies if it finds its instance released. */
const ApiLive = Provider.make(Api, { db: Db }, ({ db }) =>
  Effect.gen(function* () {
    let released = false
    yield* Effect.addFinalizer(() => Effect.sync(() => (released = true)))
    const answer = Effect.suspend(() => (released ? Effect.die("released") : Effect.succeed(db.store)))
    return yield* resource(`Api on ${db.store}`, {
      read: (during: Effect.Effect<unknown> = Effect.void) => Effect.andThen(during, answer),
    })
  }),
)

const Around = Wiring.make(
  Provider.make(Admin, {}, () => SubscriptionRef.make("memory")),
  Provider.make(Cache, {}, () => resource("Cache", {})),
  Provider.sync(Page, { api: Api }, ({ api }) => ({ render: api.read() })),
)

const application = (connect: (store: string) => Effect.Effect<unknown, string> = () => Effect.yieldNow) => {
  const wiring = Wiring.make(ApiLive, dbThat(connect), SettingsChosen)
  const Part = Reloadable.make("Storage", { wiring, exposes: [Api] })
  return { Part, App: Wiring.toLayer(Wiring.make(Part.provider, Around)) }
}

const { Part, App } = application()

const choose = (name: string) => Admin.use((admin) => SubscriptionRef.set(admin, name))
const reload = Part.use((part) => part.reload)
const switchTo = (name: string) => Effect.andThen(choose(name), reload)
const render = Page.use((page) => page.render)
const forget = Effect.sync(() => void (journal.length = 0))

test("consumers see each new store, with no stale value in between", () =>
  run(App, function* () {
    expect(yield* render).toBe("memory")
    expect(yield* Effect.andThen(switchTo("file"), render)).toBe("file")
    expect(yield* Effect.andThen(switchTo("database"), render)).toBe("database")
  }))

test("the new build is ready before the old is released, in order, and nothing else is touched", () =>
  run(App, function* () {
    yield* forget
    yield* switchTo("file")
    expect(journal).toEqual(["open file", "open Api on file", "close Api on memory", "close memory"])
  }))

test("a call under way finishes on the old build, which is then released once", async () => {
  await run(App, function* () {
    const gate = Latch.makeUnsafe()
    const slow = yield* Effect.forkChild((yield* Api).read(gate.await), { startImmediately: true })
    yield* switchTo("file")
    expect([yield* render, count("close memory")]).toEqual(["file", 0])
    yield* gate.open
    expect([yield* Fiber.join(slow), count("close memory")]).toEqual(["memory", 1])
  })
  expect([count("close memory"), count("close file")]).toEqual([1, 1])
})

test("`run` keeps several steps on one build, and has its private services", () =>
  run(App, function* () {
    const steps = Effect.all([Db, switchTo("file"), Api.use((api) => api.read())])
    expect(yield* (yield* Part).run(steps)).toEqual([{ store: "memory" }, undefined, "memory"])
    expect(yield* render).toBe("file")
  }))

test("a failed rebuild releases what it had, keeps the old build and reports why", () =>
  run(application((store) => (store === "file" ? Effect.fail("disk full") : Effect.void)).App, function* () {
    yield* forget
    expect(yield* Effect.flip(switchTo("file"))).toBe("disk full")
    expect(yield* Effect.flip(switchTo("tape"))).toMatchObject({ valid: ["memory", "file", "database"] })
    expect([yield* render, journal]).toEqual(["memory", ["open file", "close file"]])
    expect(yield* Effect.andThen(switchTo("database"), render)).toBe("database")
  }))

test("a failed first build fails the start", async () => {
  expect(await startFailure(application(() => Effect.fail("disk full")).App)).toBe("disk full")
  expect([count("open memory"), count("close memory")]).toEqual([1, 1])
})

/** An application whose builds on the file store stop at a gate. */
const gated = () => {
  const [started, gate] = [Latch.makeUnsafe(), Latch.makeUnsafe()]
  const { App } = application((store) =>
    store === "file" ? Effect.andThen(started.open, gate.await) : Effect.void,
  )
  const switchToFile = Effect.tap(Effect.forkDetach(switchTo("file")), started.await)
  return { App, gate, switchToFile }
}

test("a burst during a rebuild costs one more, and ends on the latest state", () => {
  const { App, gate, switchToFile } = gated()
  return run(App, function* () {
    yield* switchToFile
    const burst = yield* Effect.forEach(["memory", "file", "memory", "database"], (name) =>
      Effect.forkChild(switchTo(name), { startImmediately: true }),
    )
    expect(yield* render).toBe("memory")
    yield* gate.open
    yield* Fiber.joinAll(burst)
    expect(yield* render).toBe("database")
    expect([count("open memory"), count("open file"), count("open database")]).toEqual([1, 1, 1])
  })
})

test("a rebuild goes on when the caller that asked for it is interrupted", () => {
  const { App, gate, switchToFile } = gated()
  return run(App, function* () {
    yield* Fiber.interrupt(yield* switchToFile)
    yield* gate.open
    yield* switchTo("database")
    expect(count("open Api on file")).toBe(1)
  })
})

test("shutdown during a rebuild leaks nothing, and leaves no caller hanging", async () => {
  const { App, switchToFile } = gated()
  const { callers, api } = await run(App, function* () {
    const building = yield* switchToFile
    const queued = yield* Effect.forkDetach(reload, { startImmediately: true })
    const calling = yield* Effect.forkDetach((yield* Api).read(Effect.never), { startImmediately: true })
    return { callers: [building, queued, calling], api: yield* Api }
  })
  const named = (verb: string) =>
    journal.flatMap((line) => (line.startsWith(verb) ? line.slice(verb.length) : []))
  expect(named("close ").toSorted()).toEqual(["Api on memory", "Cache", "file", "memory"])
  expect(named("open ").toSorted()).toEqual(named("close ").toSorted())
  expect((await Effect.runPromise(Fiber.awaitAll(callers))).map(Exit.hasInterrupts)).toEqual([
    true,
    true,
    true,
  ])
  expect(await Effect.runPromise(failureOf(api.read()))).toMatchObject({
    message: "Storage was used after it had been released",
  })
})

test("100 reloads under 50 concurrent callers fail no call, and release each build once", async () => {
  await run(App, function* () {
    const api = yield* Api
    const answers = new Set<string>()
    let reloading = true
    const caller = Effect.fnUntraced(function* (turns: number) {
      while (reloading) answers.add(yield* api.read(Effect.replicateEffect(Effect.yieldNow, turns)))
    })
    const callers = yield* Effect.forEach(Array(50).keys(), (index) =>
      Effect.forkChild(caller(1 + (index % 7))),
    )
    for (let turn = 0; turn < 100; turn++) yield* switchTo(turn % 2 === 0 ? "file" : "database")
    reloading = false
    yield* Fiber.joinAll(callers)
    expect([...answers]).toEqual(expect.arrayContaining(["file", "database"]))
    expect([count("close file"), count("close database")]).toEqual([50, 49])
  })
  expect([count("open file"), count("open database"), count("close database")]).toEqual([50, 50, 50])
})

test("a stream triggers reloads, and one that fails is logged and does not end them", async () => {
  const news = await Effect.runPromise(Queue.unbounded<string>())
  const Announcing = Provider.make(Db, { settings: Settings }, ({ settings }) =>
    Effect.acquireRelease(Effect.succeed(settings), () => Queue.offer(news, `left ${settings.store}`)),
  )
  const Watching = Reloadable.make("Storage", {
    wiring: Wiring.make(ApiLive, Announcing, SettingsChosen),
    exposes: [Api],
    needs: { admin: Admin },
    on: ({ admin }) => Stream.drop(SubscriptionRef.changes(admin), 1),
  })
  const Logged = Layer.provide(logTo((line) => Queue.offerUnsafe(news, line)))
  await run(Wiring.toLayer(Wiring.make(Watching.provider, Around)).pipe(Logged), function* () {
    yield* choose("tape")
    expect(yield* Queue.take(news)).toBe(
      'Storage could not be rebuilt, and stays as it was: Settings is chosen as "tape", which is not one of: memory, file, database',
    )
    yield* choose("file")
    expect([yield* Queue.take(news), yield* render]).toEqual(["left memory", "file"])
  })
})

test("an old build's failing finalizer is logged, and fails neither the reload nor a call", () => {
  const Stuck = Provider.make(Db, { settings: Settings }, ({ settings }) =>
    Effect.acquireRelease(Effect.succeed(settings), ({ store }) =>
      store === "memory" ? Effect.die(new Error("stuck")) : note("unstuck"),
    ),
  )
  const Part = Reloadable.make("Storage", {
    wiring: Wiring.make(ApiLive, Stuck, SettingsChosen),
    exposes: [Api],
  })
  const Logged = Layer.provideMerge(logTo((line) => journal.push(line)))
  return run(Wiring.toLayer(Wiring.make(Part.provider, Around)).pipe(Logged), function* () {
    yield* choose("file")
    yield* (yield* Part).reload
    expect(yield* render).toBe("file")
    expect(journal.slice(-2)).toEqual(["close memory", "An old Storage failed to release: stuck"])
  })
})

test("a module that is evaluated again, as a dev server does, is not a duplicate", async () => {
  const evaluate = (turn: number): Promise<typeof import("./fixtures/evaluated-again.ts")> =>
    import(/* @vite-ignore */ `${import.meta.dirname}/fixtures/evaluated-again.ts?turn=${turn}`)
  const [before, after] = [await evaluate(1), await evaluate(2)]
  expect(after.Motto).not.toBe(before.Motto)
  // The consumer's module was not evaluated again, so it still holds the old tag.
  const Consumer = Provider.sync(Page, { motto: before.Motto }, ({ motto }) => ({
    render: Effect.succeed(motto),
  }))
  for (const { Mottos } of [before, after]) {
    await run(Wiring.toLayer(Wiring.make(Consumer, Mottos)), function* () {
      expect(yield* render).toBe("once more")
    })
  }
})

// @ts-expect-error Settings cannot be exposed: store is not an Effect, so it would go stale
Reloadable.make("Storage", { wiring: SettingsChosen, exposes: [Settings] })
