import { Effect } from "effect"
import { Lifetime, Provider, Wiring } from "effect-wiring"
import { expect, test, vi } from "vitest"
import { never } from "../../support/run.ts"
import { Db, makeStage, nameOfDb, pass, Tenant } from "./support.ts"

const { lines, logs, hold, dbThat, start } = makeStage()

const tenantsOf = async (
  wiring: ReturnType<typeof dbThat>,
  startTimeout?: number,
  idleTimeToLive = 60_000,
) => {
  const Tenants = Lifetime.keyed("tenant", { key: Tenant, wiring, idleTimeToLive, capacity: 1 })
  const app = await start(Wiring.toLayer(Wiring.make(Tenants.provider), { startTimeout }))
  return {
    ...app,
    visit: (key = "acme") => Tenants.use((tenants) => tenants.run(key, nameOfDb)),
    close: Tenants.use((tenants) => tenants.close("acme")),
  }
}

const stuck = Effect.uninterruptible(never)

test.each([
  ["can", never, ["+db 1", "-db 1", "+db 2"]],
  ["cannot", stuck, ["+db 1", "+db 2"]],
])("a hung build that %s be interrupted expires once its callers have given up", async (_, hang, journal) => {
  const { askFor, visit } = await tenantsOf(dbThat(hang, Effect.void))
  askFor(1, visit())
  await pass(59)
  const early = askFor(1, visit("other"))
  await pass(3)
  const late = askFor(1, visit())
  await pass(0)
  expect(early.outcome).toMatchObject({ message: "The tenant lifetime has its capacity of 1 open" })
  expect([late.outcome, lines]).toEqual(["db 2", journal])
  expect(logs).toEqual([
    "An opening of the tenant lifetime has been building for 10 seconds, and waits for Db",
  ])
})

test.each([
  ["startTimeout", 20_000, 20],
  ["five minutes", undefined, 300],
])("a hung build of a key that is never idle is begun again after %s", async (_, startTimeout, seconds) => {
  const { askFor, visit } = await tenantsOf(dbThat(stuck, Effect.void), startTimeout)
  const began = Date.now()
  let last = askFor(5, visit())
  while (last.outcome !== "db 2" && Date.now() - began < 600_000) {
    last = askFor(5, visit())
    await pass(1)
  }
  expect((Date.now() - began) / 1000).toBeCloseTo(seconds, -1)
})

test("a slow build is made once and succeeds, whatever the startTimeout", async () => {
  const { ask, visit } = await tenantsOf(dbThat(Effect.sleep("10 minutes")), 1000)
  const first = ask(visit())
  await pass(400)
  const second = ask(visit())
  await pass(201)
  expect([first.outcome, second.outcome, lines]).toEqual(["db 1", "db 1", ["+db 1"]])
})

test("a build that ends after its callers have given up is kept, for a whole idle time", async () => {
  const { askFor, visit } = await tenantsOf(dbThat(Effect.sleep("30 seconds")), 1000)
  askFor(1, visit())
  await pass(89)
  expect(lines).toEqual(["+db 1"])
  await pass(2)
  expect(lines).toEqual(["+db 1", "-db 1"])
})

test.each([0, 60_000])(
  "a build with a timeout of its own outlives its first caller, with an idle time of %d",
  async (idleTimeToLive) => {
    const connect = Effect.orDie(Effect.timeout(Effect.sleep("2 seconds"), "5 seconds"))
    const { ask, askFor, visit } = await tenantsOf(dbThat(connect), undefined, idleTimeToLive)
    const first = askFor(1, visit())
    await pass(0)
    const second = ask(visit())
    await pass(3)
    expect([first.outcome, second.outcome]).toEqual(["gave up", "db 1"])
  },
)

test("those that wait share a failure, and one that nobody takes is logged", async () => {
  const refused = Effect.andThen(Effect.sleep("2 seconds"), Effect.fail("refused"))
  const { ask, askFor, visit } = await tenantsOf(dbThat(refused))
  const calls = [ask(visit()), ask(visit())]
  await pass(3)
  expect([calls.map(({ outcome }) => outcome), lines.length, logs]).toEqual([["refused", "refused"], 2, []])
  askFor(1, visit())
  await pass(3)
  expect(logs).toEqual(["An opening of the tenant lifetime could not be built: refused"])
  expect(vi.getTimerCount()).toBe(0)
})

test("close gives up a hung build, and does not wait for it", async () => {
  const { ask, askFor, visit, close } = await tenantsOf(dbThat(stuck, Effect.void))
  askFor(1, visit())
  await pass(2)
  const next = ask(Effect.andThen(close, visit()))
  await pass(0)
  expect(next.outcome).toBe("db 2")
})

test("a tenant's own worker can close the tenant", async () => {
  let closeTenant = Effect.void
  const worker = Effect.flatMap(Effect.sleep("5 seconds"), () => closeTenant)
  const Expiring = Provider.make(Db, {}, () =>
    Effect.tap(hold("db", { name: Effect.succeed("db") }), () => Effect.forkScoped(worker)),
  )
  const app = await tenantsOf(Expiring)
  closeTenant = Effect.provide(app.close, await app.runtime.context())
  app.ask(app.visit())
  await pass(6)
  expect([lines, (await app.stop()).outcome]).toEqual([["+db", "-db"], "done"])
})

test("close fails with a finalizer's failure, which is logged if the caller has gone", async () => {
  const jams = Effect.addFinalizer(() => Effect.andThen(Effect.sleep(2000), Effect.die("jammed")))
  const Jamming = Provider.make(Db, {}, () => Effect.as(jams, { name: Effect.succeed("db") }))
  const { ask, askFor, visit, close } = await tenantsOf(Jamming)
  const patient = ask(Effect.andThen(visit(), close))
  await pass(3)
  expect([patient.outcome, logs]).toEqual(["jammed", []])
  askFor(1, Effect.andThen(visit(), close))
  await pass(3)
  expect(logs).toEqual(["A closed opening of the tenant lifetime failed to release: jammed"])
})
