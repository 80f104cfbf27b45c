/** `SqlClient` and its transactions, over a driver that keeps one column in memory. */
import { Context, Effect, Layer, Stream } from "effect"
import { Reactivity } from "effect/reactivity"
import { SqlClient, type SqlConnection, Statement } from "effect/sql"
import { Lazy, Lifetime, Provider, Wiring } from "effect-wiring"
import { beforeEach, describe, expect, test } from "vitest"
import { byHand, runWith } from "./support.ts"

const stored: Array<unknown> = []
beforeEach(() => void (stored.length = 0))

/** As from a pool, each use gets a connection of its own, whose writes wait for its own commit. */
const connect = Effect.sync((): SqlConnection.Connection => {
  let pending: Array<unknown> | undefined
  const execute = (sql: string, values: ReadonlyArray<unknown>) =>
    Effect.sync(() => {
      if (sql === "COMMIT") stored.push(...pending!)
      if (sql.startsWith("INSERT")) (pending ?? stored).push(...values)
      else pending = sql === "BEGIN" ? [] : undefined
      return []
    })
  return {
    execute,
    executeRaw: execute,
    executeValues: execute,
    executeValuesUnprepared: execute,
    executeUnprepared: execute,
    executeStream: () => Stream.empty,
  }
})

const Sql = SqlClient.SqlClient
const SqlLive = Layer.effect(
  Sql,
  SqlClient.make({
    driver: "memory",
    acquirer: connect,
    compiler: Statement.makeCompilerSqlite(),
    spanAttributes: [],
  }),
).pipe(Layer.provide(Reactivity.layer))
const SqlDeclared = Provider.fromLayer(SqlLive, { provides: [Sql], needs: [] })

class Audit extends Context.Service<Audit, string>()("Audit") {}

const insert = (value: string) =>
  Effect.flatMap(Sql, (sql) => Effect.orDie(sql`INSERT INTO log VALUES (${value})`))
const audit = Effect.as(
  Effect.acquireRelease(insert("opened"), () => insert("closed")),
  "audit",
)
const AuditLive = Layer.effect(Audit, audit)
const AuditProvider = Provider.make(Audit, { sql: Sql }, () => audit)

const handler = insert("handled")
const transact = <E, R>(effect: Effect.Effect<unknown, E, R>, end: "commit" | "rollback") =>
  Effect.flatMap(Sql, (sql) =>
    Effect.exit(
      sql.withTransaction(Effect.andThen(effect, end === "commit" ? Effect.void : Effect.fail(end))),
    ),
  )

const Provided = Lifetime.make("provided", { wiring: AuditProvider })
const Plain = Lifetime.make("plain", { wiring: AuditLive })
const Outer = Lifetime.make("outer", { wiring: Provided.provider })

describe.each([
  ["commit", ["opened", "handled", "closed"]],
  ["rollback", []],
] as const)("a request inside a transaction that ends in a %s", (end, rows) => {
  const App = Wiring.toLayer(Wiring.make(SqlDeclared, Provided.provider, Plain.provider))
  const Nested = Wiring.toLayer(Wiring.make(SqlLive, Outer.provider))
  const inProvided = Provided.use(({ run }) => run({}, handler))

  test.each<[string, () => Promise<unknown>]>([
    ["by hand", () => runWith(byHand(SqlLive), transact(Effect.provide(handler, AuditLive), end))],
    ["a provider", () => runWith(App, transact(inProvided, end))],
    [
      "a plain layer",
      () =>
        runWith(
          App,
          transact(
            Plain.use(({ run }) => run({}, handler)),
            end,
          ),
        ),
    ],
    [
      "open",
      () =>
        runWith(
          App,
          transact(
            Effect.scoped(
              Effect.andThen(
                Provided.use(({ open }) => open({})),
                handler,
              ),
            ),
            end,
          ),
        ),
    ],
    [
      "nested",
      () =>
        runWith(
          Nested,
          transact(
            Outer.use(({ run }) => run({}, inProvided)),
            end,
          ),
        ),
    ],
    [
      "begun between two lifetimes",
      () =>
        runWith(
          Nested,
          Outer.use(({ run }) => run({}, transact(inProvided, end))),
        ),
    ],
  ])("writes in that transaction: %s", async (_, start) => {
    await start()
    expect(stored).toEqual(rows)
  })
})

test("a lazy singleton that a transaction asks for first writes outside it", async () => {
  const LazyAudit = Lazy.make(Audit, AuditProvider)
  const App = Wiring.toLayer(Wiring.make(SqlDeclared, LazyAudit.provider))
  await runWith(App, transact(Effect.andThen(Effect.flatten(LazyAudit), handler), "rollback"))
  expect(stored).toEqual(["opened", "closed"])
})

test("a wiring that is built inside a transaction writes in it", async () => {
  const Inner = Wiring.toLayer(Wiring.make(AuditProvider), { needs: [Sql] })
  await runWith(
    SqlLive,
    Effect.andThen(transact(Effect.provide(handler, Inner), "rollback"), insert("after")),
  )
  expect(stored).toEqual(["after"])
})
