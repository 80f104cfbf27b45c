import { Context, Effect } from "effect"
import { Lifetime, Provider, Wiring } from "effect-wiring"
import { expect, test } from "vitest"
import { faultOf, run } from "./support.ts"

class Headers extends Context.Service<Headers, { readonly user: string }>()("Headers") {}
class CurrentUser extends Context.Service<CurrentUser, string>()("CurrentUser") {}
class Audit extends Context.Service<Audit, { sign(action: string): string }>()("Audit") {}

/** The one consumer. It does not ask where its user comes from. */
const AuditLive = Provider.sync(Audit, { user: CurrentUser }, ({ user }) => ({
  sign: (action) => `${action} by ${user}`,
}))
const archive = Audit.useSync((audit) => audit.sign("archived"))

const Request = Lifetime.make("request", {
  given: { headers: Headers },
  wiring: Wiring.make(
    AuditLive,
    Provider.sync(CurrentUser, { headers: Headers }, ({ headers }) => headers.user),
  ),
})
const Job = Lifetime.make("job", { wiring: Wiring.make(AuditLive, Provider.value(CurrentUser, "system")) })
const App = Wiring.toLayer(Wiring.make(Request.provider, Job.provider))

test("one consumer serves a request as its user, and a job as the system", () =>
  run(App, function* () {
    expect(yield* (yield* Request).run({ headers: { user: "ada" } }, archive)).toBe("archived by ada")
    expect(yield* (yield* Job).run({}, archive)).toBe("archived by system")
  }))

test("a job that a request starts is the system's, and the request stays its user's", () =>
  run(App, function* () {
    const both = Effect.all([(yield* Job).run({}, archive), archive])
    expect(yield* (yield* Request).run({ headers: { user: "ada" } }, both)).toEqual([
      "archived by system",
      "archived by ada",
    ])
  }))

test("a lifetime that gives no user is rejected", async () => {
  const Import = Lifetime.make("import", { wiring: AuditLive })
  // @ts-expect-error CurrentUser has no provider; Audit needs it (in import)
  const layer = Wiring.toLayer(Wiring.make(Request.provider, Import.provider))
  expect(await faultOf(layer)).toBe("CurrentUser has no provider; Audit needs it (in import)")
})
