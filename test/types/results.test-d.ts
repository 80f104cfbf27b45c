/** The types that checked calls give. `npm run typecheck` makes these assertions. */
import { Data, Effect, Layer } from "effect"
import { Environment, Module, Provider, Wiring, Wrapper } from "effect-wiring"
import { expectTypeOf, test } from "vitest"
import {
  Db,
  DbPostgres,
  fakeDb,
  Mail,
  MailSmtp,
  Repo,
  RepoSql,
  Settings,
  SettingsLocal,
} from "../support/services.ts"

class Refused extends Data.TaggedError("Refused") {}

const Mailing = Wiring.make(MailSmtp)
const environments = Environment.make({ test: Mailing })
const Storage = Module.make("Storage", { wiring: Wiring.make(SettingsLocal, DbPostgres), exposes: [Db] })

test("a layer can fail with StartTimeout only if it has a startTimeout", () => {
  type Timed = Layer.Layer<Mail, Wiring.StartTimeout>
  const deadlines: Wiring.Deadlines = {}
  expectTypeOf(Wiring.toLayer(Mailing, { stopTimeout: "1 second" })).toEqualTypeOf<Layer.Layer<Mail>>()
  expectTypeOf(Wiring.toLayer(Mailing, { startTimeout: "1 second" })).toEqualTypeOf<Timed>()
  expectTypeOf(Wiring.toLayer(Mailing, deadlines)).toEqualTypeOf<Timed>()
  expectTypeOf(Wiring.withOverrides(Mailing, { startTimeout: 5 })()).toEqualTypeOf<Timed>()
  expectTypeOf(Environment.toLayer(environments, { name: "test" }, { startTimeout: 5 })).toEqualTypeOf<
    Layer.Layer<Mail | Environment.Current, Wiring.StartTimeout>
  >()
  expectTypeOf(Environment.provide(Effect.void, environments, { name: "test" }, deadlines)).toEqualTypeOf<
    Effect.Effect<void, Wiring.StartTimeout>
  >()
})

test("a layer has what its modules expose, and the errors of all that they build", () => {
  const Failing = Module.make("Failing", {
    wiring: Provider.make(Mail, {}, () => Effect.fail(new Refused())),
    exposes: [],
  })
  expectTypeOf(Wiring.toLayer(Wiring.make(Storage, RepoSql, Failing))).toEqualTypeOf<
    Layer.Layer<Db | Repo, Refused>
  >()
})

test("a layer has only the services that are sure to be there", () => {
  const flag: boolean = Date.now() > 0
  const App = Wiring.make(SettingsLocal, MailSmtp)
  expectTypeOf(Wiring.toLayer(Wiring.make(SettingsLocal, flag ? MailSmtp : Wiring.make()))).toEqualTypeOf<
    Layer.Layer<Settings>
  >()
  expectTypeOf(Wiring.toLayer(App, { roots: flag ? [Settings, Mail] : [Mail] })).toEqualTypeOf<
    Layer.Layer<Mail>
  >()
  expectTypeOf(Wiring.toLayer(App, { roots: flag ? [Mail] : undefined })).toEqualTypeOf<Layer.Layer<Mail>>()
})

test("a swapped module takes its errors with it", () => {
  const Real = Module.make("Real", { wiring: Provider.make(Db, {}, () => Effect.fail(new Refused())) })
  const App = Wiring.make(Module.make("Users", { wiring: Wiring.make(Real, RepoSql), exposes: [Repo] }))
  expectTypeOf(Wiring.toLayer(Wiring.swap(App, Real, Provider.value(Db, fakeDb)))).toEqualTypeOf<
    Layer.Layer<Repo>
  >()
})

test("a shared module's wrapper does not show a service that is private to one of its includers", () => {
  const Tracing = Module.make("Tracing", { wiring: Wrapper.sync(Mail, {}, (mail) => mail) })
  const Hidden = Module.make("Hidden", { wiring: Wiring.make(Tracing, MailSmtp), exposes: [] })
  expectTypeOf(Wiring.toLayer(Wiring.make(Hidden, Tracing, SettingsLocal))).toEqualTypeOf<
    Layer.Layer<Settings>
  >()
})
