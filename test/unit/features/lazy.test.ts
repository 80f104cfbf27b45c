import { Effect } from "effect"
import { Lazy, Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { journal, run, settle } from "../../support/run.ts"
import { Db, fakeDb } from "../../support/services.ts"

test("a lazy service is built once, on first use", async () => {
  const { lines, hold, write } = journal()
  const LazyDb = Lazy.make(
    Db,
    Provider.make(Db, {}, () => Effect.andThen(settle, hold("Db", fakeDb))),
  )
  const program = Effect.flatMap(LazyDb, (get) =>
    Effect.andThen(write("started"), Effect.all([get, get], { concurrency: 2 })),
  )
  expect(await run(Effect.provide(program, Wiring.toLayer(Wiring.make(LazyDb.provider))))).toEqual([
    fakeDb,
    fakeDb,
  ])
  expect(lines).toEqual(["started", "+Db", "-Db"])
})
