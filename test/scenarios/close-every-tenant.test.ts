import { Context, Effect, Fiber, Latch, Layer } from "effect"
import { TestClock } from "effect/testing"
import { Lifetime, Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { logTo, makeJournal, run } from "./support.ts"

class TenantId extends Context.Service<TenantId, string>()("TenantId") {}
class OpenTenants extends Context.Service<OpenTenants, Set<{ readonly id: string }>>()("OpenTenants") {}
class Registration extends Context.Service<Registration, { readonly id: string }>()("Registration") {}
class Db extends Context.Service<Db, { readonly name: string }>()("Db") {}

const { journal, note, count } = makeJournal()

const Register = Provider.make(Registration, { id: TenantId, open: OpenTenants }, ({ id, open }) =>
  Effect.acquireRelease(
    Effect.sync(() => {
      const registration = { id }
      open.add(registration)
      return registration
    }),
    (registration) => Effect.sync(() => open.delete(registration)),
  ),
)

/** The recipe, over a database that runs `connect` while it is built and `disconnect` when it is released. */
const tenants = ({
  connect = Effect.void,
  disconnect = Effect.void,
  declared = false,
}: {
  readonly connect?: Effect.Effect<void, string>
  readonly disconnect?: Effect.Effect<void>
  readonly declared?: boolean
} = {}) => {
  const DbPlain = Layer.effect(
    Db,
    Effect.gen(function* () {
      const id = yield* TenantId
      yield* note(`open ${id}`)
      const name = `${id} ${count(`open ${id}`)}`
      yield* Effect.addFinalizer(() => Effect.andThen(note(`close ${name}`), disconnect))
      yield* connect
      return { name }
    }),
  )
  const DbProvider = Provider.fromLayer(DbPlain, { provides: [Db], needs: [TenantId] })
  const DbLive: typeof DbPlain = declared ? DbProvider : DbPlain
  const Tenant = Lifetime.keyed("tenant", {
    key: TenantId,
    wiring: Wiring.make(DbLive, Provider.ambient(Register)),
    idleTimeToLive: "10 minutes",
    capacity: 1000,
  })
  const closeAll = Effect.gen(function* () {
    const tenant = yield* Tenant
    const ids = Array.from(yield* OpenTenants, ({ id }) => id)
    for (const id of ids) yield* Effect.catchCause(tenant.close(id), Effect.logError)
  })
  const App = Wiring.toLayer(
    Wiring.make(
      Layer.sync(OpenTenants, () => new Set()),
      Tenant.provider,
    ),
  )
  const inTenant = <A, R>(id: string, effect: Effect.Effect<A, never, R>) =>
    Tenant.use((tenant) => tenant.run(id, effect))
  return {
    App: App.pipe(
      Layer.provideMerge(TestClock.layer()),
      Layer.provideMerge(logTo((line) => journal.push(line))),
    ),
    closeAll,
    inTenant,
    visit: (id: string) =>
      inTenant(
        id,
        Db.useSync(({ name }) => name),
      ),
  }
}

const remembered = OpenTenants.useSync((open) => Array.from(open, ({ id }) => id))

/** An Effect that waits at a gate, with a way to know that it has arrived and a way to let it pass. */
const makeGate = () => {
  const [arrival, gate] = [Latch.makeUnsafe(), Latch.makeUnsafe()]
  return { wait: Effect.andThen(arrival.open, gate.await), arrived: arrival.await, pass: gate.open }
}

test("every tenant is released and forgotten, and the next run opens its tenant afresh", () => {
  const { App, closeAll, visit } = tenants()
  return run(App, function* () {
    yield* Effect.forEach(["north", "south", "north"], visit)
    expect(yield* remembered).toEqual(["north", "south"])
    yield* closeAll
    expect(journal).toEqual(["open north", "open south", "close north 1", "close south 1"])
    expect(yield* remembered).toEqual([])
    expect(yield* visit("north")).toBe("north 2")
  })
})

test.each([
  { kind: "plain layer", declared: false },
  { kind: "provider", declared: true },
])(
  "a tenant whose $kind is still being built serves the run that waits for it, and no later one",
  ({ declared }) => {
    const connecting = makeGate()
    const { App, closeAll, visit } = tenants({ connect: connecting.wait, declared })
    return run(App, function* () {
      const first = yield* Effect.forkChild(visit("north"))
      yield* connecting.arrived
      yield* closeAll
      yield* connecting.pass
      expect(yield* Fiber.join(first)).toBe("north 1")
      expect([count("close north 1"), yield* remembered]).toEqual([1, []])
      expect(yield* visit("north")).toBe("north 2")
    })
  },
)

test("a tenant with a run under way is released when that run ends", () => {
  const request = makeGate()
  const { App, closeAll, inTenant } = tenants()
  return run(App, function* () {
    const running = yield* Effect.forkChild(inTenant("north", Effect.andThen(request.wait, note("answered"))))
    yield* request.arrived
    yield* closeAll
    yield* note("closed all")
    yield* request.pass
    yield* Fiber.join(running)
    expect(journal).toEqual(["open north", "closed all", "answered", "close north 1"])
    expect(yield* remembered).toEqual([])
  })
})

test("the end of a tenant's old opening does not make the new one be forgotten", () => {
  const request = makeGate()
  const { App, closeAll, inTenant, visit } = tenants()
  return run(App, function* () {
    const running = yield* Effect.forkChild(inTenant("north", request.wait))
    yield* request.arrived
    yield* closeAll
    expect(yield* visit("north")).toBe("north 2")
    yield* request.pass
    yield* Fiber.join(running)
    expect(yield* remembered).toEqual(["north"])
    yield* closeAll
    expect(journal).toEqual(["open north", "open north", "close north 1", "close north 2"])
  })
})

test("a tenant that has expired is forgotten, and is not released again", () => {
  const { App, closeAll, visit } = tenants()
  return run(App, function* () {
    yield* visit("north")
    yield* TestClock.adjust("6 minutes")
    yield* visit("south")
    yield* TestClock.adjust("6 minutes")
    expect(yield* remembered).toEqual(["south"])
    yield* closeAll
    expect(journal).toEqual(["open north", "open south", "close north 1", "close south 1"])
  })
})

test("a tenant that fails to open is forgotten", () => {
  const { App, visit } = tenants({ connect: Effect.fail("refused") })
  return run(App, function* () {
    expect(yield* Effect.flip(visit("north"))).toBe("refused")
    expect(yield* remembered).toEqual([])
  })
})

test("a release that fails is logged, and the other tenants are still closed", () => {
  const { App, closeAll, visit } = tenants({ disconnect: Effect.die(new Error("stuck socket")) })
  return run(App, function* () {
    yield* Effect.forEach(["north", "south"], visit)
    yield* closeAll
    const logged = expect.stringContaining("stuck socket")
    expect(journal.slice(2)).toEqual(["close north 1", logged, "close south 1", logged])
    expect(yield* remembered).toEqual([])
  })
})

test("a tenant's own request can close them all", () => {
  const { App, closeAll, inTenant, visit } = tenants()
  return run(App, function* () {
    yield* visit("south")
    yield* inTenant("north", Effect.andThen(closeAll, note("answered")))
    expect(journal).toEqual(["open south", "open north", "close south 1", "answered", "close north 1"])
  })
})
