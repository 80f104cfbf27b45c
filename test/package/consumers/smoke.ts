/** Uses every feature, and gives what each did. It needs nothing of its runtime but timers. */
import { Effect, Layer } from "effect"
import { Environment, Keyed, Provider, Wiring } from "effect-wiring"
import { graph, toHtml, toTree } from "effect-wiring/inspect"
import * as features from "./features.js"
import { configOf, logTo } from "./setup.js"
import { Db, environments, Mocked, Production, Repo, Settings } from "./wiring.js"

const find = Effect.flatMap(Repo, (repo) => repo.find)
const query = Effect.flatMap(Db, (db) => db.query)

const inEverything = Effect.gen(function* () {
  const notes: Array<string> = []
  yield* (yield* features.Stored).publish(notes)
  yield* (yield* features.Storage).reload
  return {
    qualifier: yield* (yield* features.Replica).query,
    alias: (yield* features.Reader) === (yield* features.Replica),
    collection: yield* features.Steps,
    keyed: yield* features.Texts,
    events: notes,
    lazy: yield* yield* features.LazySettings,
    reloaded: yield* query,
    request: yield* (yield* features.Request).run({}, find),
    session: yield* (yield* features.Session).run("ada", features.SessionId),
  }
})

const stuckAtStart = Wiring.make(Provider.make(Db, {}, () => Effect.never))

// Effect 3's `never` holds a timer, which would keep the process alive once the release is left behind.
const hang = Effect.promise(() => new Promise<void>(() => {}))

const stuckAtStop = Wiring.make(
  Provider.make(Db, {}, () => Effect.acquireRelease(Effect.succeed(features.dbOf("stuck")), () => hang)),
)

const stopLog = Effect.suspend(() => {
  const lines: Array<string> = []
  const layer = Wiring.toLayer(stuckAtStop, { stopTimeout: "10 millis", stopConcurrently: true })
  return Effect.as(Effect.provide(Effect.provide(query, layer), logTo(lines)), lines)
})

const withoutPlugin = Wiring.override(
  features.Everything,
  Provider.value(features.Plugged, features.dbOf("none")),
)

const synchronous = Effect.gen(function* () {
  const drawn = graph(Production)
  return {
    environment: yield* Environment.provide(find, environments, { variable: "APP_ENV" }),
    named: yield* Effect.provide(find, Environment.toLayer(environments, { name: "development" })),
    override: yield* Effect.provide(find, Wiring.toLayer(Mocked)),
    declared: yield* Effect.provide(find, Wiring.toLayer(features.Declared, { roots: [Repo] })),
    ...(yield* Effect.provide(inEverything, Wiring.toLayer(withoutPlugin))),
    dispatch: Keyed.dispatch({ run: ({ km }: { km: number }) => km }, "kind")({ kind: "run", km: 5 }),
    ambient: yield* Effect.provide(Settings, Wiring.toLayer(features.Configured)),
    modules: yield* Effect.provide(Effect.all([find, query]), Wiring.toLayer(features.Modular)),
    mockedInModule: yield* Effect.provide(find, features.mocking(Layer.succeed(Db, features.dbOf("mock")))),
    sealed: yield* Effect.provide(find, Wiring.toLayer(features.Unsealed)),
    swapped: yield* Effect.provide(find, features.Swapped),
    ofLayers: yield* Effect.provide(
      Environment.provide(find, features.OfLayers, { name: "test" }),
      features.DbPlain,
    ),
    described: Wiring.describe(features.Declared).length,
    drawn: toTree(drawn).includes("DbPostgres") && toHtml(drawn).includes("<svg"),
  }
})

/** Every feature that need not wait is started, used and stopped under `runSync`. */
export const atOnce = () =>
  Effect.runSync(Effect.provide(synchronous, configOf({ APP_ENV: "Production", PORT: "5432" })))

/** Its provider awaits a promise, and needs no timer. */
export const loadPlugin = (): Promise<string> => {
  const App = Wiring.toLayer(Wiring.make(features.FromPlugin), { startTimeout: "1 minute" })
  return Effect.runPromise(
    Effect.provide(
      Effect.flatMap(features.Plugged, (db) => db.query),
      App,
    ),
  )
}

const deadlines = Effect.gen(function* () {
  const late = Wiring.toLayer(stuckAtStart, { startTimeout: "10 millis" })
  return {
    startTimeout: (yield* Effect.flip(Effect.scoped(Layer.build(late)))) instanceof Wiring.StartTimeout,
    stopTimeout: yield* stopLog,
  }
})

/** A caller may have run the parts that need no timer already. */
export const smoke = async (early: object = atOnce(), plugin?: string): Promise<string> =>
  JSON.stringify({
    ...early,
    plugin: plugin ?? (await loadPlugin()),
    ...(await Effect.runPromise(deadlines)),
  })
