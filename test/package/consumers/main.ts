/** Both consumers run this. The one for Effect 3 gets it with its own entry point in the import. */
import { Effect } from "effect"
import { Environment, Wiring } from "effect-wiring"
import { Everything, request } from "./features.js"
import { environments, Mocked, Repo } from "./wiring.js"

const find = Effect.flatMap(Repo, (repo) => repo.find)
const results = Effect.all([
  Environment.provide(find, environments, { variable: "APP_ENV" }),
  Effect.provide(find, Wiring.toLayer(Mocked)),
  Effect.provide(request, Wiring.toLayer(Everything)),
])
console.log(JSON.stringify(await Effect.runPromise(results)))
