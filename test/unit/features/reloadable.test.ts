import { Deferred, Effect, Fiber, Queue, Stream } from "effect"
import { Provider, Reloadable, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { fork } from "../../support/effect.ts"
import { journal, run, settle } from "../../support/run.ts"
import { Db, Repo, RepoSql } from "../../support/services.ts"

const find = Effect.flatMap(Repo, (repo) => repo.find)

test("a reload lets a running call finish on the old build, from a direct call or a stream", async () => {
  const { lines, hold } = journal()
  await run(
    Effect.gen(function* () {
      const [finish, triggers] = [yield* Deferred.make<void>(), yield* Queue.unbounded<void>()]
      let builds = 0
      const Counted = Provider.make(Db, {}, () => {
        const name = `v${++builds}`
        return hold(name, { query: Effect.as(name === "v1" ? Deferred.await(finish) : Effect.void, name) })
      })
      const Storage = Reloadable.make("Storage", {
        wiring: Counted,
        exposes: [Db],
        on: () => Stream.fromQueue(triggers),
      })
      const program = Effect.gen(function* () {
        const slow = yield* fork(find)
        yield* settle
        yield* (yield* Storage).reload
        expect([yield* find, ...lines]).toEqual(["v2", "+v1", "+v2"])
        yield* Deferred.succeed(finish, undefined)
        expect(yield* Fiber.join(slow)).toBe("v1")
        yield* Effect.andThen(Queue.offer(triggers, undefined), settle)
        expect(yield* find).toBe("v3")
      })
      yield* Effect.provide(program, Wiring.toLayer(Wiring.make(Storage.provider, RepoSql)))
    }),
  )
  expect(lines.join(" ")).toBe("+v1 +v2 -v1 +v3 -v2 -v3")
})
