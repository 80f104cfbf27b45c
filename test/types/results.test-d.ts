/** The types that checked calls give. `npm run typecheck` makes these assertions. */
import { Data, Effect, Layer } from "effect"
import { Environment, Lifetime, Module, Provider, Wiring, Wrapper } from "effect-wiring"
import { expectTypeOf, test } from "vitest"
import { functionStyle } from "../support/effect.ts"
import {
  Db,
  DbPlain,
  DbPostgres,
  fakeDb,
  Mail,
  MailSmtp,
  Repo,
  RepoPlain,
  RepoSql,
  Settings,
  SettingsLocal,
  SettingsPlain,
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

test("a swapped layer gains its mock's errors, and those of its needs that the real layer did not have", () => {
  const App = RepoPlain.pipe(Layer.provide(DbPlain), Layer.provide(SettingsPlain))
  const Mock = Layer.effect(Db, Effect.andThen(Effect.all([Settings, Mail]), Effect.fail(new Refused())))
  type Swapped = Layer.Layer<Repo, Refused, Mail>
  const kept = Wiring.swap(DbPlain, Mock)
  const helper = <A, E, R>(layer: Layer.Layer<A, E, R>) => layer.pipe(Wiring.swap(DbPlain, Mock))
  expectTypeOf(Wiring.swap(App, DbPlain, Mock)).toEqualTypeOf<Swapped>()
  expectTypeOf(Wiring.swap(App, DbPlain, Mock, { later: true })).toEqualTypeOf<Swapped>()
  expectTypeOf(App.pipe(Wiring.swap(DbPlain, Mock))).toEqualTypeOf<Swapped>()
  expectTypeOf(App.pipe(Wiring.swap(DbPlain, Mock, { later: true }))).toEqualTypeOf<Swapped>()
  expectTypeOf(App.pipe(kept)).toEqualTypeOf<Swapped>()
  expectTypeOf(helper(App)).toEqualTypeOf<Swapped>()
  expectTypeOf(App.pipe(Wiring.swap(DbPlain, Layer.mock(Db, {})))).toEqualTypeOf<Layer.Layer<Repo>>()
})

test("both forms of a swap give the same wiring", () => {
  const App = Wiring.make(SettingsPlain, DbPlain)
  expectTypeOf(App.pipe(Wiring.swap(DbPlain, DbPostgres))).toEqualTypeOf(
    Wiring.swap(App, DbPlain, DbPostgres),
  )
})

test("what environments leave to the caller is needed by their layer and their program", () => {
  const all = Environment.make({ test: Layer.succeed(Db, fakeDb), live: DbPlain }, { needs: [Settings] })
  expectTypeOf(Environment.toLayer(all, { name: "live" })).toEqualTypeOf<
    Layer.Layer<Db | Environment.Current, never, Settings>
  >()
  expectTypeOf(Environment.provide(Effect.asVoid(Db), all, { name: "live" })).toEqualTypeOf<
    Effect.Effect<void, never, Settings>
  >()
})

test("a plain layer stays plain when it is named, and a provider keeps its traits", () => {
  expectTypeOf(Wiring.toLayer(Layer.succeed(Db, fakeDb))).toEqualTypeOf<Layer.Layer<Db>>()
  expectTypeOf(DbPostgres.pipe(Provider.named("a"))).toEqualTypeOf<
    Provider.Provider<Db, never, Settings, "a">
  >()
  expectTypeOf(DbPlain.pipe(Provider.named("a"))).not.toExtend<Provider.Provider<Db, never, Settings, "a">>()
})

test("a lifetime may be given two function-style tags of one type, or a record of unknown fields", () => {
  const given = { from: functionStyle<Date>("from"), to: functionStyle<Date>("to") }
  const Period = Lifetime.make("period", { given, wiring: Wiring.make() })
  const some: Record<string, typeof Mail> = { mail: Mail }
  const Job = Lifetime.make("job", { given: some, wiring: Wiring.make() })
  expectTypeOf(Wiring.toLayer(Wiring.make(Period.provider, Job.provider))).toExtend<Layer.Layer<never>>()
})

test("helpers that are generic in a provider keep all that its type says", () => {
  const named = <A, E, R, Traits>(self: Provider.Provider<A, E, R, string, Traits>) =>
    self.pipe(Provider.named("a"))
  const only = <A, E, R, Name, Traits>(self: Provider.Provider<A, E, R, Name, Traits>) =>
    Environment.only("test")(self)
  const ambient = <A, E, R, Name, Traits>(self: Provider.Provider<A, E, R, Name, Traits>) =>
    Provider.ambient(self)
  const yielding = <A, E, R>(self: Provider.Provider<A, E, R>) => self.pipe(Provider.asDefault)
  expectTypeOf(named(DbPostgres)).toEqualTypeOf(DbPostgres.pipe(Provider.named("a")))
  expectTypeOf(only(DbPostgres)).toEqualTypeOf(DbPostgres.pipe(Environment.only("test")))
  expectTypeOf(ambient(DbPostgres)).toEqualTypeOf(Provider.ambient(DbPostgres))
  expectTypeOf(yielding(DbPostgres)).toEqualTypeOf(Provider.asDefault(DbPostgres))
})
