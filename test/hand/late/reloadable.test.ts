import { Effect, Queue, Stream } from "effect"
import { Provider, Reloadable, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { never } from "../../support/run.ts"
import { Db, makeStage, nameOfDb, pass } from "./support.ts"

const { lines, logs, hold, dbThat, start } = makeStage()

const storageOf = async (wiring: ReturnType<typeof dbThat>, startTimeout?: number) => {
  const changes = Effect.runSync(Queue.unbounded<void>())
  const Storage = Reloadable.make("Storage", { wiring, exposes: [Db], on: () => Stream.fromQueue(changes) })
  const app = await start(Wiring.toLayer(Wiring.make(Storage.provider), { startTimeout }))
  return {
    ...app,
    reload: Effect.andThen(
      Storage.use((storage) => storage.reload),
      nameOfDb,
    ),
    change: () => Queue.offerUnsafe(changes, undefined),
  }
}

const stuck = Effect.uninterruptible(never)

test.each([
  ["can", never, ["+db 1", "+db 2", "-db 2", "+db 3", "-db 1"]],
  ["cannot", stuck, ["+db 1", "+db 2", "+db 3", "-db 1"]],
])(
  "past startTimeout a newer reload takes the place of a hung one that %s be interrupted",
  async (_, hang, all) => {
    const { ask, askFor, reload } = await storageOf(dbThat(Effect.void, hang, Effect.void), 30_000)
    askFor(1, reload)
    await pass(11)
    expect(logs).toEqual(["Storage has been building for 10 seconds, and waits for Db"])
    const newer = ask(reload)
    await pass(18)
    expect(newer.outcome).toBeUndefined()
    await pass(2)
    expect([newer.outcome, lines.toSorted()]).toEqual(["db 3", all.toSorted()])
    expect(logs.slice(1)).toEqual(["Storage has been building for too long, and begins again"])
  },
)

test("it does so at once if that time has passed, and the hung reload's caller gets the newer result", async () => {
  const { ask, reload } = await storageOf(dbThat(Effect.void, never, Effect.void), 30_000)
  const hung = ask(reload)
  await pass(3600)
  const newer = ask(reload)
  await pass(0)
  expect([hung.outcome, newer.outcome]).toEqual(["db 3", "db 3"])
})

test("without startTimeout it does so after five minutes, for a trigger too", async () => {
  const { change } = await storageOf(dbThat(Effect.void, never, Effect.void))
  change()
  await pass(1)
  change()
  await pass(298)
  expect(lines).toEqual(["+db 1", "+db 2"])
  await pass(2)
  expect(lines).toContain("-db 1")
})

test("a slow reload succeeds, whatever the startTimeout", async () => {
  const { ask, reload } = await storageOf(dbThat(Effect.void, Effect.sleep("1 hour")), 1000)
  const slow = ask(reload)
  await pass(3601)
  expect(slow).toMatchObject({ outcome: "db 2", took: 3600 })
})

test("slow reloads succeed in the end, although newer ones keep coming", async () => {
  const { ask, reload, change } = await storageOf(dbThat(Effect.void, Effect.sleep("35 seconds")), 10_000)
  const first = ask(reload)
  for (let second = 0; second < 70; second++) {
    await pass(1)
    change()
  }
  expect(first).toMatchObject({ outcome: "db 4", took: 10 + 20 + 35 })
})

test("the failure of a reload whose caller has gone is logged", async () => {
  const refused = Effect.andThen(Effect.sleep("2 seconds"), Effect.fail("refused"))
  const { askFor, reload } = await storageOf(dbThat(Effect.void, refused))
  askFor(1, reload)
  await pass(3)
  expect(logs).toEqual(["Storage could not be rebuilt, and stays as it was: refused"])
})

test("an old build that cannot stop is logged, and holds up a reload for ten seconds at most", async () => {
  let builds = 0
  const Jamming = Provider.make(Db, {}, () => {
    const name = `db ${++builds}`
    const db = hold(name, { name: Effect.succeed(name) })
    return builds === 1 ? Effect.tap(db, () => Effect.addFinalizer(() => never)) : db
  })
  const { ask, reload } = await storageOf(Jamming)
  const both = ask(Effect.all([reload, reload]))
  await pass(11)
  expect(both).toMatchObject({ outcome: ["db 2", "db 3"], took: 10 })
  expect(logs).toEqual(["An old Storage has been stopping for 10 seconds"])
})

test("the reloads of one turn share a build, and a trigger at the start costs none", async () => {
  const wiring = dbThat(Effect.void)
  const Storage = Reloadable.make("Storage", { wiring, exposes: [Db], on: () => Stream.make(1) })
  const { ask } = await start(Wiring.toLayer(Wiring.make(Storage.provider)))
  expect(lines).toEqual(["+db 1"])
  ask(Storage.use(({ reload }) => Effect.replicateEffect(reload, 20, { concurrency: "unbounded" })))
  await pass(0)
  expect(lines).toEqual(["+db 1", "+db 2", "-db 1"])
})
