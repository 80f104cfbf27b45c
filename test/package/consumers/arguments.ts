/** Each result is handed to Effect at once, so the compiler also infers from the place of the call. */
import { Effect, Layer } from "effect"
import { Choice, Environment, Provider, Qualifier, Wiring, Wrapper } from "effect-wiring"
import { ByHand, DbPlain, mocking, OfLayers, RepoPlain, Replica } from "./features.js"
import { Db, DbMemory, environments, Production, Repo } from "./wiring.js"

export const launched = () => [
  Layer.launch(Wiring.toLayer(Production)),
  Layer.launch(Wiring.toLayer(Production, { roots: [Repo] })),
  Layer.launch(Wiring.toLayer(RepoPlain, { needs: [Db] })),
  Layer.launch(Wiring.swap(ByHand, DbPlain, DbMemory)),
  Layer.launch(mocking(DbPlain)),
  Layer.launch(Environment.toLayer(environments, { variable: "APP_ENV" })),
  Layer.launch(Environment.toLayer(OfLayers, { name: "test" })),
  Layer.launch(Qualifier.provider(Replica, Db, DbMemory)),
  Layer.launch(Choice.make(Db, {}, () => Effect.succeed("memory"), { memory: DbMemory })),
  Layer.launch(Provider.fromLayer(RepoPlain, { provides: [Repo], needs: [Db] })),
  Layer.launch(Wrapper.sync(Db, {}, (db) => db)),
]

export const run = () => Effect.runPromise(Environment.provide(Repo, environments, { name: "development" }))
